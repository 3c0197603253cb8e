"""The skills that ran, in order."""

import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, get_args, overload

import numpy as np

from feelway.behaviours.node import Node
from feelway.behaviours.tree import walk
from feelway.formats.journal import Journal, NodeState

_STATES: tuple[NodeState, ...] = get_args(NodeState)
_CODES = {state: code for code, state in enumerate(_STATES)}
#: How many runs are packed together, and how many numbers each is: leaf, state, start and end.
BLOCK, WIDTH = 4096, 4


class SkillRecord(NamedTuple):
    """One run of a skill. Its status is "success", "failure", "halted" or "error", and its times are in s."""

    skill: str
    status: NodeState
    start: float
    end: float


class SkillLog(Journal, Sequence[SkillRecord]):
    """Packs old runs away, since a skill that is a reactive node's condition runs 72,000 times an hour.

    It is read only once the run is over.
    """

    def __init__(self, root: Node) -> None:
        leaves = [node for node in walk(root) if node.kind == "skill"]
        self._names = [leaf.called for leaf in leaves]
        self._numbers = {leaf.path: number for number, leaf in enumerate(leaves)}
        self._packed: list[bytes] = []
        self._recent: list[Any] = []
        self._count = 0
        #: Whether a precondition has just decided a skill, which does not run, and whose ending comes next.
        self._bypassed = False
        #: The index of each leaf's last run.
        self._latest = [0] * len(leaves)
        #: The endings of the runs that were packed before they ended.
        self._late: dict[int, tuple[int, float]] = {}
        self._unpacked: tuple[int, list[SkillRecord]] = (-1, [])

    def transition(
        self,
        time: float,
        node: str,
        state: NodeState,
        reason: str = "",
        details: Mapping[str, object] | None = None,
    ) -> None:
        if (leaf := self._numbers.get(node)) is None:
            return
        if details and "precondition" in details:
            self._bypassed = True
        elif self._bypassed:
            self._bypassed = False
        elif state == "running":
            if len(self._recent) == BLOCK * WIDTH:
                self._pack()
            self._latest[leaf] = self._count
            self._count += 1
            self._recent += (leaf, 0, time, time)
        elif (place := (self._latest[leaf] - self._count) * WIDTH) >= -len(self._recent):
            self._recent[place + 1], self._recent[place + 3] = _CODES[state], time
        else:
            self._late[self._latest[leaf]] = _CODES[state], time

    def _pack(self) -> None:
        # Like bytes of like numbers are put side by side, where regular ticks make them repeat.
        rows = np.array(self._recent, np.float64).view(np.uint8).reshape(BLOCK, -1)
        self._packed.append(zlib.compress(rows.T.tobytes(), 1))
        self._recent.clear()

    def _block(self, number: int) -> list[SkillRecord]:
        known, records = self._unpacked
        if known == number:
            return records
        numbers = self._recent
        if number < len(self._packed):
            columns = np.frombuffer(zlib.decompress(self._packed[number]), np.uint8).reshape(-1, BLOCK)
            numbers = columns.T.copy().view(np.float64).ravel().tolist()
        records = []
        for index, place in enumerate(range(0, len(numbers), WIDTH), number * BLOCK):
            leaf, code, start, end = numbers[place : place + WIDTH]
            code, end = self._late.get(index, (code, end))
            records.append(SkillRecord(self._names[int(leaf)], _STATES[int(code)], start, end))
        self._unpacked = number, records
        return records

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[SkillRecord]:
        for number in range(len(self._packed) + 1):
            yield from self._block(number)

    @overload
    def __getitem__(self, index: int) -> SkillRecord: ...
    @overload
    def __getitem__(self, index: slice) -> list[SkillRecord]: ...
    def __getitem__(self, index: int | slice) -> SkillRecord | list[SkillRecord]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        number, place = divmod(range(len(self))[index], BLOCK)
        return self._block(number)[place]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(list(self))
