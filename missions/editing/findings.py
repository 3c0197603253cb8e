"""What the worker finds out by checking a mission, in a form that holds none of its plugins' code."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from feelway.formats.errors import Location, Problem
from feelway.formats.names import fold_name
from feelway.missions.editing.palette import Term, type_name
from feelway.missions.language.checker.flow import Flow
from feelway.missions.language.checker.keys import Keys
from feelway.missions.language.checker.states import State
from feelway.missions.language.expressions.annotations import fields_of
from feelway.missions.language.expressions.types import Record, Type, present
from feelway.missions.language.findings import Abandoned, Findings
from feelway.missions.language.loading import Checked
from feelway.missions.language.tree import SHARED_KEYS, Node


@dataclass(frozen=True)
class Key:
    """A key that a node can read.

    Attributes:
        type: As `type_name` gives it.
        sure: Whether it is saved on every path to the node.
        shared: Whether every scope has it.
        fields: The type of each of its fields.
    """

    name: str
    type: str
    sure: bool
    shared: bool
    fields: tuple[tuple[str, str], ...]


@dataclass(frozen=True, eq=False)
class NodeFacts:
    """`sheet` is its behaviour's name, or empty. With no location, it is what reads the keys at the end."""

    sheet: str
    location: Location | None
    reads: Sequence[str]
    saves: Sequence[str] = ()
    scope: tuple[Key, ...] = ()


@dataclass(frozen=True)
class Report:
    """All that a check has found.

    Attributes:
        terms: The skills and behaviours that it can call; None if they could not be found out.
        facts: Of each node in the mission's own file.
        stand_ins: Why each skill that is not really run is not.
    """

    problems: Sequence[Problem] = ()
    terms: Sequence[Term] | None = None
    facts: Sequence[NodeFacts] = ()
    stand_ins: Mapping[str, str] = field(default_factory=dict)


def node_facts(checked: Checked) -> list[NodeFacts]:
    """Go through the mission's own file as the checker does, and note the keys at each node."""
    program, reached = checked.program, dict[Node, tuple[Keys, int, int]]()

    def note(node: Node, keys: Keys, state: State) -> None:
        reached.setdefault(node, (keys, state.must, state.may | state.later))

    flow = Flow(program, checked.order, Findings())
    flow.on_visit = note
    try:
        flow.check_behaviours()
        flow.check_tree({})
    except Abandoned:
        pass
    scopes = {place: _scope(*place) for place in set(reached.values())}
    facts = [NodeFacts("", None, [key for each in program.expectations for key in each.keys])]
    for definition in (program.main, *program.definitions):
        if definition.file is program.main.file:
            sheet = "" if definition is program.main else fold_name(definition.name)
            facts.append(NodeFacts(sheet, None, list(definition.saves)))
            for node in definition.body.walk():
                reads = [key for argument in node.arguments.values() for key in argument.keys]
                scope = scopes[reached[node]] if node in reached else ()
                facts.append(NodeFacts(sheet, node.location, reads, node.saves, scope))
    return facts


def _scope(keys: Keys, must: int, may: int) -> tuple[Key, ...]:
    own = {name: keys.layout.bits((name,)) for name in keys.layout.writers}
    saved = {name: bool(must & bit) for name, bit in own.items() if may & bit}
    shared = {name: True for name in SHARED_KEYS if name not in saved}
    return tuple(
        _key(name, keys.known[name].type if name in keys.known else None, sure, name in shared)
        for name, sure in (saved | shared).items()
    )


def _key(name: str, type_: Type | None, sure: bool, shared: bool) -> Key:
    type_ = type_ and present(type_)
    parts = fields_of(type_.python) if isinstance(type_, Record) else {}
    fields = tuple((part, type_name(present(each))) for part, each in parts.items())
    return Key(name, type_name(type_) if type_ else "", sure, shared, fields)
