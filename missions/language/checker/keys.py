"""The keys of one scope: which are saved where they are read, and what they hold."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from feelway.behaviours.leaves.py_trees_leaf import LeafType
from feelway.formats.errors import InputError, Location, suggest
from feelway.formats.units import DURATION
from feelway.missions.language.arguments import Argument, constant_type
from feelway.missions.language.checker.code import writes_of
from feelway.missions.language.checker.literals import Literals
from feelway.missions.language.checker.states import EVERY_KEY, State
from feelway.missions.language.expressions.fitting import require_fit
from feelway.missions.language.expressions.inference import infer
from feelway.missions.language.expressions.syntax import ExpressionError, Operation, Saved, parts_of
from feelway.missions.language.expressions.types import (
    Boolean,
    Listing,
    Nothing,
    Numeric,
    Record,
    Text,
    Type,
    Unknown,
    advice_on,
    joined,
)
from feelway.missions.language.findings import Abandoned, Findings
from feelway.missions.language.tree import ROBOT_KEYS, SHARED_KEYS, Definition, Node
from feelway.motion.geometry import Pose, Target

#: Stands for a value that only a run will tell.
VARIES: Any = object()

SHARED_TYPES: Mapping[str, Type] = {
    "start": Record(Pose),
    "goal": Record(Target),
    "time": Numeric(DURATION),
    "pose": Record(Pose),
}


class Known(NamedTuple):
    """What is known of a value: its type, the value itself, and the side of the arm that it came from."""

    type: Type
    value: Any = VARIES
    side: str | None = None

    @classmethod
    def of(cls, constant: Argument | None) -> "Known":
        return cls(constant_type(constant), constant.value) if constant else cls(Unknown())


class Layout:
    """Gives each key of a definition a bit, and knows which are written at or below each node."""

    def __init__(self, definition: Definition) -> None:
        self.writers = Counter(definition.parameters.keys())
        self.below: dict[Node, int] = {}
        self._bits: dict[str, int] = {}
        self._survey(definition.body)

    def bits(self, keys: Iterable[str]) -> int:
        mask = 0
        for key in keys:
            mask |= 1 << self._bits.setdefault(key, len(self._bits))
        return mask

    def _survey(self, node: Node) -> int:
        self.writers.update(node.writes)
        mask = EVERY_KEY if has_blackboard(node) or _shares_keys(node) else self.bits(node.writes)
        for child in node.children:
            mask |= self._survey(child)
        self.below[node] = mask
        return mask


def has_blackboard(node: Node) -> bool:
    """Whether it is a py_trees leaf that can write any key."""
    leaf = node.callee
    return isinstance(leaf, LeafType) and ("blackboard" in leaf.declared or writes_of(leaf).keys)


def saved_by_client(node: Node, layout: Layout) -> int:
    """The keys that a py_trees leaf is trusted to have saved. Only one that speaks of the goal saves that."""
    if not (isinstance(leaf := node.callee, LeafType) and (writes := writes_of(leaf)).keys):
        return 0
    said = (each.value for each in node.arguments.values() if isinstance(each.value, str))
    return EVERY_KEY if writes.goal or {"goal", "/goal"} & {*said} else ~layout.bits(("goal",))


def _shares_keys(node: Node) -> bool:
    """Whether it calls one of XML's subtrees, which may write whatever keys are remapped."""
    return isinstance(node.callee, Definition) and node.callee.dialect


