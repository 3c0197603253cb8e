"""Every kind of node in one place, for the code that builds trees. None of it is public."""

from feelway.behaviours.blackboard import Formula, Scope, Value
from feelway.behaviours.context import Context
from feelway.behaviours.control.branch import If, Switch
from feelway.behaviours.control.fallback import Fallback
from feelway.behaviours.control.parallel import Parallel
from feelway.behaviours.control.pipeline import Pipeline
from feelway.behaviours.control.reactive import ReactiveFallback, ReactiveSequence
from feelway.behaviours.control.recovery import Recovery, RoundRobin
from feelway.behaviours.control.sequence import Sequence, SequenceWithMemory
from feelway.behaviours.control.while_loop import While
from feelway.behaviours.decorators.loops import ForEach, Repeat, Retry
from feelway.behaviours.decorators.outcomes import (
    ForceFailure,
    ForceSuccess,
    Invert,
    KeepRunningUntilFailure,
    RunOnce,
)
from feelway.behaviours.decorators.subtree import Subtree
from feelway.behaviours.decorators.timing import Delay, Rate, Timeout
from feelway.behaviours.leaves.instant import Check, Fail, Log, Set, Succeed
from feelway.behaviours.leaves.py_trees_leaf import LeafType, PyTreesLeaf
from feelway.behaviours.leaves.skill import SkillLeaf
from feelway.behaviours.leaves.wait import Wait
from feelway.behaviours.node import Node
from feelway.behaviours.tree import MAX_DEPTH, attach, outline_of

__all__ = [
    "MAX_DEPTH",
    "Check",
    "Context",
    "Delay",
    "Fail",
    "Fallback",
    "ForEach",
    "ForceFailure",
    "ForceSuccess",
    "Formula",
    "If",
    "Invert",
    "KeepRunningUntilFailure",
    "LeafType",
    "Log",
    "Node",
    "Parallel",
    "Pipeline",
    "PyTreesLeaf",
    "Rate",
    "ReactiveFallback",
    "ReactiveSequence",
    "Recovery",
    "Repeat",
    "Retry",
    "RoundRobin",
    "RunOnce",
    "Scope",
    "Sequence",
    "SequenceWithMemory",
    "Set",
    "SkillLeaf",
    "Subtree",
    "Succeed",
    "Switch",
    "Timeout",
    "Value",
    "Wait",
    "While",
    "attach",
    "outline_of",
]
