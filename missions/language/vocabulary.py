"""What each name in a tree means."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache, cached_property
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

import feelway.behaviours
import feelway.skills
from feelway.formats.errors import InputError, suggest
from feelway.formats.names import fold_name, match_name
from feelway.missions.language.importing import installed_leaves
from feelway.missions.language.kinds import ALIASES, KINDS, RESERVED_KINDS, Kind
from feelway.missions.language.plugins import Leaf
from feelway.missions.language.tree import Callee, Definition, Unimplemented
from feelway.skills.catalogue import bundled_skills
from feelway.skills.skill import Skill

T = TypeVar("T")

BEHAVIOURS = Path(feelway.behaviours.__file__).parent / "library"

EXPRESSION_PATTERN = r"[$<>]|[=!]="

_RESERVED = ("name", "save_as")
# What people bring from other tools, and would not find by its spelling.
_KNOWN_ELSEWHERE = {
    "inverter": "invert",
    "not": "invert",
    "sleep": "wait",
    "timer": "wait",
    "loop": "repeat",
    "for": "for_each",
    "print": "log",
    "condition": "check",
    "script": "set",
    "set_blackboard": "set",
    "one_shot": "run_once",
    "retry_until_successful": "retry",
    "if_then_else": "if",
    "always_success": "succeed",
    "always_failure": "fail",
    "success": "succeed",
    "failure": "fail",
    "assert": "check",
    "recovery_node": "recovery",
    "pipeline_sequence": "pipeline",
    "rate_controller": "rate",
    "sequence_star": "sequence_with_memory",
}
# Keys that have slipped out of their place, to where a node should be.
_PLACES = {
    **{
        key: f"It is a key of '{kind.name}': indent it under that, with no '- '"
        for kind in reversed([*KINDS.values()])
        for key in (*kind.branches, *kind.options)
        if key not in _KNOWN_ELSEWHERE
    },
    "do": "It is a key of the node above it: indent it under that, with no '- '",
    **dict.fromkeys(("child", "children"), "A node's children go in a list, or under its 'do'"),
    **dict.fromkeys(
        ("tree", "expect", "world", "robot", "parameters", "plugins", "include", "behaviours"),
        "It is a key of the mission: write it with no indentation and no '- '",
    ),
}


def bundled_behaviours() -> dict[str, Path]:
    """The file of each bundled behaviour, by its name."""
    return {fold_name(path.stem): path for path in sorted(BEHAVIOURS.glob("*.yaml"))}


@cache
def _listings() -> dict[str, str]:
    paths = sorted(Path(feelway.skills.__file__).parent.glob("*/__init__.py"))
    return {path.parent.name: path.read_text(encoding="utf-8") for path in paths}


def bundled_skill(name: str) -> Skill[..., Any] | None:
    """One bundled skill. Only the group that lists it is imported, which keeps start-up short."""
    for group, listing in _listings().items():
        if f'"{name}"' in listing:
            found = getattr(import_module(f"feelway.skills.{group}"), name, None)
            if isinstance(found, Skill):
                return found
    return None


def is_expression(text: str) -> bool:
    """Whether text that stands where a node should is a condition, such as `$n < 3`."""
    return re.search(EXPRESSION_PATTERN, text) is not None


def kind_named(name: str) -> Kind | None:
    known = match_name(name, KINDS) or ALIASES.get(match_name(name, ALIASES) or "")
    return KINDS[known] if known else None


class Vocabulary:
    """Names are looked up in the language, the mission, its plugins, Feelway and other packages, in turn.

    So a later release's new skill never changes what a mission that defines the same name does.
    """

    def __init__(self, read_bundled: Callable[[str, Path], Definition], *, entry_points: bool) -> None:
        self._read_bundled = read_bundled
        self._entry_points = entry_points
        self._own: dict[str, Callee] = {}
        self._own_by_letters: dict[str, Callee] = {}
        #: The nodes that are only declared, and the behaviours of XML's dialect, by their names as written.
        self.exact: dict[str, Definition | Unimplemented] = {}
        self._found: dict[tuple[str, bool], Kind | Callee | None] = {}
        self._bundled: dict[str, Definition] = {}
        self._behaviour_files = bundled_behaviours()
        #: Follows the message about an unknown node.
        self.note = ""
        #: The skills of plugins that are not run. A bundled one of the same name must not act in their place.
        self.withheld: set[str] = set()
        #: What plugins define and do not offer, each with what to do about that.
        self.unoffered: dict[str, str] = {}

    def add(self, callee: Callee) -> None:
        """Take in one of the mission's own behaviours or its plugins' skills. Raises InputError."""
        name = fold_name(callee.name)
        if name in RESERVED_KINDS or name in ALIASES or name in _RESERVED:
            raise InputError(f"'{callee.name}' is a word of the language. Choose another name")
        if isinstance(callee, Skill) and _is_bundled(callee):
            return
        self._found.clear()
        earlier = self._own.setdefault(name, callee)
        self._own_by_letters.setdefault(name.replace("_", ""), callee)
        if earlier is not callee:
            place = f"at {earlier.location}" if isinstance(earlier, Definition) else "by a plugin"
            raise InputError(f"'{callee.name}' is already defined {place}. Rename one of the two")

    def declare(self, meaning: Definition | Unimplemented) -> None:
        """Take in a name whose spelling matters, as an ID's does in XML. Raises InputError."""
        name = meaning.name
        self._found.clear()
        if name in RESERVED_KINDS or name in _RESERVED:
            raise InputError(f"'{name}' is a word of the language. Choose another name")
        if (earlier := self.exact.setdefault(name, meaning)) is not meaning:
            raise InputError(f"'{name[:60]}' is already defined at {earlier.location}. Rename one of the two")

    def slip_for(self, name: str, more: Iterable[str]) -> str:
        """A remark in brackets, if an ID is so like one of these, or a skill's, that it may be a slip."""
        skills = (each.title().replace("_", "") for each in (*self._own, *bundled_skills()))
        close = difflib.get_close_matches(name[:80], [*more, *skills], 1, 0.88)
        return f" (did you mean '{close[0]}'?)" if close else f" ({self.note})" if self.note else ""

    def find(self, name: str, *, bundled_only: bool = False) -> Kind | Callee | None:
        """What a name means, in any spelling. A bundled behaviour sees only what is bundled."""
        key = name, bundled_only
        if key not in self._found:
            self._found[key] = self._look_up(name, bundled_only)
        return self._found[key]

    def known(self, name: str) -> Kind | Callee | None:
        """The language's or the mission's own meaning of a name, if quickly seen. It loads nothing."""
        folded = fold_name(name[:200])
        if exact := self.exact.get(name):
            return exact if isinstance(exact, Definition) else None
        return self._own.get(folded) or KINDS.get(ALIASES.get(folded, folded))

    def hidden_by(self, declared: Unimplemented) -> Callee | None:
        """The mission's own skill or behaviour that the name would mean, were it not declared."""
        return self._own_by_letters.get(fold_name(declared.name[:200]).replace("_", ""))

    def passed_over(self, name: str) -> str | None:
        """Why a name does not mean what a plugin defines under it, if one does."""
        return None if self.known(name) else _spelt(fold_name(name[:200]), self.unoffered)

    def unknown(self, name: str) -> tuple[str, str | None]:
        """The message for a name that means nothing, and the name that was probably meant."""
        if fold_name(name[:200]) in self.withheld:
            return f"unknown node '{name[:60]}': it is a plugin's skill, and plugins are turned off", None
        if why := self.passed_over(name):
            return f"unknown node '{name[:60]}'. {why}", None
        meant = _KNOWN_ELSEWHERE.get(fold_name(name[:80]))
        advice = f"Did you mean '{meant}'?" if meant else suggest(fold_name(name[:80]), self.names)
        if advice.startswith("Did you mean"):
            meant = advice.split("'")[1]
        else:
            advice = "If it is your own, name its file under 'plugins'. See the others with: feelway list"
        if place := _PLACES.get(fold_name(name[:80])):
            advice, meant = place, None
        elif is_expression(name) and ":" not in name and not self.find(name.split()[0]):
            advice, meant = "To test a value, write 'check: ' before it", None
        elif ":" in name:
            advice, meant = "Put a space after the ':'", None
        elif (first := name.split()[:1]) and first != [name] and " - " not in name and self.find(first[0]):
            advice, meant = f"Put a ':' after '{first[0]}'", None
        elif " - " in name or name.startswith("-"):
            advice, meant = "Start each node with '- ' on a line of its own, all indented alike", None
        notes = "".join(f" ({note})" for note in (self.note, *self._installed[1]) if note)
        return f"unknown node '{name[:60]}'. {advice}{notes}", meant

    @cached_property
    def names(self) -> list[str]:
        return [
            *KINDS,
            *self._own,
            *self.exact,
            *bundled_skills(),
            *self._behaviour_files,
            *self._installed[0],
        ]

    @property
    def own(self) -> list[Callee | Unimplemented]:
        """What the mission, its includes and its plugins define or declare."""
        return [*self._own.values(), *self.exact.values()]

    def everything(self) -> dict[str, Callee]:
        """All that can be called. This imports every skill."""
        found = {name: self.find(name) for name in self.names}
        return {name: each for name, each in found.items() if each and not isinstance(each, Kind)}

    def savers(self, key: str) -> list[str]:
        """The skills that save under a key, and the mission's own behaviours that do."""
        return self._savers.get(key, [])

    @cached_property
    def _savers(self) -> dict[str, list[str]]:
        savers: dict[str, list[str]] = {}
        for name, each in (bundled_skills() | self._own).items():
            keys = each.saves if isinstance(each, Definition) else getattr(each, "outputs", ())
            for key in () if getattr(each, "whole_output", "") else keys:
                savers.setdefault(key, []).append(name)
        return savers

    def _look_up(self, name: str, bundled_only: bool) -> Kind | Callee | None:
        folded = fold_name(name[:200])
        own = {} if bundled_only else self._own
        if folded in self.withheld and not (bundled_only or folded in own or folded in RESERVED_KINDS):
            return None
        exact = {} if bundled_only else {n: e for n, e in self.exact.items() if isinstance(e, Definition)}
        found = exact.get(name) or own.get(folded) or KINDS.get(folded)
        found = found or bundled_skill(folded) or self._behaviour(folded)
        if found or len(name) > 200:
            return found
        found = kind_named(name) or (self._own_by_letters.get(folded.replace("_", "")) if own else None)
        found = found or _spelt(name, own) or _spelt(name, bundled_skills())
        found = found or self._behaviour(match_name(name, self._behaviour_files) or "")
        return found or (None if bundled_only else _spelt(name, exact) or _spelt(name, self._installed[0]))

    def _behaviour(self, name: str) -> Definition | None:
        if name in self._behaviour_files and name not in self._bundled:
            self._bundled[name] = self._read_bundled(name, self._behaviour_files[name])
        return self._bundled.get(name)

    @cached_property
    def _installed(self) -> tuple[dict[str, Leaf], list[str]]:
        # Searching the installed packages is slow, so it waits for a name that nothing else explains.
        leaves, faults = installed_leaves() if self._entry_points else ([], [])
        return {fold_name(leaf.name): leaf for leaf in leaves}, faults


def _is_bundled(skill: Skill[..., object]) -> bool:
    return skill.function.__module__.startswith("feelway.skills.") and bundled_skill(skill.name) is skill


def _spelt(name: str, known: Mapping[str, T]) -> T | None:
    return known.get(match_name(name, known) or "")
