"""The cost of one tick of a 1,000-node tree, beside stock py_trees on a tree of the same shape.

Feelway's side is a loaded mission with the listeners that every run has. No tick is skipped.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from py_trees import behaviours, common, composites, trees
from py_trees.behaviour import Behaviour

from feelway.behaviours.tree import attach, outline_of
from feelway.formats.journal import Journals
from feelway.missions import load
from feelway.missions.running.skill_log import SkillLog
from feelway.motion.geometry import Pose
from feelway.robots import Parts, Robot
from feelway.skills import skill
from feelway.viewer.explain import Story

GROUPS, LEAVES = 37, 26  # 1 + 37 + 37 × 26 = 1,000 nodes
ROUNDS, SECONDS_A_ROUND = 41, 0.01

STOCK = {
    "sequence": partial(composites.Sequence, "sequence", True),
    "reactive_sequence": partial(composites.Sequence, "reactive_sequence", False),
    "parallel": partial(composites.Parallel, "parallel", common.ParallelPolicy.SuccessOnAll()),
}


@skill
async def waits(robot: Robot) -> None:
    await robot.sleep(1e9)


@skill
async def polls(robot: Robot) -> None:
    while True:
        await robot.next_tick()


@skill
async def holds(robot: Robot) -> None:
    pass


class Case(NamedTuple):
    """A tree of two levels of one control node, and what the leaves on either side do."""

    title: str
    control: str
    leaf: Any
    stock_leaf: Callable[[str], Behaviour]
    whole_tree: bool = False


CASES = (
    Case("3 active, against BehaviourTree.tick", "sequence", "waits", behaviours.Running, whole_tree=True),
    Case("all active: skills that wait for a motion", "parallel", "waits", behaviours.Running),
    Case("all active: skills that resume at each tick", "parallel", "polls", behaviours.Running),
    Case("all start and end: succeed", "reactive_sequence", "succeed", behaviours.Success),
    Case("all start and end: skills", "reactive_sequence", "holds", behaviours.Success),
)


def feelway_tick(case: Case) -> Callable[[], None]:
    tree = {case.control: [{case.control: [case.leaf] * LEAVES} for _ in range(GROUPS)]}
    plan = load({"tree": tree}, skills=[waits, polls, holds]).plan()
    root, now = plan.build(), 0.0
    robot = Robot(plan.robot, Parts(lambda: now, lambda: Pose(0.0, 0.0)))
    attach(root, robot, journal=Journals(Story(outline_of(root)), SkillLog(root)))

    def tick() -> None:
        nonlocal now
        now += 0.05
        root.tick_once()

    return tick


def stock_tick(case: Case) -> Callable[[], None]:
    control = STOCK[case.control]
    root = control([control([case.stock_leaf("leaf") for _ in range(LEAVES)]) for _ in range(GROUPS)])
    return trees.BehaviourTree(root).tick if case.whole_tree else root.tick_once


def cost(tick: Callable[[], None]) -> float:
    """Microseconds of CPU for one tick, over one round."""
    ticks, batch, began = 0, 1, time.process_time()
    while (spent := time.process_time() - began) < SECONDS_A_ROUND:
        for _ in range(batch):
            tick()
        ticks, batch = ticks + batch, 2 * batch
    return spent / ticks * 1e6


def main() -> None:
    print(f"{'1,000 nodes':46}{'Feelway':>12}{'py_trees':>12}  times as fast")
    for case in CASES:
        sides = feelway_tick(case), stock_tick(case)
        # The two take turns, and each one's best round counts, so that a busy machine favours neither.
        rounds = [[cost(tick) for tick in sides] for _ in range(ROUNDS)]
        ours, theirs = map(min, zip(*rounds, strict=True))
        print(f"{case.title:46}{ours:9,.1f} µs{theirs:9,.1f} µs{theirs / ours:10.2f}")


if __name__ == "__main__":
    main()
