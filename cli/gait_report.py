"""What `feelway gait` prints, plots and writes."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from feelway.formats.writing import yaml_text
from feelway.motion.gait import Gait
from feelway.motion.gait_search import Candidate, fastest, kinematic_bound
from feelway.viewer.charts import Axis, Chart, Curve, round_step

#: A search with more points than this is listed by the best duty ratio of each hip height and step length.
MAX_ROWS = 60

_AXES = {
    "step_length": ("step length", " m"),
    "hip_height": ("hip height", " m"),
    "duty_ratio": ("duty ratio", ""),
}
_HEADINGS = (
    "  hip   step   duty  kinematic    balanced  step time   sway  ZMP margin  peak joint",
    "    m      m              mm/s        mm/s          s     mm          mm         °/s",
)


def table(candidates: Sequence[Candidate]) -> Iterator[str]:
    """The lines of the table and of its summary."""
    best, bound, rows = fastest(candidates), kinematic_bound(candidates), candidates
    if len(candidates) > MAX_ROWS:
        groups = [list(group) for _, group in groupby(candidates, lambda each: _size(each.gait))]
        rows = [fastest(group) or kinematic_bound(group) or group[0] for group in groups]
        yield f"The best duty ratio for each hip height and step length, of {len(candidates)} gaits:\n"
    yield from _HEADINGS
    yield from (_row(each) + ("  fastest" if each is best else "") for each in rows)
    yield ""
    if bound and bound.bound and bound.bound_margin is not None:
        where = f"{abs(bound.bound_margin) * 1e3:.0f} mm {'outside' if bound.bound_margin < 0 else 'inside'}"
        yield f"Kinematic bound:  {bound.bound * 1e3:.0f} mm/s, at {_describe(bound.gait)}."
        yield f"                  With no sway, the ZMP comes {where} the feet."
    if best and best.trial:
        yield f"Balanced optimum: {best.gait.speed * 1e3:.0f} mm/s, at {_describe(best.gait)}."
        yield (
            f"                  A step takes {best.gait.step_time:g} s, and the ZMP stays "
            f"{best.trial.margin * 1e3:.0f} mm inside the feet."
        )


def charts(candidates: Sequence[Candidate], through: Gait) -> list[Chart]:
    """Speed against each parameter, with the other two held at this gait's. They share their scale."""
    held = {axis: [other for other in _AXES if other != axis] for axis in _AXES}
    cuts = {
        axis: [
            c for c in candidates if all(getattr(c.gait, each) == getattr(through, each) for each in others)
        ]
        for axis, others in held.items()
    }
    highest = max(max(each.speed or 0, each.bound or 0) for cut in cuts.values() for each in cut)
    step = round_step(1e3 * highest / 6 or 1)
    speeds, result = Axis(0, step * (1e3 * highest // step + 1)), []
    for axis, cut in cuts.items():
        xs, (name, unit) = [getattr(each.gait, axis) for each in cut], _AXES[axis]
        curves = [
            Curve("balanced", xs, [each.speed and each.speed * 1e3 for each in cut]),
            Curve("kinematic bound", xs, [each.bound and each.bound * 1e3 for each in cut]),
        ]
        across = Axis(min(xs), max(xs), names={x: f"{x:g}" for x in xs})
        label = f"{name} ({unit.strip()})" if unit else name
        result.append(Chart(across, speeds, curves, label, f"at {_describe(through, held[axis])}"))
    return result


def gait_file(gait: Gait, robot: str) -> str:
    return yaml_text(
        {
            "format": gait.format,
            "description": f"The fastest gait found in which {robot} balances, {gait.speed * 1e3:.0f} mm/s.",
            "step_length": f"{gait.step_length} m",
            "hip_height": f"{gait.hip_height} m",
            "duty_ratio": gait.duty_ratio,
            "step_time": f"{gait.step_time} s",
            "foot_lift": f"{gait.foot_lift} m",
        }
    )


def as_json(candidates: Sequence[Candidate], robot: str) -> dict[str, Any]:
    best, bound = fastest(candidates), kinematic_bound(candidates)
    return {
        "robot": robot,
        "balanced": best and _fields(best),
        "kinematic": bound and _fields(bound),
        "gaits": [_fields(each) for each in candidates],
    }


def _fields(candidate: Candidate) -> dict[str, Any]:
    trial = candidate.trial
    return {
        **candidate.gait.model_dump(include={*_AXES, "foot_lift"}),
        "kinematic_speed": candidate.bound,
        "speed": candidate.speed,
        "step_time": trial and candidate.gait.step_time,
        "sway": trial and trial.sway,
        "zmp_margin": trial and trial.margin,
        "joint_speed": trial and trial.joint_speed,
        "reason": candidate.refusal,
    }


def _row(candidate: Candidate) -> str:
    gait, trial = candidate.gait, candidate.trial
    bound = f"{candidate.bound * 1e3:.1f}" if candidate.bound else "-"
    row = f"{gait.hip_height:5.3f} {gait.step_length:6.3f} {gait.duty_ratio:6.3f} {bound:>10}"
    if not trial:
        return f"{row} {'-':>11}  {candidate.refusal}"
    return (
        f"{row} {gait.speed * 1e3:11.1f} {gait.step_time:10.2f} {trial.sway * 1e3:6.0f} "
        f"{trial.margin * 1e3:11.0f} {math.degrees(trial.joint_speed):11.1f}"
    )


def _size(gait: Gait) -> tuple[float, float]:
    return gait.hip_height, gait.step_length


def _describe(gait: Gait, axes: Sequence[str] = tuple(_AXES)) -> str:
    return ", ".join(f"{_AXES[axis][0]} {getattr(gait, axis):g}{_AXES[axis][1]}" for axis in axes)
