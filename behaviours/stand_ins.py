"""Scripted outcomes in place of a skill or a node, to try a branch without staging its fault."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, repeat
from typing import Self

from py_trees.common import Status

from feelway.behaviours.node import ROUNDING, RUNNING, SUCCESS, Node
from feelway.behaviours.tree import walk
from feelway.formats.errors import InputError, RobotError, suggest
from feelway.formats.names import match_name
from feelway.formats.units import DURATION, describe
from feelway.skills.parameters import fresh

OUTCOMES = ("success", "failure", "error", "running", "real")


@dataclass(frozen=True)
class StandIn:
    """What one call of a replaced node does.

    Attributes:
        outcome: "success", "failure" or "error"; "running", which never ends; or "real", the node itself.
        after: How long it takes, in s or with a unit.
        result: What a success saves, where the node would save its own result. A skill with named
            outputs takes a mapping of some of them, for a failure too.
        reason: Why it fails.
    """

    outcome: str
    after: float | str = 0.0
    result: object = None
    reason: str = "its stand-in was told to"

    def __post_init__(self) -> None:
        outcome = match_name(str(self.outcome), OUTCOMES)
        if outcome is None:
            raise InputError(f"unknown outcome '{self.outcome}'. {suggest(str(self.outcome), OUTCOMES)}")
        try:
            after = DURATION.read(self.after)
        except ValueError as error:
            raise InputError(str(error)) from None
        if after < 0:
            raise InputError(f"a duration must not be negative, but is {after:g} s")
        object.__setattr__(self, "outcome", outcome)
        object.__setattr__(self, "after", after)

    @classmethod
    def of(cls, written: object) -> Self:
        """One call, from "failure", "failure:2s" or a mapping of the attributes."""
        if isinstance(written, cls):
            return written
        if isinstance(written, str):
            outcome, timed, after = written.partition(":")
            return cls(outcome.strip(), after if timed else 0.0)
        if not isinstance(written, Mapping) or "outcome" not in written:
            raise InputError(f"expected an outcome such as failure or success:2s, not {describe(written)}")
        for key in written:
            if key not in cls.__dataclass_fields__:
                raise InputError(f"unknown key '{key}'. {suggest(str(key), cls.__dataclass_fields__)}")
        return cls(**written)


def read_scripts(mock: Mapping[str, object]) -> dict[str, list[StandIn]]:
    """The calls for each name, from "failure:2s,real", a StandIn, or a list of either."""
    scripts = {}
    for name, written in mock.items():
        calls = written.split(",") if isinstance(written, str) else written
        try:
            scripts[str(name)] = [
                *map(StandIn.of, calls if isinstance(calls, list | tuple) and calls else [calls])
            ]
        except InputError as error:
            raise InputError(f"the stand-in for '{name}': {error}") from None
    return scripts


def stand_in(root: Node, scripts: Mapping[str, Sequence[StandIn]]) -> None:
    """Replace every node that has one of these names, or that calls a skill or behaviour of that name.

    The nodes of one name share its script, whose last call repeats. A node's own `name:` wins.
    """
    nodes = list(walk(root))
    names = {name for node in nodes for name in (node.name, node.called)}
    calls: dict[str, Iterator[StandIn]] = {}
    for written, script in scripts.items():
        if (name := match_name(written, sorted(names))) is None:
            raise InputError(
                f"the mission has no skill or node '{written}' to mock. {suggest(written, names)}"
            )
        calls[name] = chain(script, repeat(script[-1]))
    for node in nodes:
        if script_calls := calls.get(node.name) or calls.get(node.called):
            node.actor = Understudy(node, script_calls)


class Understudy:
    """Acts for a node, one call of the script at each of its starts."""

    def __init__(self, node: Node, calls: Iterator[StandIn]) -> None:
        self._node, self._calls = node, calls

    def initialise(self) -> None:
        self._call = call = next(self._calls)
        self._real = call.outcome == "real"
        self._due = self._node.context.now + float(call.after) - ROUNDING
        if call.outcome == "running":
            self._due = math.inf
        if self._real:
            self._node.initialise()

    def update(self) -> Status:
        node, call = self._node, self._call
        if self._real:
            return node.update()
        if node.context.now < self._due:
            return RUNNING
        if call.outcome == "error":
            raise RobotError(call.reason)
        if call.outcome == "failure":
            if call.result is not None and node.saves_on_failure:
                node.accept(fresh(call.result))
            return node.fail(call.reason)
        if call.result is not None:
            node.accept(fresh(call.result))
        else:
            excuse = f"the stand-in for {node.name} has no result. Give it one, or mock this node too"
            node.scope.excuses.update(dict.fromkeys(node.saves, excuse))
        return SUCCESS

    def terminate(self, new_status: Status) -> None:
        if self._real:
            self._node.terminate(new_status)

    def wake_time(self) -> float:
        return self._node.wake_time() if self._real else self._due
