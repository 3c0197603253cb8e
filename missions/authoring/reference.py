"""Writes docs/reference.md: python -m feelway.missions.authoring.reference docs/reference.md"""

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from feelway.formats.units import UNITS, Quantity
from feelway.formats.writing import write_atomically
from feelway.missions.authoring.catalogue import Catalogue
from feelway.missions.authoring.entries import NAV2, UNUSED, Entry
from feelway.missions.authoring.signatures import show_type
from feelway.missions.authoring.terms import function_entries
from feelway.missions.language.checker.keys import SHARED_TYPES
from feelway.missions.language.expectations import END_KEYS
from feelway.missions.language.expressions.types import Entries, Type
from feelway.missions.language.program import DEFINITION_KEYS, MISSION_KEYS

_HEAD = """\
# Reference

<!-- Generated. To change it, change the code and run:
     python -m feelway.missions.authoring.reference docs/reference.md -->

Every name that a mission can use. `feelway list` and `feelway describe NAME` say the same in a terminal, and
[Missions](missions.md) explains the language.

[File keys](#file-keys) · [Nodes](#nodes) · [Skills](#skills) · [Behaviours](#behaviours) ·
[Missions](#missions) · [Worlds](#worlds) · [Robots](#robots) · [Gaits](#gaits) ·
[Built-in keys](#built-in-keys) · [Functions](#functions) · [Units](#units) ·
[Nav2's skills](#nav2s-skills)"""

_SECTIONS = {
    "nodes": "Each example is a whole node. [Trees](trees.md) gives the fine points of their meaning.",
    "skills": "An argument with no default that is left out is read from the key of its own name. "
    "A *live* one follows the blackboard while the skill runs. A `goal` is where a whole journey ends, "
    "and so comes from `$goal`; a `target` is where one move does. A `?` in this table marks a condition.",
    "behaviours": "Bundled subtrees, called like skills. `feelway describe NAME --source` prints one.",
    "missions": "`--set` changes their parameters.",
}
_NAV2 = (
    "In XML each is named in CamelCase, and its arguments and outputs are its ports. [Nav2](nav2.md) says "
    "how they differ from Nav2's own. A goal, a path or an error code that has not been saved counts as none."
)


def reference() -> str:
    """The whole page, in Markdown. Skills that other packages have installed are left out."""
    return "\n\n".join(_paragraphs(Catalogue(plugins=False))) + "\n"


def _paragraphs(catalogue: Catalogue) -> Iterator[str]:
    yield from (_HEAD, "## File keys")
    for owner, keys in (("Key of a mission", MISSION_KEYS), ("Key of a behaviour", DEFINITION_KEYS)):
        yield table((owner, "Holds"), ((code(key), meaning) for key, meaning in keys.items()))
    for category, lead in _SECTIONS.items():
        entries = [each for each in catalogue.entries(category) if each.topic != NAV2]
        yield from (f"## {category.capitalize()}", lead)
        yield _index(entries)
        for entry in entries:
            yield from _entry(entry)
    for category in ("worlds", "robots", "gaits"):
        rows = ((code(each.name), f"{each.summary} {each.details}") for each in catalogue.entries(category))
        yield from (f"## {category.capitalize()}", table(("Name", "What it is"), rows))
    yield from ("## Built-in keys", "Every node can read these.")
    yield table(("Key", "Holds"), _typed(SHARED_TYPES.items()))
    yield from ("`expect` can also read these.", table(("Key", "Holds"), _typed(END_KEYS.items())))
    functions = ((code(each.example), each.summary) for each in function_entries().values())
    yield from ("## Functions", table(("Function", "Gives"), functions))
    yield from ("## Units", "They combine, as in `deg/s`, `N m` and `m/s^2`.")
    yield table(("Kind", "Spellings", "In SI"), _units())
    entries = [each for each in catalogue.entries("skills") if each.topic == NAV2]
    yield from ("## Nav2's skills", _NAV2, _index(entries))
    for entry in entries:
        unused = ", ".join(each.name for each in entry.arguments if each.meaning == UNUSED)
        used = tuple(each for each in entry.arguments if each.meaning != UNUSED)
        facts = {**entry.facts, **({"also accepts": unused} if unused else {})}
        yield from _entry(replace(entry, arguments=used, facts=facts))


def _index(entries: Sequence[Entry]) -> str:
    links = {
        topic: " · ".join(f"[{entry.name}](#{entry.name}){'?' * entry.condition}" for entry in group)
        for topic, group in groupby(entries, lambda entry: entry.topic)
    }
    rows = ((code(f"feelway.skills.{topic}"), names) for topic, names in links.items())
    return links.get("") or table(("In Python, from", "Skills"), rows)


def _entry(entry: Entry) -> Iterator[str]:
    yield f"### {entry.name}"
    yield escaped(re.sub(r"(?<!\n)\n(?=\w)", " ", f"{entry.summary} {entry.details}".strip()))
    if entry.arguments:
        rows = (
            (code(each.name), each.takes, "" if each.default is None else code(each.default), each.meaning)
            for each in entry.arguments
        )
        yield table(
            ("Parameter" if entry.kind == "mission" else "Argument", "Takes", "Default", "Meaning"), rows
        )
    if entry.facts:
        yield "\n".join(f"- {label.capitalize()}: {escaped(text)}" for label, text in entry.facts.items())
    if entry.example:
        yield f"```yaml\n- {entry.example}\n```" if entry.kind == "node" else f"Try {code(entry.example)}."


def _typed(keys: Iterable[tuple[str, Type]], owner: str = "$") -> Iterator[tuple[str, str]]:
    for key, type_ in keys:
        if isinstance(type_, Entries):
            yield from _typed(type_.entries, f"{owner}{key}.")
        else:
            yield code(f"{owner}{key}"), show_type(type_)


def _units() -> Iterator[tuple[str, str, str]]:
    spellings: dict[Quantity, list[str]] = {}
    for name, unit in UNITS.items():
        spellings.setdefault(unit, []).append(name)
    for (scale, dimension), names in spellings.items():
        yield dimension.name, " ".join(map(code, names)), f"{scale:g} {dimension.unit}"


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    cells = ([escaped(" ".join(cell.split())).replace("|", r"\|") for cell in row] for row in (head, *rows))
    first, *rest = (f"| {' | '.join(row)} |" for row in cells)
    return "\n".join((first, f"|{'---|' * len(head)}", *rest))


def code(text: str) -> str:
    return f"`{text}`"


def escaped(text: str) -> str:
    """Outside code, two dollar signs would start a formula, and a `<` a tag."""
    return re.sub(r"`[^`]*`|[$<*]", lambda found: found[0] if found[0][0] == "`" else f"\\{found[0]}", text)


if __name__ == "__main__":
    write_atomically(sys.argv[1], reference())
