"""The skill failures that a world asks for."""

from collections.abc import Iterator
from random import Random

from feelway.behaviours.leaves.skill import SkillLeaf
from feelway.behaviours.node import Node
from feelway.behaviours.stand_ins import StandIn, Understudy
from feelway.behaviours.tree import walk
from feelway.formats.errors import InputError, suggest
from feelway.skills.catalogue import bundled_skills
from feelway.worlds.faults import SkillFailure
from feelway.worlds.world import World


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
