"""The skills that ran, in order."""

from array import array
from collections.abc import Mapping, Sequence
from typing import NamedTuple, get_args, overload

from feelway.behaviours.node import Node
from feelway.behaviours.tree import walk
from feelway.formats.journal import Journal, NodeState

_STATES: tuple[NodeState, ...] = get_args(NodeState)


class SkillRecord(NamedTuple):
    """One run of a skill. Its status is "success", "failure", "halted" or "error", and its times are in s."""

    skill: str
    status: NodeState
    start: float
    end: float


class SkillLog(Journal, Sequence[SkillRecord]):
    """Keeps each run in 21 bytes, since a skill that is a reactive node's condition runs at every tick."""

    def __init__(self, root: Node) -> None:
        skills = {node.path: node.called for node in walk(root) if node.kind == "skill"}
        self._names = list(skills.values())
        self._numbers = {path: number for number, path in enumerate(skills)}
        self._open: dict[str, int] = {}
        self._leaves, self._states, self._times = array("I"), array("B"), array("d")

    def transition(
        self,
        time: float,
        node: str,
        state: NodeState,
        reason: str = "",
        details: Mapping[str, object] | None = None,
    ) -> None:
        if node not in self._numbers:
            return
        if state == "running":
            self._open[node] = len(self._leaves)
            self._times.extend((time, time))
            self._states.append(0)
            self._leaves.append(self._numbers[node])
        elif (index := self._open.pop(node, None)) is not None:
            self._states[index], self._times[2 * index + 1] = _STATES.index(state), time

    def __len__(self) -> int:
        return len(self._leaves)

    @overload
    def __getitem__(self, index: int) -> SkillRecord: ...
    @overload
    def __getitem__(self, index: slice) -> list[SkillRecord]: ...
    def __getitem__(self, index: int | slice) -> SkillRecord | list[SkillRecord]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        index = range(len(self))[index]
        name, state = self._names[self._leaves[index]], _STATES[self._states[index]]
        return SkillRecord(name, state, self._times[2 * index], self._times[2 * index + 1])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return repr(self[:])
