"""Measure the haptic arm against the simulator's truth: contours, materials and impacts."""

import argparse
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from contour_scenes import WORKSPACE, humanoid_scene, scene

from feelway.formats.journal import Journal
from feelway.harness import SkillBench
from feelway.missions import load
from feelway.motion.distances import as_pairs
from feelway.motion.geometry import Array
from feelway.motion.haptic.published import crossing
from feelway.robots.parts.haptic_arm import Trace
from feelway.skills import SkillFailed
from feelway.skills.haptic import Outline, estimate_stiffness, hold_still, reach, tactile_contour_follow
from feelway.worlds.shapes import MATERIALS, Shape

PUBLISHED = ("sponge", "rubber-sponge", "rubber", "wood", "metal")
#: The forearm turns this far (rad) between the two lines of a published crossing.
BETWEEN_LINES = 0.02


class Truths(Journal):
    """Keeps the simulator's tracks. Each is an array whose first column is the time."""

    detailed = True

    def __init__(self) -> None:
        self._parts: dict[str, list[Array]] = {}

    def track(self, channel: str, columns: Sequence[str], times: Array, values: Array) -> None:
        self._parts.setdefault(channel, []).append(np.column_stack((times, values)))

    def __getitem__(self, channel: str) -> Array:
        return np.vstack(self._parts[channel])


def errors(points: Array, shape: Shape) -> Array:
    """The distances of points (N, 2) from a shape's true outline."""
    edge = shape.core if shape.radius else shape.core.boundary
    return np.abs(shapely.distance(shapely.points(points), edge) - shape.radius)


def every_millimetre(outline: Outline) -> Array:
    points = [np.empty((0, 2))]
    for curve in map(np.array, outline.curves):
        lengths = np.concatenate(((0,), np.hypot(*np.diff(curve, axis=0).T).cumsum()))
        marks = np.arange(0, lengths[-1] + 0.001, 0.001)
        points.append(np.column_stack([np.interp(marks, lengths, column) for column in curve.T]))
    return np.vstack(points)


def touched(arms: Array, shape: Shape) -> Array:
    """The places on a shape's outline that the forearm or the hand really pressed, from the arm's track."""
    axes, solid = shapely.linestrings(arms[:, 3:].reshape(-1, 2, 2)), shape.core.buffer(shape.radius, 64)
    solid = solid if shape.radius else shape.core
    axes = axes[shapely.distance(axes, solid) < WORKSPACE.linkage.fore_radius]
    return shapely.get_coordinates(shapely.shortest_line(axes, solid))[1::2]


def crossings(trace: Trace, shape: Shape) -> Array:
    """The source's contact points, moved out to the surface. Only while the forearm really touches."""
    linkage, points, last = WORKSPACE.linkage, [], None
    elbows, hands = map(as_pairs, linkage.all_joints(trace.poses))
    nearest = shapely.distance(shapely.linestrings(np.stack((elbows, hands), axis=1)), shape.core)
    on_forearm = (trace.forces > 0) & (nearest < shapely.distance(shapely.points(hands), shape.core) - 1e-6)
    for pose, torque, counts in zip(trace.poses.tolist(), trace.torques[:, 1], on_forearm, strict=True):
        if not counts or last is None:
            last = pose if counts else None
        elif abs(sum(pose) - sum(last)) >= BETWEEN_LINES:
            if (point := crossing(linkage, last, pose)) is not None:
                points.append(point - math.copysign(linkage.fore_radius, torque) * np.exp(1j * sum(pose)))
            last = pose
    return as_pairs(np.array(points, complex))


def rms(runs: Iterable[Array]) -> float:
    """In mm, over all the values of some runs."""
    return 1e3 * float(np.sqrt(np.mean(np.concatenate(list(runs)) ** 2)))


