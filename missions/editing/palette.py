"""What can be put in a tree, and the form of each. It all comes from the language's tables and the skills."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from feelway.formats.names import fold_name, match_name
from feelway.formats.yaml_reader import parse_yaml
from feelway.missions.authoring.entries import Entry, Setting, callee_entry, node_entry
from feelway.missions.authoring.schema import keys_beside
from feelway.missions.language.arguments import wanted_by
from feelway.missions.language.calls import saved_by, spelt_out
from feelway.missions.language.checker.skills import parts_needed
from feelway.missions.language.expressions.types import Boolean, Numeric, Text, Type, options_of
from feelway.missions.language.kinds import ALIASES, KINDS, Kind
from feelway.missions.language.tree import Callee, Declared, Definition, Unimplemented
from feelway.robots.description import Description
from feelway.skills.parameters import Parameter

#: What the reader calls the one value of a node that has no table of options.
_BODIES = {"check": "condition", "log": "text", "fail": "reason"}


@dataclass(frozen=True)
class Field:
    """One line of a form.

    Attributes:
        takes: Its type and its range, in words.
        default: As it would be written; None if it must be given.
        sample: For a number, one in its usual unit, from which to step.
        types: The names of the types that it takes, to tell which keys suit it; none if all do.
        is_text: Whether what is typed is text even if it looks like a number or a list.
    """

    name: str
    takes: str = ""
    default: str | None = ""
    meaning: str = ""
    choices: tuple[str, ...] = ()
    sample: str = ""
    types: tuple[str, ...] = ()
    is_text: bool = False


@dataclass(frozen=True)
class Term:
    """A kind of node, a skill or a behaviour.

    Attributes:
        group: Its heading in the palette.
        branches: The keys that its children stand under, and whether each is required.
        many: Whether `do` is a list of children.
        body: "value" if its one field is written with no name, "pairs" if its keys are the user's.
        spelt_out: The keys of a mapping that is its first argument.
        outputs: The keys that it saves under.
        example: What follows its name in a small use of it.
        lacks: The parts that it needs and the robot does not have.
        own: Whether the mission's own file defines it.
    """

    name: str
    group: str
    summary: str = ""
    details: str = ""
    fields: tuple[Field, ...] = ()
    branches: Mapping[str, bool] = field(default_factory=dict)
    many: bool = False
    body: str = ""
    spelt_out: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    example: str = ""
    facts: Mapping[str, str] = field(default_factory=dict)
    aliases: tuple[str, ...] = ()
    lacks: tuple[str, ...] = ()
    own: bool = False
    is_kind: bool = False

    @property
    def names(self) -> list[str]:
        return [each.name for each in self.fields]


class Palette:
    """The language's kinds of node, and these callees."""

    def __init__(self, callees: Iterable[Term] = ()) -> None:
        self.terms = {term.name: term for term in (*_kinds(), *callees)}
        self._found: dict[str, Term | None] = {}

    def find(self, name: str) -> Term | None:
        """What a name means, in any spelling."""
        if name not in self._found:
            known = name if name in self.terms else fold_name(name[:200])
            if known not in self.terms:
                known = match_name(name[:200], [*self.terms, *ALIASES]) or ""
            self._found[name] = self.terms.get(ALIASES.get(known, known))
        return self._found[name]


@cache
def beside() -> tuple[Field, ...]:
    """The keys that any node may have beside its own."""
    return tuple(Field(key, meaning=meaning, is_text=key == "name") for key, meaning in keys_beside().items())


def callee_term(callee: Callee, robot: Description | None, own_path: str) -> Term:
    """`own_path` is that of the mission's file."""
    entry = callee_entry(callee)
    parameters: list[Parameter | Declared] = [*callee.parameters.values()]
    types = [wanted_by(each) if isinstance(each, Parameter) else each.wanted for each in parameters]
    first = parameters[0] if parameters else None
    term = replace(
        _described(entry, entry.topic or "plugins", types),
        spelt_out=tuple(sorted(spelt_out(first))) if isinstance(first, Parameter) else (),
        outputs=saved_by(callee),
    )
    if isinstance(callee, Definition):
        group = "bundled behaviours" if callee.file.bundled else "behaviours"
        return replace(term, group=group, own=callee.file.path == own_path)
    needed = parts_needed(callee, None)
    return replace(term, lacks=tuple(part for part in needed if robot and not robot.offers(part)))


def declared_term(node: Unimplemented) -> Term:
    fields = (
        Field(name, port.type, port.default or "", port.description) for name, port in node.inputs.items()
    )
    return Term(
        node.name,
        "unimplemented",
        node.description or f"This {node.kind} is only declared, so a stand-in runs for it.",
        fields=tuple(fields),
        branches={"do": True} if node.has_children else {},
        many=node.has_children,
        outputs=tuple(node.outputs),
        facts={"answers": "yes by succeeding, and no by failing"} if node.kind == "condition" else {},
    )


def typed_field(setting: Setting, wanted: Type) -> Field:
    options = options_of(wanted)
    choices = [choice for option in options if isinstance(option, Text) for choice in option.choices]
    choices += ["true", "false"] * (Boolean() in options)
    number = next((option for option in options if isinstance(option, Numeric)), None)
    sample = (
        "" if number is None else number.dimension.example if number.dimension and not number.whole else "1"
    )
    types = tuple(map(type_name, options))
    is_text = all(isinstance(option, Text) for option in options)
    texts = setting.name, setting.takes, setting.default, setting.meaning
    return Field(*texts, tuple(choices), sample, () if "" in types else types, is_text)


def type_name(type_: Type) -> str:
    """The same for a key and for the arguments that it suits. It is empty where that cannot be told."""
    match type_:
        case Numeric(dimension=None) | Numeric(bare=True):
            return "a number"
        case Numeric():
            return str(type_.dimension)
        case Text():
            return "text"
    return "" if str(type_) == "any value" else str(type_)


@cache
def _kinds() -> tuple[Term, ...]:
    return tuple(map(_kind_term, KINDS.values()))


def _kind_term(kind: Kind) -> Term:
    is_decorator = not kind.many and list(kind.branches) == ["do"]
    group = "decorators" if is_decorator else "control" if kind.branches else "leaves"
    types = [wanted_by(option.parameter) for option in kind.options.values()]
    aliases = tuple(alias for alias, name in ALIASES.items() if name == kind.name)
    term = replace(_described(node_entry(kind), group, types), is_kind=True)
    term = replace(term, branches=dict(kind.branches), many=kind.many, example=kind.example, aliases=aliases)
    if kind.branches or kind.options or not kind.example:
        return term
    if isinstance(parse_yaml(kind.example).value, dict):
        return replace(term, body="pairs")
    name = _BODIES.get(kind.name, "value")
    return replace(
        term, body="value", fields=(Field(name, f"such as: {kind.example}", is_text=name != "condition"),)
    )


def _described(entry: Entry, group: str, types: list[Type]) -> Term:
    fields = tuple(map(typed_field, entry.arguments, types))
    return Term(entry.name, group, entry.summary, entry.details, fields, facts=dict(entry.facts))
