"""A mission made ready to run."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from feelway.behaviours.mocking import Naming
from feelway.behaviours.node import Node
from feelway.formats.errors import Location, Problem
from feelway.missions.blind_spots import Sense
from feelway.missions.running.connecting import Talker
from feelway.motion.floor_plan import FloorPlan
from feelway.robots.description import Description
from feelway.robots.simulated.part import SimulatedPart
from feelway.worlds.loading import WorldTemplate


@dataclass(frozen=True)
class Absent:
    """What a tree from another project has to do without.

    Attributes:
        skills: Those that --mock-unknown replaces, each with why it cannot run, or "" if it can.
        candidates: Gives the values that a stand-in may give to each key that nothing saves.
        unfed: Gives more skills to replace, whose keys nothing will save. It is told whether there is a
            goal, and whether any stand-in has a result.
    """

    skills: Mapping[str, str] = field(default_factory=dict)
    candidates: Callable[[], Mapping[str, Sequence[object]]] = dict
    unfed: Callable[[bool, bool], Collection[str]] | None = None


@dataclass(frozen=True)
class Plan:
    """A mission checked against its robot, with its world and parameters. Any number of runs may share one.

    Attributes:
        build: Makes a fresh tree.
        values: The blackboard at the start.
        goal_read_at: Where the mission needs `$goal`, if it does.
        expect: Given the end state, says in a sentence each what was expected and is not so.
        expected_status: How the tree must end for the mission to succeed.
        document: What a recording needs to load the mission again, as JSON.
        attachments: The floor plans that its skills are given, as a bundle keeps them.
        tick_rate: In Hz.
        warnings: What the checker found that does not stop a run.
        parts: What simulates the user's own parts.
        is_random: Whether the tree itself is known to use the run's seed.
        senses: Those by which it finds its way. A run warns of what they cannot find in its world.
        uses: The words of `uses` that its skills have.
        relies_on: Those of the skills that other programs stand behind on ROS 2. They are not in `uses`.
        talkers: Its nodes that talk to ROS 2.
        world_is_chosen: Whether the world was asked for, and is not only the mission's own.
        saves_start: Whether the robot's first pose goes on the blackboard, as `start`.
    """

    name: str
    build: Callable[[], Node]
    robot: Description
    world: WorldTemplate
    values: Mapping[str, object] = field(default_factory=dict)
    goal_read_at: Location | None = None
    expect: Callable[[Mapping[str, Any]], Sequence[str]] | None = None
    expected_status: Literal["success", "failure"] = "success"
    document: Callable[[], Any] = dict
    tick_rate: float = 20.0
    warnings: Sequence[Problem] = ()
    attachments: Mapping[str, str] = field(default_factory=dict)
    floor_plans: Mapping[str, FloorPlan] = field(default_factory=dict)
    parts: Sequence[type[SimulatedPart]] = ()
    senses: Sequence[Sense] = ()
    is_random: bool = False
    absent: Absent = Absent()
    uses: frozenset[str] | None = None
    relies_on: frozenset[str] = frozenset()
    talkers: Sequence[Talker] = ()
    world_is_chosen: bool = True
    naming: Naming = field(default_factory=Naming)
    saves_start: bool = True
