"""Footsteps that face along a route, straight or curved.

Steering alone blends position and heading, so it would cross a room sideways. Here it chases a pose that runs
a little ahead along the route, and draws back while the robot still has far to turn.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import atan2, cos, dist, sin

import numpy as np

from feelway.formats.errors import MotionFailed
from feelway.motion.footsteps import Footstep, LandingArea, Stance
from feelway.motion.geometry import Point, Pose, Target, wrap
from feelway.motion.steering import next_step, step_budget, steps_to

#: Up to this far, in metres, stepping sideways or backwards beats turning there and back.
SHORT_WALK = 0.5
# The chased pose is this many strides ahead. From 1.5 on, a straight walk is at full stride.
_LEAD = 2.0
# The last steps, which also turn to the target's heading, begin this many strides from it.
_FINISH = 1.5
# Shares of the tolerance: how far a skipped waypoint may lie off the way, and how early a corner is cut. A
# waypoint beside a corner suffers both, at right angles.
_SKIP, _CUT = 0.5, 0.8


def steps_along(
    stance: Stance, waypoints: Sequence[Target], area: LandingArea, tolerance: float = 0.1
) -> Iterator[Footstep]:
    """The steps through these waypoints, facing the way of travel unless that is only a short way.

    The robot stands exactly at the last waypoint, and at each that has a heading. It passes within
    `tolerance` of the others. Steps are worked out as they are asked for.
    """
    points: list[Point] = []
    for number, (x, y, heading) in enumerate(waypoints, 1):
        points.append(Point(x, y))
        if heading is not None or number == len(waypoints):
            for step in _steps_to_a_stand(stance, points, heading, area, tolerance):
                stance = stance.after(step)
                yield step
            points = []


def _steps_to_a_stand(
    stance: Stance, points: list[Point], heading: float | None, area: LandingArea, tolerance: float
) -> Iterator[Footstep]:
    facing = not sum(dist(*leg) for leg in pairwise([stance.body.position, *points])) <= SHORT_WALK
    while points:
        start = stance.body
        points = points[_next_corner(start.position, points, _SKIP * tolerance) :]
        corner = points.pop(0)
        if facing:
            bearing = atan2(corner.y - start.y, corner.x - start.x)
            steps = _approach(stance, corner, area, _CUT * tolerance if points else _FINISH * area.stride)
            heading = bearing if heading is None and not points and corner != start.position else heading
        else:
            steps = iter(steps_to(stance, Target(*corner), area) if points else ())
        for step in steps:
            stance = stance.after(step)
            yield step
    yield from steps_to(stance, Target(*corner, heading), area)


def _next_corner(start: Point, points: list[Point], tolerance: float) -> int:
    """A far point to which the straight way passes those before it, closely and in their order."""

    def misses(index: int) -> bool:
        offsets = np.subtract(points[: index + 1], start)
        before, chord = offsets[:-1], offsets[-1]
        shares = np.maximum.accumulate(np.clip(before @ chord / max(chord @ chord, 1e-18), 0.0, 1.0))
        return not np.hypot(*(before - shares[:, None] * chord).T).max() <= tolerance

    # Doubling and then halving, as a planner's route may have thousands of points in a row.
    beyond = 1
    while beyond < len(points) and not misses(beyond):
        beyond *= 2
    return bisect_left(range(min(beyond, len(points))), True, lo=beyond // 2 + 1, key=misses) - 1


def _approach(stance: Stance, end: Point, area: LandingArea, within: float) -> Iterator[Footstep]:
    """Turn towards a point and walk up to it, keeping to the straight line."""
    start = stance.body
    length, bearing = dist(start.position, end), atan2(end.y - start.y, end.x - start.x)
    c, s = cos(bearing), sin(bearing)
    for _ in range(step_budget(start, Target(*end), area)):
        x, y, heading = stance.body
        if dist((x, y), end) <= within:
            return
        lined_up = max(0.0, 1 - abs(wrap(bearing - heading)) / (2 * area.toe_out))
        along = min(length, max(0.0, c * (x - start.x) + s * (y - start.y)) + _LEAD * area.stride * lined_up)
        step = next_step(stance, Pose(start.x + c * along, start.y + s * along, bearing), area)
        if step is None:
            return
        stance = stance.after(step)
        yield step
    raise MotionFailed(f"the steps do not lead to ({end.x:z.2f}, {end.y:z.2f})")
