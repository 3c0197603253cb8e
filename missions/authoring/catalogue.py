"""Everything that a mission or a command can name."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

from feelway.formats.documents import Document
from feelway.formats.errors import InputError, suggest
from feelway.formats.names import fold_name, match_name
from feelway.formats.sources import bundled_names, find_file, kind_of
from feelway.formats.yaml_reader import read_yaml
from feelway.missions.authoring.entries import (
    NAV2,
    Entry,
    callee_entry,
    definition_entry,
    first_sentence,
    node_entry,
)
from feelway.missions.authoring.parts import part_entries, robot_facts
from feelway.missions.authoring.terms import term_entries
from feelway.missions.language import files
from feelway.missions.language.findings import Findings
from feelway.missions.language.kinds import KINDS
from feelway.missions.language.loading import Checked, Ingredients
from feelway.missions.language.tree import Callee, Definition
from feelway.missions.language.vocabulary import kind_named
from feelway.missions.reading import read_mission
from feelway.motion.geometry import Pose, Target
from feelway.robots import gaits, opening
from feelway.robots import loading as robots
from feelway.worlds import loading as worlds

CATEGORIES = ("nodes", "skills", "behaviours", "missions", "worlds", "robots", "gaits", "backends")

# Feelway's own are described here, so that listing them imports no physics engine.
_BACKENDS = {
    "ros2": "A robot that speaks ROS 2, through your own rclpy. Source ROS 2's setup file first.",
    "sim": "A quick kinematic simulator with spring contacts. It is the default.",
    "mujoco": "Rigid-body physics, in which the robot can slip and fall. It needs feelway[mujoco].",
}


def category_named(written: str) -> str:
    """One of the CATEGORIES, from any spelling or the singular. Raises InputError."""
    if known := match_name(written, CATEGORIES) or match_name(f"{written}s", CATEGORIES):
        return known
    raise InputError(f"there is no list of '{written[:60]}'. {suggest(written, CATEGORIES)}")


class Catalogue:
    """What is bundled and installed, and with a `mission`, that mission's own behaviours and plugins."""

    def __init__(self, mission: str | None = None, *, plugins: bool = True) -> None:
        self._mission, self._plugins = mission, plugins

    @cached_property
    def callees(self) -> dict[str, Callee]:
        """Every skill and behaviour, by name."""
        reader = self._read(self._mission or {"tree": "succeed"}).reader
        found = reader.vocabulary.everything()
        reader.read_bodies()
        return dict(sorted(found.items()))

    def entries(self, category: str) -> list[Entry]:
        """Those of one of the CATEGORIES, by topic."""
        entries = (make() for make in self._makers(category).values())
        return sorted(entries, key=lambda entry: (entry.topic == NAV2, entry.topic))

    def describe(self, name: str) -> list[Entry]:
        """Everything of this name, or else the file at this path. Raises InputError."""
        kind = kind_named(name)
        makers = [self._makers(category) for category in CATEGORIES]
        wanted = kind.name if kind else name
        spelt = [(known, each[known]) for each in makers if (known := match_name(wanted, each))]
        if not any(known == wanted for known, _ in spelt) and not os.path.isfile(name):
            terms = term_entries(self.callees) | part_entries()
            makers.append(_deferred(terms, terms.__getitem__))
            term = match_name(name, terms) or match_name(f"${name}", terms)
            if term and (term == name or not spelt):
                return [terms[term]]
        if spelt:
            # The mission `map-room` and a skill `map_room` are told apart by how they are written.
            return [make() for known, make in spelt if known == wanted] or [make() for _, make in spelt]
        if os.path.exists(name) or Path(name).suffix or len(Path(name).parts) > 1:
            return [self._file_entry(find_file(name, "YAML"))]
        advice = suggest(fold_name(name[:80]), [known for each in makers for known in each])
        if not advice.startswith("Did"):
            advice = "For a skill of your own, add --mission FILE. See what there is with: feelway list"
        raise InputError(f"nothing is called '{name[:60]}'. {advice}")

    def _makers(self, category: str) -> Mapping[str, Callable[[], Entry]]:
        """The entries are made on demand, for loading every world to describe one skill would be slow."""
        if category == "nodes":
            return _deferred(KINDS, lambda name: node_entry(KINDS[name]))
        if category in ("skills", "behaviours"):
            written = {name for name, each in self.callees.items() if isinstance(each, Definition)}
            names = (name for name in self.callees if (name in written) == (category == "behaviours"))
            return _deferred(names, lambda name: callee_entry(self.callees[name]))
        if category == "backends":
            return _deferred(opening.backend_names(), _backend_entry)
        library, make = self._libraries[category]
        return _deferred(bundled_names(library), lambda name: make(library / f"{name}.yaml"))

    @property
    def _libraries(self) -> Mapping[str, tuple[Path, Callable[[Path], Entry]]]:
        return {
            "missions": (files.LIBRARY, self._mission_entry),
            "worlds": (worlds.LIBRARY, _world_entry),
            "robots": (robots.LIBRARY, _robot_entry),
            "gaits": (gaits.LIBRARY, _gait_entry),
        }

    def _file_entry(self, path: Path) -> Entry:
        kind = kind_of(read_yaml(path)) or "mission"
        return self._libraries["worlds" if kind == "ROS map" else f"{kind}s"][1](path)

    def _mission_entry(self, path: Path) -> Entry:
        checked = self._read(path)
        program, name = checked.program, path.stem if path.parent == files.LIBRARY else str(path)
        entry = definition_entry("mission", program.main)
        facts = {
            "robot": _named(program.robot, robots.DEFAULT_ROBOT),
            "world": _named(program.world, "an empty floor"),
            **entry.facts,
        }
        if program.expectations:
            facts["expects"] = "; ".join(each.text for each in program.expectations)
        world = worlds.load_world(program.world) if checked.needs.goal_read_at else None
        needed = [f" --set {each.name}=..." for each in entry.arguments if each.default is None]
        example = f"feelway run {name}{' --goal 2,1' if world and not world.goal else ''}{''.join(needed)}"
        return replace(entry, name=name, summary=entry.summary or entry.name, facts=facts, example=example)

    def _read(self, source: files.MissionSource) -> Checked:
        findings = Findings()
        checked = read_mission(source, Ingredients(), findings, self._plugins)
        # Someone who is mending a mission still wants to look its skills up.
        if checked is None or (source != self._mission and findings.errors):
            raise InputError.of(findings.problems)
        return checked


