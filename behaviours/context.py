"""What the nodes of one run share, and nothing else does."""

from typing import Any

from py_trees.behaviour import Behaviour

from feelway.behaviours.blackboard import Guesses, Scope
from feelway.behaviours.leaves.py_trees_blackboard import RunBlackboard
from feelway.formats.journal import Journal
from feelway.robots.robot import Robot


class Context:
    """The robot, the blackboard and the journal of one run.

    Attributes:
        now: The robot's time at the start of this tick, so that all of a tick's nodes agree on it.
        blackboard: The top scope.
        py_trees: What its py_trees behaviours take for py_trees' own blackboard.
        seed: The run's, for their `setup`.
        constants: The names that scripts can read in every scope, as a host program's enums.
        guesses: What gives values to unsaved keys, where stand-ins take the place of that program.
        visited: The nodes ticked so far in this tick, while py_trees' visitors want them.
    """

    def __init__(self, robot: Robot, journal: Journal) -> None:
        self.robot = robot
        self.journal = journal
        self.now = robot.time
        self.blackboard: Scope = Scope(self)
        self.py_trees = RunBlackboard()
        self.seed = 0
        self.constants: dict[str, Any] = {}
        self.guesses: Guesses | None = None
        self.visited: list[Behaviour] | None = None
