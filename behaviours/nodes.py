"""Every kind of node in one place, for the code that builds trees. None of it is public."""

from feelway.behaviours.blackboard import Formula, Scope, Value
from feelway.behaviours.conditions import PreAndPost
from feelway.behaviours.context import Context
from feelway.behaviours.control.branch import If, ReactiveIf, Switch
from feelway.behaviours.control.fallback import AsyncFallback, Fallback
from feelway.behaviours.control.parallel import Parallel, ParallelAll
from feelway.behaviours.control.pausing import PauseResume, PersistentSequence
from feelway.behaviours.control.pipeline import NonblockingSequence, Pipeline
from feelway.behaviours.control.reactive import ReactiveFallback, ReactiveSequence
from feelway.behaviours.control.recovery import Recovery, RoundRobin
from feelway.behaviours.control.sequence import AsyncSequence, Sequence, SequenceWithMemory
from feelway.behaviours.control.try_catch import TryCatch
from feelway.behaviours.control.while_loop import While
from feelway.behaviours.decorators.gates import Precondition, WhenUpdated
from feelway.behaviours.decorators.loops import ForEach, PopEach, Repeat, Retry
from feelway.behaviours.decorators.navigation import GoalUpdater, PathLongerOnApproach
from feelway.behaviours.decorators.outcomes import (
    ForceFailure,
    ForceSuccess,
    Invert,
    KeepRunningUntilFailure,
    RunOnce,
)
from feelway.behaviours.decorators.subtree import RemappedSubtree, Subtree
from feelway.behaviours.decorators.throttle import Throttle
from feelway.behaviours.decorators.timing import Delay, Rate, Timeout
from feelway.behaviours.leaves.instant import Check, Fail, Log, Script, Set, Succeed, Unset, WasUpdated
from feelway.behaviours.leaves.py_trees_leaf import LeafType, PyTreesLeaf
from feelway.behaviours.leaves.skill import SkillLeaf
from feelway.behaviours.leaves.wait import Wait
from feelway.behaviours.node import Node
from feelway.behaviours.tree import MAX_DEPTH, attach, outline_of
from feelway.behaviours.unimplemented import UnimplementedControl, UnimplementedLeaf

__all__ = [
    "MAX_DEPTH",
    "AsyncFallback",
    "AsyncSequence",
    "Check",
    "Context",
    "Delay",
    "Fail",
    "Fallback",
    "ForEach",
    "ForceFailure",
    "ForceSuccess",
    "Formula",
    "GoalUpdater",
    "If",
    "Invert",
    "KeepRunningUntilFailure",
    "LeafType",
    "Log",
    "Node",
    "NonblockingSequence",
    "Parallel",
    "ParallelAll",
    "PathLongerOnApproach",
    "PauseResume",
    "PersistentSequence",
    "Pipeline",
    "PopEach",
    "PreAndPost",
    "Precondition",
    "PyTreesLeaf",
    "Rate",
    "ReactiveFallback",
    "ReactiveIf",
    "ReactiveSequence",
    "Recovery",
    "RemappedSubtree",
    "Repeat",
    "Retry",
    "RoundRobin",
    "RunOnce",
    "Scope",
    "Script",
    "Sequence",
    "SequenceWithMemory",
    "Set",
    "SkillLeaf",
    "Subtree",
    "Succeed",
    "Switch",
    "Throttle",
    "Timeout",
    "TryCatch",
    "UnimplementedControl",
    "UnimplementedLeaf",
    "Unset",
    "Value",
    "Wait",
    "WasUpdated",
    "WhenUpdated",
    "While",
    "attach",
    "outline_of",
]
