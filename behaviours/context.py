"""What the nodes of one run share, and nothing else does."""

from py_trees.behaviour import Behaviour

from feelway.behaviours.blackboard import Scope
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
        visited: The nodes ticked so far in this tick, while py_trees' visitors want them.
    """

    def __init__(self, robot: Robot, journal: Journal) -> None:
        self.robot = robot
        self.journal = journal
        self.now = robot.time
        self.blackboard: Scope = Scope(self)
        self.py_trees = RunBlackboard()
        self.seed = 0
        self.visited: list[Behaviour] | None = None
