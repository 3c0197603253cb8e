"""What a leaf's Python shows before it is run: whether it can take time, and what it answers with."""

import ast
import dis
import inspect
from collections.abc import Hashable
from functools import lru_cache
from itertools import pairwise
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np
from py_trees.behaviour import Behaviour
from py_trees.blackboard import Blackboard, Client
from py_trees.common import Status

from feelway.behaviours.leaves.py_trees_leaf import LeafType
from feelway.missions.language.checker.states import Delay
from feelway.missions.language.plugins import Leaf
from feelway.robots.parts.catalogue import use_of
from feelway.skills.ros2 import ros_publish
from feelway.skills.skill import Skill
from feelway.skills.source import Source, codes_in

_DEEPEST = 5
_MOST_FUNCTIONS = 50
_WRITING = ("WRITE", "EXCLUSIVE_WRITE", "register_key", "setup_ports", "as_behaviour")
_NO_TREE_CODE = (
    *("feelway.", "numpy", "scipy", "builtins", "abc", "typing", "enum"),
    *("py_trees.blackboard", "py_trees.common", "py_trees.logging", "py_trees.console", "py_trees.display"),
)
_GIVE_A_BOOL = ("COMPARE_OP", "CONTAINS_OP", "IS_OP", "UNARY_NOT")


@lru_cache(maxsize=1024)
def delay_of(leaf: Leaf) -> Delay | None:
    """How sure it is that the leaf takes time whenever it starts. None if it is never running."""
    if not isinstance(leaf, Skill):
        return Delay.LIKELY if any(map(_runs_at_each_start, _classes_made_by(leaf.factory))) else Delay.NONE
    if leaf is ros_publish:
        # It waits only for a subscriber that is missing.
        return Delay.NONE
    if not _waits(leaf.function):
        return None
    return Delay.CERTAIN if any(use_of(part).limbs for part in leaf.uses) else Delay.LIKELY


class Writes(NamedTuple):
    """Whether a leaf may set keys on py_trees' blackboard, and whether its code has the word "goal"."""

    keys: bool = False
    goal: bool = False


@lru_cache(maxsize=1024)
def writes_of(leaf: LeafType) -> Writes:
    """From its code, and that of the functions and behaviours which it names. In doubt, it may."""
    reached: list[object] = [getattr(leaf.factory, "func", leaf.factory)]
    names: set[str] = set()
    words: set[str] = set()
    for each in reached:
        if inspect.isclass(each):
            found = [
                member for kind in each.__mro__ if kind is not Behaviour for member in vars(kind).values()
            ]
        elif isinstance(each, FunctionType):
            codes = list(codes_in(each.__code__))
            is_stock = each.__module__.startswith("py_trees.")
            names.update(name for code in codes for name in code.co_names if not is_stock or "WRITE" in name)
            words.update(word for code in codes for word in code.co_consts if isinstance(word, str))
            found = [*_named_by(each, None), *_closed_over(each)]
        else:
            return Writes(True, True)
        if any(isinstance(member, Client) or member is Blackboard for member in found):
            names.update(["WRITE"] * (not getattr(each, "__module__", "").startswith("py_trees.")))
        reached += {id(member): member for member in found if _is_tree_code(member, reached)}.values()
        if len(reached) > 10 * _MOST_FUNCTIONS:
            return Writes(True, True)
    # A client may also be handed to it, or be made by a library that this does not look into.
    return Writes(
        any("blackboard" in name.lower() or name in _WRITING for name in names),
        bool(words & {"goal", "/goal"}),
    )


def _closed_over(function: FunctionType) -> list[object]:
    try:
        return [cell.cell_contents for cell in function.__closure__ or ()]
    except ValueError:
        return []


def _is_tree_code(member: object, reached: list[object]) -> bool:
    if any(member is each for each in reached) or member is Behaviour:
        return False
    if inspect.isclass(member):
        return not member.__module__.startswith(_NO_TREE_CODE) or issubclass(member, Behaviour)
    return isinstance(member, FunctionType) and not str(member.__module__).startswith(_NO_TREE_CODE)


