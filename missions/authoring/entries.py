"""What the catalogue says of one node, skill, behaviour or mission. It all comes from the code itself."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import NoneType

from feelway.missions.authoring.signatures import bounds_of, show_bounds, show_type, show_value
from feelway.missions.language.arguments import wanted_by
from feelway.missions.language.checker.skills import output_type
from feelway.missions.language.expressions.annotations import fields_of, type_of
from feelway.missions.language.expressions.syntax import Key
from feelway.missions.language.expressions.types import Record, Type, present
from feelway.missions.language.kinds import ALIASES, Kind
from feelway.missions.language.plugins import Leaf
from feelway.missions.language.tree import MAX_DEPTH, Callee, Definition
from feelway.skills.parameters import Parameter
from feelway.skills.skill import Skill

#: The topic that is listed apart, and the meaning of its ports that have none in a docstring.
NAV2, UNUSED = "nav2", "Accepted, and not used by Feelway's own planner and controller."


@dataclass(frozen=True)
class Setting:
    """An argument, option or parameter, in words. One with no `default` must be given."""

    name: str
    takes: str
    default: str | None
    meaning: str


@dataclass(frozen=True)
class Entry:
    """One thing that has a name.

    Attributes:
        kind: Such as "skill" or "world".
        facts: Short lines, under labels such as "uses".
        example: A node, or a command, that uses it.
        file: The YAML file that it is written in, if any.
        topic: A bundled skill's subpackage, such as "groping".
        condition: Whether it is a skill that answers yes or no.
    """

    kind: str
    name: str
    summary: str
    details: str = ""
    arguments: tuple[Setting, ...] = ()
    facts: Mapping[str, str] = field(default_factory=dict)
    example: str = ""
    file: Path | None = None
    topic: str = ""
    condition: bool = False


def first_sentence(text: str) -> tuple[str, str]:
    """The first sentence on one line, and the rest."""
    summary, stop, rest = " ".join(text.split()).partition(". ")
    return summary + stop.strip(), rest


def node_entry(kind: Kind) -> Entry:
    options = tuple(_setting(option.parameter, option.meaning) for option in kind.options.values())
    children = [name if needed else f"{name} (optional)" for name, needed in kind.branches.items()]
    facts = {
        "children": "a list, by itself or under do" if kind.many else ", ".join(children),
        "also called": ", ".join(alias for alias, name in ALIASES.items() if name == kind.name),
    }
    example = f"{kind.name}: {kind.example}" if kind.example else kind.name
    return Entry("node", kind.name, *first_sentence(kind.meaning), options, _stated(facts), example)


def callee_entry(callee: Callee) -> Entry:
    return definition_entry("behaviour", callee) if isinstance(callee, Definition) else _leaf_entry(callee)


def definition_entry(kind: str, definition: Definition) -> Entry:
    settings = tuple(
        Setting(
            name,
            show_type(_taken_by(definition, name)),
            (each.default.text or '""') if each.default else None,
            each.description,
        )
        for name, each in definition.parameters.items()
    )
    called = (node.name for node in definition.body.walk() if node.callee)
    facts = {"saves": ", ".join(definition.saves), "calls": ", ".join(dict.fromkeys(called))}
    summary, details = first_sentence(definition.description)
    return Entry(
        kind, definition.name, summary, details, settings, _stated(facts), file=Path(definition.file.path)
    )


def _taken_by(definition: Definition, name: str, depth: int = 0) -> Type:
    """A parameter that goes straight to a skill takes what that does, which says more than its default."""
    for node in definition.body.walk():  # `depth` ends the search in a faulty behaviour that calls itself.
        for passed, argument in node.arguments.items():
            if argument.expression == Key(name) and node.callee:
                if isinstance(node.callee, Definition) and depth < MAX_DEPTH:
                    return _taken_by(node.callee, passed, depth + 1)
                return argument.wanted
    return definition.parameters[name].wanted


def _leaf_entry(leaf: Leaf) -> Entry:
    facts = {"uses": ", ".join(leaf.uses)}
    if not isinstance(leaf, Skill):
        settings = tuple(_setting(each, "") for each in leaf.parameters.values())
        return Entry("skill", leaf.name, leaf.summary, "A py_trees behaviour.", settings, _stated(facts))
    bundled = re.match(r"feelway\.skills\.(\w+)\.", getattr(leaf.function, "__module__", None) or "")
    if leaf.is_condition:
        facts = {"answers": "yes by succeeding, and no by failing", **facts}
    facts |= _result(leaf)
    topic = bundled[1] if bundled else ""
    unexplained = UNUSED if topic == NAV2 else ""
    settings = tuple(
        _setting(each, leaf.explain(name) or unexplained) for name, each in leaf.parameters.items()
    )
    texts = leaf.name, leaf.summary, leaf.details
    return Entry("skill", *texts, settings, _stated(facts), topic=topic, condition=leaf.is_condition)


def _result(skill: Skill[..., object]) -> Iterator[tuple[str, str]]:
    if skill.names_outputs:
        yield (
            "outputs",
            ", ".join(f"{name} ({show_type(output_type(skill, name))})" for name in skill.outputs),
        )
        return
    if skill.result is NoneType or (skill.is_condition and skill.result is bool):
        return
    result = type_of(skill.result)
    yield ("saves", f"{skill.saves}: {show_type(result)}") if skill.saves else ("returns", show_type(result))
    if isinstance(record := present(result), Record):
        fields = fields_of(record.python).items()
        yield "fields", ", ".join(f"{name} ({show_type(each)})" for name, each in fields)


def _setting(parameter: Parameter, meaning: str) -> Setting:
    wanted = wanted_by(parameter)
    notes = [show_type(wanted), *show_bounds(bounds_of(parameter.annotation), wanted)]
    default = None if parameter.required else show_value(parameter.default, wanted)
    return Setting(parameter.name, ", ".join(notes + ["live"] * parameter.live), default, meaning)


def _stated(facts: Mapping[str, str]) -> dict[str, str]:
    return {label: text for label, text in facts.items() if text}
