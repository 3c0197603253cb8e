"""Walk straight ahead in each gait, in a simulator; then balance random manoeuvres in it."""

import argparse
import math
from collections.abc import Sequence
from random import Random

import numpy as np

from feelway.formats.errors import FeelwayError
from feelway.formats.journal import Journal
from feelway.harness.bench import SkillBench
from feelway.motion.balance.masses import support_margins
from feelway.motion.balance.pattern import walking_pattern
from feelway.motion.footsteps import Stance
from feelway.motion.gait import Gait
from feelway.motion.gait_search import Grid, search_gaits
from feelway.motion.geometry import Array, Pose
from feelway.motion.steering import steps_to
from feelway.robots.description import Description
from feelway.robots.gaits import bundled_gaits, load_gait
from feelway.robots.loading import load_robot
from feelway.skills.walking import set_gait, turn, walk


class LegJoints(Journal):
    """Keeps the samples of the legs' joints."""

    detailed = True

    def __init__(self) -> None:
        self.samples: list[Array] = []

    def track(self, channel: str, columns: Sequence[str], times: Array, values: Array) -> None:
        if channel == "joints/legs":
            self.samples.append(np.column_stack((times, values)))

    def peak_speed(self) -> float:
        changes = np.diff(np.vstack(self.samples), axis=0)
        changes = changes[changes[:, 0] > 1e-9]
        return float(np.abs(changes[:, 1:] / changes[:, :1]).max())


def straight_walk(robot: Description, gait: Gait, distance: float, backend: str) -> str:
    joints = LegJoints()
    with SkillBench(robot=robot, backend=backend, journal=joints) as bench:
        bench.run(set_gait, gait=gait)
        began, start = bench.robot.time, bench.truth.pose
        bench.run(walk, distance=distance)
        time, covered = bench.robot.time - began, bench.truth.pose.x - start.x
    return (
        f"{covered:.3f} m in {time:.2f} s, {covered / time * 1e3:.1f} mm/s; "
        f"fastest joint {math.degrees(joints.peak_speed()):.1f}°/s"
    )


def balanced_walk(robot: Description, gait: Gait, moves: Sequence[tuple[Pose, int | None]]) -> str:
    """Each move is a target, as seen from the body, and the most steps to take towards it."""
    assert robot.legs is not None
    area = robot.legs.landing_area(gait.step_length)
    start = stance = Stance.at(Pose(0.0, 0.0), area.stance_width)
    steps = []
    for move, most in moves:
        for step in steps_to(stance, stance.body.moved(*move), area)[:most]:
            steps.append(step)
            stance = stance.after(step)
    pattern = walking_pattern(robot.leg_geometry(), start, steps, gait)
    margin = support_margins(pattern.zmp, pattern.feet, area.foot_length, area.foot_width).min()
    speed = math.degrees(pattern.joint_speeds.max())
    return f"{len(steps)} steps, fastest joint {speed:.1f}°/s, ZMP margin {margin * 1e3:.0f} mm"


def walk_all_accepted(robot: Description, backend: str) -> str:
    """Put the balance check to the test: walk, reverse, side-step and turn in each gait that it accepts."""
    assert robot.legs is not None
    legs = robot.leg_geometry()
    gaits = [
        each.gait for each in search_gaits(legs, robot.legs.landing_area(0), Grid.of(legs)) if each.speed
    ]
    errors = []
    for gait in gaits:
        with SkillBench(robot=robot, backend=backend) as bench:
            try:
                bench.run(set_gait, gait=gait)
                bench.run(walk, distance=6 * gait.step_length)
                bench.run(walk, distance=-2 * gait.step_length, left=0.1)
                bench.run(turn, angle=0.8)
            except FeelwayError as error:
                print(f"{gait}: {error}")
                continue
            errors.append(math.dist(bench.truth.pose[:2], bench.robot.pose[:2]))
    worst = max(errors, default=math.nan)
    return f"{len(errors)} of {len(gaits)} gaits walked, and ended at most {worst * 1e3:.0f} mm off the plan"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gaits", nargs="*", default=bundled_gaits())
    parser.add_argument("--distance", type=float, default=3.0)
    parser.add_argument("--runs", type=int, default=200, help="random changes of target")
    parser.add_argument("--robot")
    parser.add_argument("--backend", default="sim")
    parser.add_argument("--accepted", action="store_true", help="walk every gait that the search accepts")
    flags = parser.parse_args()
    robot, random = load_robot(flags.robot), Random(0)
    if flags.accepted:
        print(walk_all_accepted(robot, flags.backend))
        return
    moves = [
        (
            Pose(random.uniform(-1, 1), random.uniform(-0.5, 0.5), random.uniform(-1.5, 1.5)),
            random.randint(1, 6),
        )
        for _ in range(flags.runs)
    ]
    for name in flags.gaits:
        gait = load_gait(name)
        print(f"{name}\n  {flags.backend}: {straight_walk(robot, gait, flags.distance, flags.backend)}")
        print(f"  that walk, balanced: {balanced_walk(robot, gait, [(Pose(flags.distance, 0.0), None)])}")
        print(f"  random manoeuvres, balanced: {balanced_walk(robot, gait, moves)}")


if __name__ == "__main__":
    main()