def _deferred(names: Iterable[str], make: Callable[[str], Entry]) -> dict[str, Callable[[], Entry]]:
    return {name: partial(make, name) for name in names}


def _named(document: Document | None, otherwise: str) -> str:
    if document is None or document.value is None:
        return otherwise
    return document.value if isinstance(document.value, str) else "written in the mission"


def _from_file(kind: str, path: Path, facts: Mapping[str, str]) -> Entry:
    summary, details = first_sentence(str(read_yaml(path).value.get("description") or ""))
    return Entry(kind, path.stem, summary, details, facts=facts, file=path)


def _world_entry(path: Path) -> Entry:
    template = worlds.open_world(path)
    facts = {"random": "drawn afresh from each run's seed"}
    if not template.is_random:
        world = template.draw()
        facts = {"shapes": str(len(world.shapes)), "start": _place(world.start)}
        facts |= {"goal": _place(world.goal)} if world.goal else {}
        facts |= {"plane": world.plane} if world.plane != "horizontal" else {}
    return _from_file("world", path, facts)


def _place(place: Pose | Target) -> str:
    heading = "" if place.heading is None else f", {math.degrees(place.heading):g} deg"
    return f"[{place.x:g}, {place.y:g}{heading}]"


def _robot_entry(path: Path) -> Entry:
    return _from_file("robot", path, robot_facts(robots.load_robot(path)))


def _gait_entry(path: Path) -> Entry:
    gait = gaits.load_gait(path)
    facts = {
        "step": f"{gait.step_length:g} m in {gait.step_time:g} s",
        "hip height": f"{gait.hip_height:g} m",
    }
    return _from_file("gait", path, facts)


def _backend_entry(name: str) -> Entry:
    from importlib.metadata import entry_points

    offered = (f"Opened by {each.value}." for each in entry_points(group=opening.ENTRY_POINT, name=name))
    return Entry("backend", name, *first_sentence(_BACKENDS.get(name) or next(offered)))
