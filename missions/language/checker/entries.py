"""The keys of XML's trees: where each lives, which of them nothing saves, and what they may hold."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from feelway.missions.language.arguments import Argument
from feelway.missions.language.expressions.annotations import part_of
from feelway.missions.language.expressions.scripts import as_number
from feelway.missions.language.expressions.syntax import (
    Comparison,
    Constant,
    Expression,
    Key,
    Operation,
    Saved,
    keys_in,
    parts_of,
)
from feelway.missions.language.expressions.types import (
    Boolean,
    Listing,
    Numeric,
    Record,
    Text,
    Type,
    options_of,
)
from feelway.missions.language.findings import Findings
from feelway.missions.language.tree import AUTOREMAP, SHARED_KEYS, Definition, Node, remaps_all

#: A key where it lives: the calls that lead to its scope, and its name there.
Entry = tuple[tuple[Node, ...], str]
_LOGICAL = ("and", "or", "not", "script")
_ARITHMETIC = ("+", "-", "*", "/", "negate", "bit_and", "bit_or", "bit_xor", "bit_not")


def keys_named(definitions: Iterable[Definition]) -> set[str]:
    """Every key that these name, any of which a host program may set."""
    nodes = (node for each in definitions if each.dialect for node in each.body.walk())
    keys = (
        key
        for node in nodes
        for key in (*node.saves, *_watched(node), *(k for e in node.expressions for k in e.keys))
    )
    return {key.lstrip("@") for key in keys}


def reads_scripts(definitions: Iterable[Definition]) -> bool:
    """Whether any of their scripts is read from a key, so that what it names is not known."""
    nodes = (node for each in definitions if each.dialect for node in each.body.walk())
    whole = (argument.expression for node in nodes for argument in node.arguments.values())
    return any(isinstance(each, Operation) and each.name == "script" for each in whole)


def report_unsaved(main: Definition, given: Collection[str], findings: Findings) -> None:
    """Warn of each key that a script or an option reads, and nothing saves."""
    saved: set[Entry] = {((), key) for key in (*given, *main.parameters)}
    read: dict[Entry, tuple[str, Argument]] = {}
    for calls, node in _instances(main.body, ()):
        declared = node.unimplemented
        made = [key for each in node.expressions for key in _made_by(each)]
        # Which way a port goes is only a guess, unless there is a model.
        ports = [key for each in node.arguments.values() for key in each.keys] if declared else []
        saved.update(_home(calls, key) for key in (*node.saves, *made))
        saved.update(_home(calls, key) for key in ports if declared and _may_write(node, key))
        for argument in node.expressions:
            if not (node.callee or declared) or argument not in node.arguments.values():
                for key in _read_by(argument):
                    read.setdefault(_home(calls, key), (key, argument))
    enums: dict[str, Argument] = {}
    for (calls, key), (written, argument) in read.items():
        is_given = key in SHARED_KEYS or (key[:1].isupper() and ((), key) in saved)
        if (calls, key) in saved or is_given or (calls and key in calls[-1].arguments):
            continue
        if key[:1].isupper():
            enums.setdefault(key[:60], argument)
            continue
        advice = f"If the host program sets it, give it with --set {key[:60]}=..."
        if calls:
            advice = (
                f"It is a key of the subtree '{calls[-1].name[:60]}' alone. Remap it at {calls[-1].location}"
            )
        if written in _reassigned(argument):
            advice = f"'=' only changes a key, and ':=' makes one. {advice}"
        alias = f", which is '{written[:60]}' here" if written.lstrip("@") != key else ""
        findings.warn(f"nothing saves '{key[:60]}'{alias}. {advice}", argument.location)
    if enums:
        advice = "Give the host program's enums and constants with --set NAME=..."
        findings.warn(f"nothing saves {', '.join(enums)}. {advice}", next(iter(enums.values())).location)


def unfed_skills(
    main: Definition,
    given: Collection[str],
    guessed: Collection[str],
    replaced: Collection[str],
    results: bool,
) -> set[str]:
    """The skills that need a key which only a stand-in's result or the host program could give a fit value.

    Args:
        given: The keys that the run starts with.
        guessed: Those that get a made-up number or word.
        replaced: The skills that are mocked in any case.
        results: Whether the stand-ins have results.
    """
    instances, unfed = list(_instances(main.body, ())), set[str]()
    while True:
        # Whether each key that is saved may hold a record, such as a pose.
        saved = {((), key): True for key in given} | dict(_literals(instances))
        for calls, node in instances:
            is_real = not (node.unimplemented or node.name in replaced or node.name in unfed)
            keys = [*node.saves] if results or is_real else []
            if results and node.unimplemented:
                keys += [key for each in node.arguments.values() for key in each.keys]
            saved |= {_home(calls, key): True for key in keys}
            for key, value in (pair for each in node.expressions for pair in _assignments(each)):
                is_fit = _lookup(saved, calls, value.name) if isinstance(value, Key) else not _is_word(value)
                saved[_home(calls, key)] = bool(is_fit or saved.get(_home(calls, key)))
        found = {
            node.name
            for calls, node in instances
            if node.callee and not (isinstance(node.callee, Definition) and node.callee.dialect)
            for argument in node.arguments.values()
            for key in argument.keys
            if not _is_fed(argument, _lookup(saved, calls, key), key.lstrip("@") in guessed)
        }
        if found <= unfed:
            return unfed
        unfed |= found


def _literals(instances: Iterable[tuple[tuple[Node, ...], Node]]) -> Iterator[tuple[Entry, bool]]:
    for calls, node in instances:
        for name, argument in node.arguments.items() if isinstance(node.callee, Definition) else ():
            yield ((*calls, node), name), not _is_word(argument.expression)


def _lookup(saved: Mapping[Entry, bool], calls: tuple[Node, ...], key: str) -> bool | None:
    return saved.get(_home(calls, key), saved.get(((), key)) if key in SHARED_KEYS else None)


def _is_word(value: Expression) -> bool:
    return isinstance(value, Constant) and isinstance(value.value, str) and not re.search(r"\d;", value.value)


def _is_fed(argument: Argument, may_be_record: bool | None, is_guessed: bool) -> bool:
    """`may_be_record` is None if nothing saves its key."""
    parameter = argument.parameter
    if may_be_record is None and parameter and (parameter.if_saved or not parameter.required):
        return True
    return bool(
        may_be_record or ((is_guessed or may_be_record is False) and not _takes_records(argument.wanted))
    )


def _takes_records(wanted: Type) -> bool:
    options = options_of(wanted)
    if any(isinstance(each, Text) for each in options):
        return False
    items = (part_of(each, 0) for each in options if isinstance(each, Listing))
    return any(isinstance(each, Record) for each in options) or any(map(_takes_records, items))


def _may_write(node: Node, key: str) -> bool:
    assert node.unimplemented is not None
    return any(
        key in each.keys and name in node.unimplemented.outputs for name, each in node.arguments.items()
    )


def _watched(node: Node) -> list[str]:
    return (
        [node.arguments["key"].value]
        if "key" in node.arguments and not (node.callee or node.unimplemented)
        else []
    )


def _assignments(argument: Argument) -> Iterator[tuple[str, Expression]]:
    """The keys that it assigns without needing them, unlike `n = 1` and `n += 1`, and their values."""
    for part in parts_of(argument.expression):
        match part:
            case Operation("assign", (Key(name), value)) if name not in keys_in(value):
                yield name, value


def _reassigned(argument: Argument) -> Iterator[str]:
    """The keys that it sets as `n = 1` does, where `n := 1` would need nothing."""
    for part in parts_of(argument.expression):
        match part:
            case Operation("reassign", (Key(name), value)) if name not in keys_in(value):
                yield name


def _made_by(argument: Argument) -> list[str]:
    return [key for key, _ in _assignments(argument)]


def _read_by(argument: Argument) -> list[str]:
    made = _made_by(argument)
    return [key for key in argument.keys if key not in made]


def _instances(root: Node, calls: tuple[Node, ...]) -> Iterator[tuple[tuple[Node, ...], Node]]:
    """Each node, once for each call of its subtree."""
    for node in root.walk():
        yield calls, node
        if isinstance(node.callee, Definition) and node.callee.dialect and node not in calls:
            yield from _instances(node.callee.body, (*calls, node))


def _home(calls: tuple[Node, ...], key: str) -> Entry:
    while calls and not key.startswith("@"):
        argument = calls[-1].arguments.get(key)
        if argument and isinstance(argument.expression, Key):
            key = argument.expression.name
        elif argument or key.startswith("_") or not remaps_all(calls[-1]):
            return calls, key
        calls = calls[:-1]
    return (), key.lstrip("@")


class _Uses(NamedTuple):
    """What some keys that are compared with each other, or stand for each other, are used as."""

    keys: set[str]
    values: set[object]
    kinds: set[type]


def candidates(definitions: Iterable[Definition]) -> dict[str, list[object]]:
    """For each key that decides something, values that between them take each branch, in whatever scope."""
    survey = _Survey()
    for node in (node for each in definitions if each.dialect for node in each.body.walk()):
        survey.take(node)
    return {key: values for uses in survey.groups() for key, values in _choices(uses).items()}


class _Survey:
    def __init__(self) -> None:
        self._uses: dict[str, _Uses] = {}
        self._read: set[str] = set()

    def groups(self) -> Iterator[_Uses]:
        distinct = {id(uses): uses for uses in self._uses.values()}
        return (uses for uses in distinct.values() if uses.keys & self._read)

    def take(self, node: Node) -> None:
        for name, arguments in node.conditions.items():
            for each in arguments:
                self._expression(each.expression, None if name.startswith("on_") else bool)
        for name, argument in node.arguments.items():
            if isinstance(node.callee, Definition):
                if name != AUTOREMAP:
                    self._alike([Key(name), argument.expression], are_read=False)
            elif node.kind == "switch":
                self._alike([argument.expression, *(_typed(case.expression) for case in node.cases)])
            elif node.kind in ("check", "set") or (name == "if" and not node.unimplemented):
                self._expression(argument.expression, None if node.kind == "set" else bool)
            elif (
                argument.parameter
                and argument.parameter.required
                and isinstance(argument.expression, Key | Operation)
            ):
                self._port(argument, is_option=not node.callee)

    def _port(self, argument: Argument, is_option: bool) -> None:
        for key in argument.keys:
            for wanted in options_of(argument.wanted):
                if isinstance(wanted, Boolean | Numeric) or (isinstance(wanted, Text) and not is_option):
                    kind = bool if isinstance(wanted, Boolean) else str if isinstance(wanted, Text) else int
                    self._expression(Key(key), kind)

    def _of(self, key: str) -> _Uses:
        name = key.lstrip("@")
        return self._uses.setdefault(name, _Uses({name}, set(), set()))

    def _expression(self, expression: Expression, kind: type | None) -> None:
        match expression:
            case Key(name) | Saved(name):
                self._read.add(name.lstrip("@"))
                self._of(name).kinds.update([kind] if kind and isinstance(expression, Key) else [])
            case Comparison(signs, operands):
                self._alike(list(operands), float if {*signs} - {"==", "!="} else None)
            case Operation("assign" | "reassign" as how, (target, value)):
                self._alike([target, value], are_read=False)
                self._expression(value, None)
                if how == "reassign":
                    self._expression(target, None)
            case Operation("same", operands):
                self._alike(list(operands))
            case Operation("if", (condition, *branches)):
                self._expression(condition, bool)
                for each in branches:
                    self._expression(each, kind)
            case Operation(name, operands):
                has_text = any(
                    isinstance(part, Constant) and isinstance(part.value, str)
                    for part in parts_of(expression)
                )
                wanted = bool if name in _LOGICAL else float if name in _ARITHMETIC else None
                for each in operands:
                    self._expression(each, str if name == ("+" if has_text else "join") else wanted)

    def _alike(self, operands: list[Expression], kind: type | None = None, are_read: bool = True) -> None:
        keys = [each.name for each in operands if isinstance(each, Key)]
        for each in operands if are_read else ():
            self._expression(each, kind)
        if keys:
            uses = self._of(keys[0])
            for other in map(self._of, keys[1:]):
                if other is not uses:
                    uses.keys.update(other.keys)
                    uses.values.update(other.values)
                    uses.kinds.update(other.kinds)
                    self._uses |= dict.fromkeys(other.keys, uses)
            uses.values.update(e.value for e in operands if isinstance(e, Constant) and e.value is not None)


def _typed(label: Expression) -> Expression:
    return Constant(as_number(label.value)) if isinstance(label, Constant) else label


def _choices(uses: _Uses) -> dict[str, list[object]]:
    texts = sorted(each for each in uses.values if isinstance(each, str))
    numbers = sorted(float(each) for each in uses.values if isinstance(each, int | float))
    is_flag = numbers and set(numbers) <= {0, 1} and any(isinstance(each, bool) for each in uses.values)
    enums = sorted(key for key in uses.keys if key[:1].isupper())
    values: list[object]
    if (texts or str in uses.kinds) and not (numbers or uses.kinds & {bool, float, int}):
        values = [*texts, "other"]
    elif bool in uses.kinds or (is_flag and not uses.kinds):
        values = [False, True] if uses.kinds <= {bool} else [0.0, 1.0]
    elif int in uses.kinds:
        values = [1.0]
    elif numbers:
        gap = 1.0 if all(each.is_integer() for each in numbers) else max(map(abs, numbers)) / 10
        beside = {
            each + side * gap for each in numbers for side in (-1, 1) if float in uses.kinds or side > 0
        }
        values = [*sorted({*numbers, *(each for each in beside if each >= 0 or numbers[0] < 0)})]
    else:
        values = [float(each) for each in range(len(enums) + 2)]
        if float not in uses.kinds:  # Names that are only told apart are an enum's, so no two are equal.
            return dict.fromkeys(uses.keys, values) | {key: [float(at)] for at, key in enumerate(enums, 1)}
    return dict.fromkeys(uses.keys, values)