@lru_cache(maxsize=1024)
def answers_with(skill: Skill[..., Any]) -> str:
    """What it returns, if a newcomer would take that for its success or failure: a bool or a Status."""
    if skill.is_condition:
        return ""
    if skill.result is Status:
        return "a Status"
    if skill.result in (bool, np.bool_, bool | None):
        return "a bool"
    code = getattr(inspect.unwrap(skill.function), "__code__", None)
    if code is None or skill.result not in (Any, type(None)):
        return ""
    for before, step in pairwise(dis.get_instructions(code)):
        last = step if step.opname == "RETURN_CONST" else before if step.opname == "RETURN_VALUE" else None
        if last and last.opname == "LOAD_ATTR" and last.argval in Status.__members__:
            return "a Status"
        if last and (
            last.opname in _GIVE_A_BOOL or ("CONST" in last.opname and isinstance(last.argval, bool))
        ):
            return "a bool"
    return ""


@lru_cache(maxsize=1024)
def _waits(function: Hashable, depth: int = 0) -> bool:
    """Whether it awaits anything but functions and skills that themselves never wait."""
    if not isinstance(function, FunctionType) or depth > _DEEPEST:
        return True
    if all(step.opname not in ("GET_AWAITABLE", "GET_ANEXT") for step in dis.get_instructions(function)):
        return False
    source = Source(function)
    for part in ast.walk(source.tree):
        match part:
            case ast.Await(ast.Call(named)) if _is_awaited_directly(called := source.meaning(named)):
                if _waits(getattr(called, "function", called), depth + 1):
                    return True
            case ast.Await() | ast.AsyncFor() | ast.AsyncWith() | ast.comprehension(is_async=1):
                return True
    return not source.tree.body


def _is_awaited_directly(called: object) -> bool:
    return isinstance(called, Skill) or inspect.iscoroutinefunction(called)


def _classes_made_by(factory: object) -> list[type]:
    """The class itself, or those that a factory function names."""
    named = _named_by(factory, None) if isinstance(factory, FunctionType) else [factory]
    named = [getattr(each, "func", each) for each in named]
    return [each for each in named if inspect.isclass(each) and issubclass(each, Behaviour)]


def _runs_at_each_start(behaviour: type) -> bool:
    """Whether it can answer RUNNING, and keeps state of its own.

    One with no state, which only waits until something holds, answers at once when it is started again.
    """
    can_run = keeps_state = False
    reached = [getattr(behaviour, name) for name in ("update", "initialise")]
    for function in reached:
        if not isinstance(function, FunctionType):
            continue
        named = _named_by(function, behaviour)
        steps = [step for code in codes_in(function.__code__) for step in dis.get_instructions(code)]
        can_run |= any(each is Status.RUNNING for each in named) or any(
            step.opname == "LOAD_ATTR" and step.argval == "RUNNING" for step in steps
        )
        keeps_state |= any(
            step.opname == "STORE_ATTR" and step.argval != "feedback_message" for step in steps
        )
        called = (each for each in named if isinstance(each, FunctionType) and each not in reached)
        reached += list(called)[: _MOST_FUNCTIONS - len(reached)]
    return can_run and (keeps_state or reached[1] is not Behaviour.initialise)


def _named_by(function: FunctionType, owner: type | None) -> list[object]:
    """The globals, the members of modules and the methods of `owner` whose names stand in a function."""
    names = {name for code in codes_in(function.__code__) for name in code.co_names}
    spaces = [function.__globals__, *map(vars, owner.__mro__ if owner else ())]
    found: list[object] = []
    for space in spaces:
        found += (members := [space[name] for name in names if name in space])
        modules = (vars(each) for each in members if isinstance(each, ModuleType))
        spaces += [each for each in modules if not any(each is other for other in spaces)]
    return found
