"""Which of Nav2's own trees run with no stand-in, and how often each arrives on the seven routes.

It also prints the recoveries of the default tree in a corridor that is blocked.
"""

import argparse
import math
import time
from pathlib import Path

from courses import DATA
from lidar_navigation import scenes

from feelway.formats.errors import InputError
from feelway.missions import load

TREES = DATA / "trees" / "nav2"
DEFAULT = TREES / "navigate_to_pose_w_replanning_and_recovery.xml"
BLOCKED = {
    "walls": [[[6, 0.6], [-1, 0.6], [-1, -0.6], [6, -0.6], [6, 0.6]]],
    "obstacles": [{"box": {"at": [3.5, 0], "size": [0.3, 1.0]}}],
    "goal": [5, 0],
}
#: A run arrives if it truly ends this near to the goal, in m.
ARRIVED = 0.25


def on_routes(tree: Path, suite: str, seed: int, noise: str) -> str:
    mission, offsets, collisions, processor, simulated = load(tree), [], 0, 0.0, 0.0
    # This one never ends, and stays a metre from its goal.
    follows = tree.stem == "follow_point"
    for number, world, parameters in scenes(suite, range(seed, seed + 7)):
        began = time.process_time()
        options = {"seed": number, "noise": noise, "max_time": 110 if follows else 600}
        result = mission.run(world=world, robot="turtlebot4", parameters=parameters, **options)
        processor, simulated = processor + time.process_time() - began, simulated + result.sim_time
        off = abs(math.dist(result.truth.pose[:2], world.goal[:2]) - follows)
        collisions += result.truth.collisions
        if off < ARRIVED and (result.status == "success" or (follows and "--max-time" in result.reason)):
            offsets.append(100 * off)
    return (
        f"{len(offsets)} of 7 arrive, at most {max(offsets, default=0):.1f} cm off; {collisions} collide; "
        f"{simulated / processor:.0f} times real time"
    )


def round_the_square(tree: Path, seed: int, noise: str) -> str:
    result = load(tree).run(robot="turtlebot4", seed=seed, noise=noise)
    return (
        f"{result.status} on an empty floor, {100 * math.hypot(*result.truth.pose[:2]):.1f} cm from its start"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", default="routes-with-map", choices=("routes", "routes-with-map"))
    parser.add_argument("--seed", type=int, default=100_000)
    parser.add_argument("--noise", default="realistic")
    flags = parser.parse_args()
    for tree in sorted(path for path in TREES.glob("*.xml") if path.stem != "nav2_tree_nodes"):
        try:
            if tree.stem == "odometry_calibration":
                said = round_the_square(tree, flags.seed, flags.noise)
            else:
                said = on_routes(tree, flags.suite, flags.seed, flags.noise)
        except InputError as error:
            said = "; ".join(problem.message.partition(":")[0] for problem in error.problems)
        print(f"{tree.stem}\n    {said}", flush=True)
    result = load(DEFAULT).run(robot="turtlebot4", world=BLOCKED, seed=flags.seed, noise=flags.noise)
    recoveries = ("clear_entire_costmap", "spin", "nav2_wait", "back_up")
    print(
        f"Blocked: {result.status} after", ", ".join(e.skill for e in result.skills if e.skill in recoveries)
    )


if __name__ == "__main__":
    main()