def contours(seeds: range, backend: str, humanoid: bool = False, material: str | None = None) -> None:
    arrived, forces, peaks, outlines, published, covered = 0, [], [], [], [], []
    for seed in seeds:
        world, side, start = humanoid_scene(seed) if humanoid else (scene(seed), "right", None)
        world["obstacles"][0] |= {"material": material} if material else {}
        robot, truths, outline = None if humanoid else "isora", Truths(), Outline()
        settings = {"backend": backend, "noise": "realistic", "seed": seed, "journal": truths}
        with SkillBench(robot=robot, world=world, **settings) as bench:
            try:
                if start:
                    bench.run(reach, target=start, side=side)
                outline = bench.run(tactile_contour_follow, target=world["goal"], side=side)
            except SkillFailed as failure:
                print(f"seed {seed}: {failure}")
            shape, peak = bench.world.shapes[0], bench.truth.peak_force
            if not humanoid:
                published.append(errors(crossings(bench.robot.haptic_arm.trace, shape), shape))
        arms, force, felt = truths[f"arm/{side}"], truths[f"force/{side}"][:, 1], every_millimetre(outline)
        arrived += math.dist(arms[-1, 5:], world["goal"]) <= 0.005
        peaks.append(peak)
        forces += [force[force > 0]] if force.any() else []
        outlines += [errors(felt, shape)] if len(felt) else []
        gaps = shapely.distance(shapely.points(touched(arms, shape)), shapely.multipoints(felt))
        covered += list(gaps < 0.003)
    means, each = np.array([run.mean() for run in forces]), np.array([rms([run]) for run in outlines])
    print(f"{arrived} of {len(seeds)} runs end within 5 mm of the target")
    print(f"force: mean {np.concatenate(forces).mean():.2f} N, peak {max(peaks):.2f} N")
    print(f"  by run: {means.min():.2f} to {means.max():.2f} N, 1 ± 0.3 N in {sum(abs(means - 1) <= 0.3)}")
    print(f"outline: {rms(outlines):.2f} mm RMS; within 2 mm in {sum(each <= 2)} of {len(each)} outlines")
    print(f"  by run: median {np.median(each):.2f} mm, worst {each.max():.2f} mm")
    print(f"  {np.mean(covered):.1%} of the true contacts are within 3 mm of it")
    if published:
        middle = np.median(np.concatenate(published))
        print(f"published crossings: {rms(published):.1f} mm RMS, median {1e3 * middle:.1f} mm")


def materials(seeds: range, backend: str) -> None:
    """Each material in the place of each scene's obstacle, met on the way to the goal."""
    found, classed = np.full((len(seeds), len(PUBLISHED)), np.nan), 0
    for row, seed in enumerate(seeds):
        world = scene(seed)
        for column, name in enumerate(PUBLISHED):
            world["obstacles"][0]["material"] = name
            settings: dict[str, Any] = {"backend": backend, "noise": "realistic", "seed": 5 * seed + column}
            with SkillBench(robot="isora", world=world, **settings) as bench:
                try:
                    material = bench.run(estimate_stiffness, target=world["goal"])
                except SkillFailed as failure:
                    print(f"seed {seed}, {name}: {failure}")
                    continue
            found[row, column] = material.stiffness
            classed += material.verdict == ("safe" if "sponge" in name else "hard")
    ranked = (found[:, 1:] > found[:, :-1]).all(axis=1).sum()
    print(f"rightly classed: {classed} of {found.size} presses; ranked: {ranked} of {len(seeds)} scenes")
    for name, column in zip(PUBLISHED[:-1], found.T, strict=False):
        off = np.abs(column / MATERIALS[name] - 1)
        print(
            f"{name}: true {MATERIALS[name]:.0f} N/m, median {np.nanmedian(column):.0f}; within 10 % in "
            f"{sum(off <= 0.1)}, worst {np.nanmax(off):.0%} off"
        )
    print(f"metal: rigid in {np.isinf(found[:, -1]).sum()}")


def impact(backend: str) -> None:
    """The ball of `passing-ball`, at other speeds and of other materials. * marks a saturated sensor."""
    for reflex in (True, False):
        result = load("impact-reflex").run(backend=backend, noise="realistic", parameters={"reflex": reflex})
        print(f"impact-reflex with reflex={reflex}: {result.truth.peak_force:.1f} N")
    for material in ("sponge", "rubber-sponge", "rigid"):
        for speed in (0.1, 0.2, 0.4):
            circle = {"at": [0.215, -0.24 + speed], "radius": 0.04}
            ball = {"circle": circle, "velocity": [0, -speed], "material": material}
            world, peaks = {"plane": "vertical", "start": [0.24, -0.31], "obstacles": [ball]}, []
            for reflex in (True, False):
                with SkillBench(robot="isora", world=world, backend=backend, noise="realistic") as bench:
                    try:
                        bench.run(hold_still, duration=2 + 0.3 / speed, reflex=reflex)
                        mark = ""
                    except SkillFailed:
                        bench.wait(1)
                        mark = "*"
                    peaks.append(f"{bench.truth.peak_force:.1f}{mark} N")
            print(f"{material} at {speed} m/s: {peaks[0]} with the reflex, {peaks[1]} without")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("contours", "humanoid", "materials", "impact"))
    parser.add_argument("--runs", type=int, default=200, help="how many scenes")
    parser.add_argument(
        "--seed", type=int, default=1000, help="of the first scene; lower ones were used for tuning"
    )
    parser.add_argument("--material", choices=list(MATERIALS), help="of every contour's obstacle")
    parser.add_argument("--backend", default="sim")
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.runs)
    if options.what in ("contours", "humanoid"):
        contours(seeds, options.backend, options.what == "humanoid", options.material)
    elif options.what == "materials":
        materials(seeds, options.backend)
    else:
        impact(options.backend)


if __name__ == "__main__":
    main()
