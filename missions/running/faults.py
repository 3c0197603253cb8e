"""The faults that a run itself must act on: skills that fail, and a robot that is lost."""

from collections.abc import Iterator
from dataclasses import replace
from random import Random

import numpy as np
from numpy.typing import ArrayLike

from feelway.behaviours.leaves.skill import SkillLeaf
from feelway.behaviours.node import Node
from feelway.behaviours.stand_ins import StandIn, Understudy
from feelway.behaviours.tree import walk
from feelway.formats.errors import InputError, suggest
from feelway.formats.journal import Drawing, Journals
from feelway.robots.backend import Setup
from feelway.skills.catalogue import bundled_skills
from feelway.worlds.faults import SkillFailure
from feelway.worlds.world import World


def draw_from_true_start(journal: Journals, setup: Setup) -> None:
    """Show what a lost robot believes round where it truly began, and not where its odometry did."""
    believed = setup.odometry_start

    def moved(points: ArrayLike) -> ArrayLike:
        try:
            return setup.start.to_outer(believed.to_inner(np.asarray(points, float)[..., :2]))
        except (ValueError, TypeError, IndexError):
            # No points, or a mistake of which the recorder will tell.
            return points

    def placed(drawing: Drawing) -> Drawing:
        if drawing.on_floor_plan:
            return drawing
        lines, areas = (list(map(moved, shapes)) for shapes in (drawing.lines, drawing.areas))
        return replace(drawing, points=moved(drawing.points), lines=lines, areas=areas)

    if believed != setup.start:
        journal.redraw(placed)


def inject_failures(root: Node, world: World, seed: int) -> None:
    """Make each start of these skills fail by chance."""
    for number, fault in enumerate(world.faults_of(SkillFailure)):
        leaves = [node for node in walk(root) if isinstance(node, SkillLeaf)]
        names = {leaf.called for leaf in leaves}
        if fault.skill not in names and fault.skill not in (known := {*names, *bundled_skills()}):
            advice = suggest(fault.skill, known)
            raise InputError(
                f"the world '{world.name}' has a fault for an unknown skill '{fault.skill}'. {advice}"
            )
        calls = _by_chance(fault.chance, Random(f"faults {seed} {number}"))
        for leaf in leaves:
            if leaf.called == fault.skill:
                leaf.actor = Understudy(leaf, calls)


def _by_chance(chance: float, random: Random) -> Iterator[StandIn]:
    failure, real = StandIn("failure", reason=f"an injected fault (chance {chance:g})"), StandIn("real")
    while True:
        yield failure if random.random() < chance else real
