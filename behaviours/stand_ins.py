"""Scripted outcomes in place of a skill or a node, to try a branch without staging its fault."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from random import Random
from typing import Self

from py_trees.common import Status

from feelway.behaviours.control.reactive import Reactive
from feelway.behaviours.node import ROUNDING, RUNNING, SUCCESS, Node
from feelway.formats.errors import InputError, RobotError, suggest
from feelway.formats.names import match_name
from feelway.formats.units import DURATION, NUMBER, describe
from feelway.skills.parameters import fresh

OUTCOMES = ("success", "failure", "error", "running", "real", "skipped", "random")
#: A random call's chance of success, and the longest that it lasts in s, unless they are given.
USUAL_CHANCE, USUAL_LENGTH = 0.8, 0.2
_WITH_CHANCE = re.compile(r"random\s*\((.*)\)", re.IGNORECASE)


@dataclass(frozen=True)
class StandIn:
    """What one call of a replaced node does.

    Attributes:
        outcome: "success", "failure", "skipped" or "error"; "running", which never ends; "real", the node
            itself; or "random", a success four times in five and else a failure, also as "random(95 %)".
        after: How long it takes, in s or with a unit. For "random", the longest that it may take.
        result: What a success saves, where the node would save its own result. A skill with named
            outputs takes a mapping of some of them, for a failure too.
        reason: Why it fails.
    """

    outcome: str
    after: float | str = 0.0
    result: object = None
    reason: str = "its stand-in was told to"
    _chance: float | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        outcome = match_name(str(self.outcome), OUTCOMES)
        chance = USUAL_CHANCE if outcome == "random" else None
        if written := _WITH_CHANCE.fullmatch(str(self.outcome).strip()):
            # Recordings and saved trials keep only the outcome, so that must say it exactly.
            chance = float(f"{_read_chance(written[1]):g}")
            outcome = f"random({chance:g})"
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
        object.__setattr__(self, "_chance", chance)

    @property
    def is_random(self) -> bool:
        return self._chance is not None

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
        keys = [each.name for each in fields(cls) if each.init]
        for key in written:
            if key not in keys:
                raise InputError(f"unknown key '{key}'. {suggest(str(key), keys)}")
        return cls(**written)


def _read_chance(written: str) -> float:
    try:
        chance = NUMBER.read(written.strip())
    except ValueError:
        chance = -1.0
    if not 0 <= chance <= 1:
        raise InputError(f"expected a chance of success such as random(90%), not '{written[:40]}'")
    return chance


def read_script(written: object, owner: str) -> list[StandIn]:
    """The calls in "failure:2s,real", a StandIn, or a list of either."""
    calls = written.split(",") if isinstance(written, str) else written
    try:
        return [*map(StandIn.of, calls if isinstance(calls, list | tuple) and calls else [calls])]
    except InputError as error:
        raise InputError(f"{owner}: {error}") from None


def read_scripts(mock: Mapping[str, object]) -> dict[str, list[StandIn]]:
    """The calls for each name."""
    return {str(name): read_script(written, f"the stand-in for '{name}'") for name, written in mock.items()}


def _drawn(call: StandIn, random: Random, at_once: bool) -> StandIn:
    """One of the calls that a random one stands for. With no `after`, it may end `at_once`."""
    assert call._chance is not None
    longest = float(call.after) or (0.0 if at_once else USUAL_LENGTH)
    outcome = "success" if random.random() < call._chance else "failure"
    return replace(call, outcome=outcome, after=random.uniform(0, longest))


def _is_asked(node: Node) -> bool:
    """Whether it is a condition, or stands where only a condition makes sense."""
    branch = node
    while not (branch.asks or branch.role == "condition") and isinstance(parent := branch.parent, Node):
        if isinstance(parent, Reactive) and branch is not parent.nodes[-1]:
            return True
        branch = parent
    return branch.asks or branch.role == "condition"


class Understudy:
    """Acts for a node, one call of the script at each of its starts."""

    def __init__(self, node: Node, calls: Iterator[StandIn], seed: str = "") -> None:
        self._node, self._calls, self._seed = node, calls, seed

    @cached_property
    def _dice(self) -> tuple[Random, bool]:
        return Random(self._seed), _is_asked(self._node)

    def initialise(self) -> None:
        call = next(self._calls)
        self._is_random = call.is_random
        self._call = call = _drawn(call, *self._dice) if call.is_random else call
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
        if call.outcome == "skipped":
            return node.skip(call.reason)
        if call.outcome == "failure":
            if call.result is not None and node.saves_on_failure:
                node.accept(fresh(call.result))
            return node.fail(call.reason)
        if call.result is not None:
            node.accept(fresh(call.result))
        else:
            excuse = f"the stand-in for {node.name} has no result. Give it one, or mock this node too"
            node.scope.excuses.update(dict.fromkeys(node.saves, excuse))
            if self._is_random and (guesses := node.context.guesses):
                for key in node.saves:
                    guesses.renew(node.scope, key)
        return SUCCESS

    def terminate(self, new_status: Status) -> None:
        if self._real:
            self._node.terminate(new_status)

    def wake_time(self) -> float:
        return self._node.wake_time() if self._real else self._due
