"""Reads a user's skill, and the helpers beside it, for what would make it succeed where it should not."""

import ast
import contextlib
import inspect
import os
from collections.abc import Iterator
from functools import lru_cache
from types import FunctionType
from typing import Any

from feelway.robots.parts.arm import Arm
from feelway.robots.parts.locomotion import Locomotion
from feelway.robots.robot import Robot
from feelway.skills.skill import Skill
from feelway.skills.source import Source

_MOST_FUNCTIONS = 50
_COMMANDS = {
    name for kind in (Robot, Arm, Locomotion) for name, each in vars(kind).items() if inspect.isfunction(each)
}
_IGNORES = (
    "ignores every exception at {}, so it succeeds after a failed motion or a bug. "
    "Write 'except SkillFailed', or raise it again"
)


@lru_cache(maxsize=1024)
def hidden_failures(skill: Skill[..., Any]) -> tuple[str, ...]:
    """What is wrong, in sentences that lack only the skill's name."""
    function = inspect.unwrap(skill.function)
    if not isinstance(function, FunctionType) or str(function.__module__).startswith("feelway."):
        return ()
    sources = _with_helpers(function)
    idle = (fault for source in sources for fault in _idle_code(source))
    return (*idle, *_false_endings(sources[0], skill))


def _with_helpers(function: FunctionType) -> list[Source]:
    """It, then the functions and methods from its own folder that it leads to."""
    folder, reached, sources = os.path.dirname(function.__code__.co_filename), [function], []
    classes: list[type] = []
    attributes = {"__init__": None}
    for each in reached:
        sources.append(source := Source(each))
        parts = list(ast.walk(source.tree))
        named = [meant for part in parts if (meant := source.meaning(part)) is not None]
        classes += [meant for meant in named if inspect.isclass(meant) and meant not in classes]
        attributes |= {part.attr: None for part in parts if isinstance(part, ast.Attribute)}
        for meant in (*named, *(vars(kind).get(name) for kind in classes for name in attributes)):
            meant = meant.function if isinstance(meant, Skill) else meant
            helper = inspect.unwrap(meant) if isinstance(meant, FunctionType) else None
            if (
                isinstance(helper, FunctionType)
                and os.path.dirname(helper.__code__.co_filename) == folder
                and helper not in reached
                and len(reached) < _MOST_FUNCTIONS
            ):
                reached.append(helper)
    return sources


def _idle_code(source: Source) -> Iterator[str]:
    """What looks as if it did or tested something, and does not."""
    for part in ast.walk(source.tree):
        if isinstance(part, ast.Expr):
            yield from _idle_statement(source, part.value)
        for test in _tested_by(part):
            if isinstance(source.meaning(test), Skill):
                name = ast.unparse(test)
                yield f"tests '{name}' at {_place(source, test)} without asking it. Call it, and await that"


def _idle_statement(source: Source, value: ast.expr) -> Iterator[str]:
    is_call, named = isinstance(value, ast.Call), value.func if isinstance(value, ast.Call) else value
    meant, place = source.meaning(named), _place(source, value)
    if inspect.isclass(meant) and issubclass(meant, BaseException):
        yield f"makes a {meant.__name__} at {place}, and drops it. Put 'raise' before it"
    elif isinstance(meant, Skill) and not is_call:
        yield f"only names '{meant.name}' at {place}. Write 'await {ast.unparse(named)}(robot, ...)'"
    elif isinstance(value, ast.Attribute) and value.attr in _COMMANDS:
        yield f"only names '{value.attr}' at {place}. Write 'await {ast.unparse(value)}(...)'"
    elif isinstance(value, ast.Compare):
        yield f"compares at {place}, and drops the answer. Test it with 'if', and raise SkillFailed"
    elif is_call and (inspect.isasyncgenfunction(meant) or inspect.isgeneratorfunction(meant)):
        yield f"calls the generator '{ast.unparse(named)}' at {place}, and never iterates over it"


def _tested_by(part: ast.AST) -> list[ast.expr]:
    match part:
        case ast.If(test) | ast.While(test) | ast.IfExp(test) | ast.Assert(test):
            return test.values if isinstance(test, ast.BoolOp) else [test]
        case ast.UnaryOp(ast.Not(), operand):
            return [operand]
    return []


def _false_endings(source: Source, skill: Skill[..., Any]) -> Iterator[str]:
    """The ways in which the skill's own body returns when it has failed."""
    parts = [part for definition in source.tree.body for part in _within(definition)]
    for part in parts:
        match part:
            case ast.Return(ast.Tuple([ast.Constant(False), _])) if not skill.saves:
                yield f"returns False at {_place(source, part)}, and so succeeds. Raise SkillFailed"
            case ast.Try(handlers=handlers, finalbody=last) if _goes_on_regardless(part, parts):
                yield from (_IGNORES.format(_place(source, each)) for each in handlers if _is_deaf(each))
                for each in last:
                    if isinstance(each, ast.Return):
                        yield f"returns from 'finally' at {_place(source, each)}, which hides any failure"
            case ast.With([ast.withitem(ast.Call(called, kinds))]) if _goes_on_regardless(part, parts):
                if source.meaning(called) is contextlib.suppress and any(map(_is_broad, kinds)):
                    yield _IGNORES.format(_place(source, part))
    returns = any(isinstance(part, ast.Return) and part.value for part in parts)
    if isinstance(skill.saves, str) and parts and not returns:
        yield f"saves '{skill.saves}', but returns nothing. Is a 'return' missing?"


def _goes_on_regardless(block: ast.Try | ast.With, parts: list[ast.AST]) -> bool:
    """Whether it awaits something, and is no attempt which leaves if that works and else comes to a raise."""
    tried = [part for each in (*block.body, *getattr(block, "orelse", ())) for part in ast.walk(each)]
    leaves = any(isinstance(part, ast.Return | ast.Break | ast.Assign) for part in tried)
    refuses = any(
        (isinstance(part, ast.Raise) or (isinstance(part, ast.Return) and part.value))
        and part.lineno > (block.end_lineno or 0)
        for part in parts
    )
    return any(isinstance(part, ast.Await) for part in tried) and not (leaves and refuses)


def _is_deaf(handler: ast.ExceptHandler) -> bool:
    """Whether it catches anything at all, and at most says so."""
    is_idle = all(
        isinstance(each, ast.Pass | ast.Expr) or (isinstance(each, ast.Return) and not each.value)
        for each in handler.body
    )
    awaits = any(isinstance(part, ast.Await) for part in ast.walk(handler))
    return _is_broad(handler.type) and is_idle and not awaits


def _is_broad(kind: ast.expr | None) -> bool:
    return kind is None or ast.unparse(kind) in ("Exception", "BaseException")


def _within(tree: ast.AST) -> Iterator[ast.AST]:
    """Its parts, apart from the functions that are defined in it."""
    for part in ast.iter_child_nodes(tree):
        if not isinstance(part, ast.FunctionDef | ast.AsyncFunctionDef):
            yield part
            yield from _within(part)


def _place(source: Source, part: ast.expr | ast.stmt | ast.ExceptHandler) -> str:
    code = source.function.__code__
    return f"{os.path.basename(code.co_filename)}:{code.co_firstlineno + part.lineno - 1}"
