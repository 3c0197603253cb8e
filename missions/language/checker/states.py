"""What is known at a point in a tree, whichever way the run got there.

Sets of keys are the bits of a whole number, so that joining two paths costs next to nothing.
"""

from collections.abc import Iterable, Mapping
from enum import IntEnum
from types import MappingProxyType
from typing import NamedTuple

from feelway.missions.language.tree import Node

EVERY_KEY = -1


class Delay(IntEnum):
    """Whether time has passed."""

    NONE = 0
    LIKELY = 1
    CERTAIN = 2


class State(NamedTuple):
    """One point in a tree.

    Attributes:
        must: The keys that are saved on every path here.
        may: Those that are saved on some path.
        later: Those that a loop saves further on, so that its later rounds have them.
        live: False where the parameters' values keep the run from ever coming.
        delay: Whether even the quickest path from the last reactive node takes time.
    """

    must: int
    may: int
    later: int = 0
    live: bool = True
    delay: Delay = Delay.NONE

    def saving(self, keys: int) -> "State":
        return State(self.must | keys, self.may | keys, self.later, self.live, self.delay) if keys else self

    def perhaps(self, keys: int) -> "State":
        return State(self.must, self.may | keys, self.later, self.live, self.delay)

    def after(self, delay: Delay) -> "State":
        return self._replace(delay=delay) if delay > self.delay else self

    def only_if(self, reached: bool) -> "State":
        return self if reached else self._replace(live=False)


class Use(NamedTuple):
    """A node that keeps a limb busy. It is not `sure` if it uses one arm, and which is not known."""

    node: Node
    sure: bool


class Outcome(NamedTuple):
    """How a node can end: None for a way in which it cannot. `lasts` says whether it can be running."""

    success: State | None
    failure: State | None
    lasts: bool = False
    limbs: Mapping[str, Use] = MappingProxyType({})

    def swapped(self) -> "Outcome":
        return Outcome(self.failure, self.success, self.lasts, self.limbs)

    def ending(self, success: State | None, failure: State | None) -> "Outcome":
        return Outcome(success, failure, self.lasts, self.limbs)


def either(*states: State | None) -> State | None:
    """Where paths meet."""
    met: State | None = None
    for state in states:
        if state is None or met is None:
            met = met or state
        elif met.live != state.live:
            met = met.perhaps(state.may) if met.live else state.perhaps(met.may)
        else:
            must, may, later = met.must & state.must, met.may | state.may, met.later | state.later
            met = State(must, may, later, met.live, min(met.delay, state.delay))
    return met


def combined(parts: Iterable[Outcome], success: State | None, failure: State | None) -> Outcome:
    """The outcome of a node that is made of these parts."""
    lasts = False
    limbs: dict[str, Use] = {}
    for part in parts:
        lasts |= part.lasts
        for limb, use in part.limbs.items():
            if limb not in limbs or use.sure > limbs[limb].sure:
                limbs[limb] = use
    return Outcome(success, failure, lasts, limbs)