class Keys:
    """One scope, as the checker goes through it.

    Attributes:
        goal_read_at: The first place that needs a goal from the world or the flags.
    """

    def __init__(
        self,
        definition: Definition,
        layout: Layout,
        findings: Findings,
        savers: Callable[[str], list[str]],
        is_behaviour: bool,
    ) -> None:
        self.layout = layout
        self.goal_read_at: Location | None = None
        self.known = {
            key: Known(type_) for key, type_ in SHARED_TYPES.items() if key not in definition.parameters
        }
        self._definition = definition
        self._findings = findings
        self._savers = savers
        self._is_behaviour = is_behaviour
        self._literals = Literals(definition, self._type_of)
        self._doubted: set[Location | None] = set()
        self._is_open = layout.below[definition.body] == EVERY_KEY

    def write(self, key: str, written: Known) -> None:
        """A key that is written in several places has what its values have in common."""
        earlier = self.known.get(key)
        if self.layout.writers[key] <= 1 and earlier is None and not self._is_open:
            self.known[key] = written
            return
        type_ = Listing(written.type.item) if isinstance(written.type, Listing) else written.type
        if earlier is None:
            self.known[key] = Known(type_, side=written.side)
        else:
            side = written.side if written.side == earlier.side else None
            self.known[key] = Known(joined(earlier.type, type_), side=side)

    @contextmanager
    def holding(self, keys: Sequence[str], item: Known) -> Iterator[None]:
        """Within a `for_each`, its key holds its own items, whatever another loop's of that name were."""
        outside = {key: self.known[key] for key in keys if key in self.known}
        self.known.update(dict.fromkeys(keys, item))
        yield
        for key, known in outside.items():
            self.write(key, known)

    def read(self, argument: Argument, reader: str, state: State) -> Known:
        """Check an argument where it stands, and say what is known of it."""
        if self._definition.dialect:
            return self._read_loosely(argument, state)
        if argument.fields:
            for each in argument.fields:
                self.read(each, reader, state)
            return Known(Unknown())
        if not argument.keys:
            self.doubt(argument, reader)
            return Known.of(argument)
        if argument.parameter and argument.parameter.if_saved:
            # A key that is written out must still be one that something saves.
            excused = (key for key in argument.keys if key in self.layout.writers or not argument.text)
            state = state.saving(self.layout.bits(excused))
        parts = list(parts_of(argument.expression))
        if state.later and any(isinstance(p, Operation) and p.name in ("and", "or", "if") for p in parts):
            state = state.perhaps(state.later)
        for key in (part.name for part in parts if isinstance(part, Saved)):
            if not (self.exists(key) or self._findings.full):
                message = (
                    f"nothing saves '{key}', so saved(${key}) is always false. {self._advice(key, None)}"
                )
                self._findings.warn(message, argument.location)
        sides = {self.known[key].side for key in argument.keys if key in self.known} - {None}
        side = sides.pop() if len(sides) == 1 else None
        try:
            type_ = infer(argument.expression, partial(self._look_up, argument, reader, state))
            require_fit(type_, argument.wanted)
            self.doubt(argument, reader)
            return Known(type_, self._value(argument) if state.live else VARIES, side)
        except ExpressionError as error:
            left_out = "" if argument.text else f", which is left out and so read from ${argument.name}"
            self._findings.error(f"'{argument.name}'{left_out}: {error}{argument.advice}", argument.location)
        except Abandoned:
            raise
        except InputError as error:
            self._findings.error(f"{error.problems[0].message} (from {_source(argument)})", argument.location)
        return Known(Unknown())

    def _read_loosely(self, argument: Argument, state: State) -> Known:
        """XML's keys have no types, and may come from anywhere. Only a skill's need of a goal is noted."""
        is_goal = argument.parameter and "goal" in argument.keys and "goal" not in self.layout.writers
        is_watched = argument.parameter and argument.parameter.if_saved and not argument.text
        if is_goal and state.live and not (self._is_behaviour or is_watched):
            self.goal_read_at = self.goal_read_at or argument.location
        return Known(Unknown()) if argument.keys or argument.is_script else Known.of(argument)

    def doubt(self, argument: Argument, reader: str) -> None:
        """Warn of a sound value that has probably lost a `$` or a unit."""
        if self._definition.file.bundled or self._findings.full:
            return
        for message in self._literals.doubts(argument, reader):
            self._doubted.add(argument.location)
            self._findings.warn(f"'{argument.name}': {message}", argument.location)

    def is_doubted(self, argument: Argument) -> bool:
        """Whether it has had such a warning, which explains whatever else is odd about it."""
        return argument.location in self._doubted

    def hand_over(self, key: str, location: Location | None, at_end: State) -> Known:
        """Check a key that the behaviour's `saves` promises."""
        bit, owner = self.layout.bits((key,)), f"'{self._definition.name}'"
        if not self.exists(key) or (at_end.live and not at_end.may & bit):
            advice = "Save it there with 'set' or 'save_as'"
            self._findings.error(f"{owner} saves '{key}', but nothing in its 'do' does. {advice}", location)
        elif at_end.live and not at_end.must & bit:
            message = f"{owner} saves '{key}', but only some paths through it do. Save it on all of them"
            self._findings.warn(message, location)
        return self.known.get(key, Known(Unknown()))

    def report_change_of_type(self, key: str, written: Known, location: Location | None) -> None:
        """Warn of a key that is given another dimension, or text for a number: it can be checked no more."""
        old, new = self.known.get(key, written).type, written.type
        dimensions = {each.dimension for each in (old, new) if isinstance(each, Numeric) and not each.bare}
        if len(dimensions - {None}) > 1:
            message = f"'{key}' holds {old} elsewhere, and {new} here. Check the units, or use two keys"
            self._findings.warn(message, location)
        elif isinstance(old, Numeric | Boolean) and isinstance(new, Text) and location not in self._doubted:
            change = re.match(r"([-+*/])[=+-]\s*(.*)", new.word or "")
            advice = f"Write ${key} {change[1]} {change[2] or 1}" if change else advice_on(new)
            if new.word != "forever":
                self._findings.warn(f"'{key}' holds {old} elsewhere, and {new} here. {advice}", location)

    def exists(self, key: str) -> bool:
        return key in SHARED_KEYS or key in self.layout.writers or self._is_open

    def _type_of(self, word: str) -> Type | None:
        if word not in self.known:
            return Unknown() if word in self.layout.writers else None
        return Unknown() if isinstance(type_ := self.known[word].type, Nothing) else type_

    def _value(self, argument: Argument) -> Any:
        values = {key: self.known[key].value if key in self.known else VARIES for key in argument.keys}
        asks = any(isinstance(part, Saved) for part in parts_of(argument.expression))
        return (
            VARIES
            if asks or any(value is VARIES for value in values.values())
            else argument.validated(values)
        )

    def _look_up(self, argument: Argument, reader: str, state: State, key: str, vouched: bool) -> Type:
        bit = self.layout.bits((key,))
        if not (vouched or state.must & bit or key in ROBOT_KEYS):
            self._report_unsaved(argument, reader, state, key, bool(state.may & bit))
        known = self.known.get(key)
        # A key that starts as `none` is waiting for a value of some other type.
        return Unknown() if known is None or isinstance(known.type, Nothing) else known.type

    def _report_unsaved(
        self, argument: Argument, reader: str, state: State, key: str, sometimes: bool
    ) -> None:
        if key == "goal":
            if state.live and not sometimes:
                self.goal_read_at = self.goal_read_at or argument.location
        elif key == "truth" and not self.exists(key):
            message = f"'{reader}' reads 'truth', which only 'expect' can see. The robot has $pose"
            self._findings.error(message, argument.location)
        elif not self.exists(key) or (state.live and not sometimes):
            message = (
                f"'{reader}' reads '{key}', which nothing before it saves. {self._advice(key, argument)}"
            )
            self._findings.error(message, argument.location)
        elif state.live:
            self._findings.warn(
                f"'{reader}' reads '{key}', which is saved on only some paths to it. "
                f"Save it on all of them, or test saved(${key}) first",
                argument.location,
            )

    def _advice(self, key: str, argument: Argument | None) -> str:
        savers = [name for name in self._savers(key) if name != self._definition.name]
        if key not in self.layout.writers and not savers:
            nearby = [*list(self.layout.writers)[:1000], *SHARED_KEYS]
            if (close := suggest(key, nearby)).startswith("Did you mean") and (not argument or argument.text):
                return close
        ways = [f"Add '{savers[0]}' first"] if savers else []
        if argument and not argument.text:
            ways.append(f"pass {key}: $..." if ways else f"Give it a value, as in {{{key}: ...}}")
        elif not ways:
            ways.append("Save it first with 'set' or 'save_as'")
        if self._is_behaviour:
            ways.append(
                f"make it a parameter of '{self._definition.name}', which cannot see its caller's keys"
            )
        return ", or ".join(ways)


def _source(argument: Argument) -> str:
    return argument.text or f"${argument.name}"
