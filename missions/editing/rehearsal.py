"""What the worker does with the mission as it stands on the disk: check it, and run it or trial it."""

import os
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from feelway.behaviours.tree import outline_of
from feelway.formats.errors import InputError, Problem
from feelway.formats.recording.batching import BatchingJournal
from feelway.formats.recording.events import Batch, Event, Recording, Track
from feelway.formats.recording.header import Header, Outline
from feelway.missions.authoring.catalogue import Catalogue
from feelway.missions.checking import Circumstances, check_run
from feelway.missions.editing.findings import Report, node_facts
from feelway.missions.editing.palette import Term, callee_term, declared_term
from feelway.missions.language.arguments import takes_path, wanted_by
from feelway.missions.language.calls import OUTPUTS
from feelway.missions.language.findings import Abandoned, Findings
from feelway.missions.language.loading import Checked, Ingredients, Plugins, read_and_check
from feelway.missions.language.tree import Definition, Unimplemented
from feelway.missions.mission import Mission
from feelway.missions.running.document import abridged_document
from feelway.missions.running.header import header_to_draw
from feelway.missions.running.interrupts import Interrupts
from feelway.missions.running.options import Settings
from feelway.missions.running.runner import run_mission
from feelway.missions.running.staging import draw_world
from feelway.missions.trials.progress import Progress
from feelway.missions.trials.runs import Run
from feelway.missions.trials.scheduler import Scheduler
from feelway.robots.description import Description
from feelway.robots.parts.ros2 import ROS2
from feelway.viewer.html import pack_recording
from feelway.worlds.loading import WorldTemplate, open_world
from feelway.worlds.world import World

#: In wall seconds: how often a run is looked at, to see whether it is time to show it as far as it has got.
LOOKING = 0.2
#: How often a trial says how far it has got, and how many seeds it lists for each kind of failure.
TRIAL_PERIOD, MOST_SEEDS = 0.3, 100

#: Sends the session a kind of news, and the news.
Post = Callable[[str, Any], None]


@dataclass(frozen=True)
class Conditions:
    """The flags of a run, as text. The backend is not among them: it is always the kinematic simulator."""

    world: str | None = None
    robot: str | None = None
    start: str | None = None
    goal: str | None = None
    noise: str = "none"
    seed: int = 0
    max_time: str | None = None
    parameters: Mapping[str, str] = field(default_factory=dict)
    mock: Mapping[str, str] = field(default_factory=dict)
    mock_unknown: str | None = None

    @property
    def options(self) -> dict[str, Any]:
        """Those that `Settings` takes."""
        others = ("world", "robot", "parameters")
        return {name: value for name, value in vars(self).items() if name not in others} | {"backend": "sim"}


@dataclass(frozen=True)
class Job:
    """A mission to check, and to run or trial.

    Attributes:
        blank: Whether the file holds nothing yet.
        runs: How many, for a trial.
    """

    number: int
    path: Path
    conditions: Conditions
    plugins: Plugins = True
    blank: bool = False
    runs: int = 0


class Rehearsal:
    """One job. Making it reads and checks the mission, which runs its plugins."""

    def __init__(self, job: Job) -> None:
        self._job, self._findings, self._ingredients = job, Findings(), Ingredients()
        self._robot: Description | None = None
        self._template: WorldTemplate | None = None
        self._checked: Checked | None = None
        with suppress(Abandoned), self._findings.collecting():
            source = {"tree": "succeed"} if job.blank else job.path
            self._checked = read_and_check(source, self._ingredients, self._findings, job.plugins)
            if self._checked:
                self._check(self._checked)
        self._stand_ins = dict(_stand_ins(self._checked.program.main, set())) if self._checked else {}

    def _check(self, checked: Checked) -> None:
        conditions, program = self._job.conditions, checked.program
        with self._findings.collecting():
            self._robot = checked.robot(conditions.robot)
        with self._findings.collecting():
            self._template = open_world(conditions.world or program.world)
        circumstances = Circumstances(
            world=self._template or conditions.world,
            robot=self._robot or conditions.robot,
            parameters=conditions.parameters,
            start=conditions.start,
            goal=conditions.goal,
        )
        check_run(checked, circumstances, self._findings)

    def report(self) -> Report:
        if self._checked is None:
            return Report(self._findings.problems)
        program, facts = self._checked.program, [] if self._job.blank else node_facts(self._checked)
        own = [
            declared_term(each)
            if isinstance(each, Unimplemented)
            else callee_term(each, self._robot, program.main.file.path)
            for each in program.vocabulary.own
        ]
        terms = [*_installed_terms(self._robot, self._job.plugins is not False), *own]
        return Report(self._findings.problems, terms, facts, self._stand_ins)

    def run(self, post: Post, interrupts: Interrupts, glimpse: float) -> None:
        """Posts the run, or if there can be none, the world alone.

        A run that has not ended after `glimpse` seconds of processor time is posted as it stands, and again
        each time that it has taken twice as long.
        """
        world = None
        try:
            settings = Settings.of(self._job.conditions.options)
            if self._template and self._robot:
                world = draw_world(self._template, self._robot, settings)
            if world and not self._findings.errors and not self._job.blank:
                self._run(world, post, interrupts, glimpse)
                return
            problems: tuple[Problem, ...] = ()
        except InputError as error:
            problems = error.problems
        packed = None
        if world and self._robot:
            header = header_to_draw("", Outline("", "", ""), world, self._robot, settings.seed)
            packed = pack_recording(Recording(header))
        post("run", {"packed": packed, "state": "none", "problems": problems})

    def _mission(self) -> Mission:
        self._findings.raise_errors()
        if self._checked is None or self._job.blank or not self._checked.program.has_tree:
            raise InputError("there is no tree to run. Add a node")
        return Mission(self._checked, self._ingredients, (), {}, self._job.plugins is not False)

    def _options(self) -> dict[str, Any]:
        options = self._job.conditions.options
        if (checked := self._checked) and self._robot and options["mock_unknown"] is None:
            is_declared = any(isinstance(each, Unimplemented) for each in checked.program.vocabulary.own)
            options["mock_unknown"] = (
                "success" if is_declared or checked.lacking(checked.needs, self._robot) else None
            )
        return options | {"mock": dict.fromkeys(self._stand_ins, "success") | dict(options["mock"])}

    def _run(self, world: World, post: Post, interrupts: Interrupts, glimpse: float) -> None:
        conditions = self._job.conditions
        plan = self._mission().plan(
            world=WorldTemplate(world), robot=self._robot, parameters=conditions.parameters
        )
        # The check has warned of what the robot cannot sense.
        plan = replace(plan, senses=())
        header = header_to_draw(plan.name, outline_of(plan.build()), world, plan.robot, conditions.seed)
        journal = _Gatherer(replace(header, options={"backend": "sim"}), post, glimpse)
        try:
            result = run_mission(plan, None, None, interrupts, journal=journal, **self._options())
        finally:
            journal.finish()
        if result.status != "interrupted":
            packed = pack_recording(journal.recording(abridged_document(result)))
            post("run", {"packed": packed, "state": "ended", "problems": result.warnings})

    def trial(self, post: Post) -> None:
        conditions = self._job.conditions
        options = self._options() | {
            "world": self._template,
            "robot": self._robot,
            "parameters": conditions.parameters,
        }
        # One core is left for the page and its runs.
        jobs = max(1, (os.cpu_count() or 1) - 1)
        progress = _TrialProgress(post)
        progress.scheduler = Scheduler(self._mission(), self._job.runs, options | {"jobs": jobs}, progress)
        progress.warnings = [problem.message for problem in progress.scheduler.warnings]
        progress.scheduler.run()
        progress.post(ended=True)


class _Gatherer(BatchingJournal):
    """Keeps a whole run in memory, and posts it as it stands from time to time if it is a long one.

    That slows it, so a run that is only waiting its turn on a busy machine does not count as long.
    """

    def __init__(self, header: Header, post: Post, glimpse: float) -> None:
        super().__init__(LOOKING)
        self._header, self._post = header, post
        self._heard: list[Event] = []
        self._tracks: dict[str, list[Track]] = {}
        self._began, self._due = time.process_time(), glimpse
        self._finished = False
        self.start()

    def write(self, batch: Batch) -> None:
        self._heard += batch.events
        for channel, track in batch.tracks.items():
            self._tracks.setdefault(channel, []).append(track)

    def flush(self) -> None:
        super().flush()
        with self._writing:
            if time.process_time() - self._began >= self._due and not self._finished:
                self._post(
                    "run",
                    {"packed": pack_recording(self.recording(None)), "state": "running", "problems": ()},
                )
                self._due = 2 * (time.process_time() - self._began)

    def finish(self) -> None:
        self._finished = True
        self.stop()

    def recording(self, result: Mapping[str, Any] | None) -> Recording:
        tracks = {channel: Track.joined(pieces) for channel, pieces in self._tracks.items()}
        return Recording(self._header, self._heard, tracks, result)


class _TrialProgress(Progress):
    scheduler: Scheduler

    def __init__(self, post: Post) -> None:
        self.warnings: list[str] = []
        self._post, self._posted = post, 0.0

    def count(self, run: Run) -> None:
        if time.monotonic() - self._posted > TRIAL_PERIOD:
            self.post(ended=False)

    def post(self, *, ended: bool) -> None:
        trial = self.scheduler.so_far()
        failures = [
            {"status": each.status, "node": each.node, "reason": each.reason, "count": each.count}
            | {"seeds": list(map(str, each.seeds[:MOST_SEEDS]))}
            for each in trial.failures
        ]
        figures = {name: getattr(trial, name) for name in ("runs", "successes", "collisions", "interval")}
        warnings = [*self.warnings, *(each.message for each in trial.warnings)]
        self._post(
            "trial",
            {**figures, "failures": failures, "warnings": warnings, "state": "ended" if ended else "running"},
        )
        self._posted = time.monotonic()


def _stand_ins(definition: Definition, seen: set[Definition]) -> Iterator[tuple[str, str]]:
    """The skills below a tree that would reach outside the simulator, and how."""
    seen.add(definition)
    for node in definition.body.walk():
        callee = node.callee
        if isinstance(callee, Definition):
            yield from _stand_ins(callee, seen) if callee not in seen else ()
        elif callee and ROS2 in callee.uses:
            yield callee.name, "talks to ROS 2"
        elif callee and any(
            takes_path(wanted_by(each)) for name, each in callee.parameters.items() if name in OUTPUTS
        ):
            yield callee.name, "writes a file"


#: By robot. There are many, and they do not change while the worker lives.
_INSTALLED: dict[str, list[Term]] = {}


def _installed_terms(robot: Description | None, plugins: bool) -> list[Term]:
    """The skills and behaviours that any mission may call."""
    key = repr(robot)
    if key not in _INSTALLED:
        _INSTALLED[key] = [
            callee_term(each, robot, "") for each in Catalogue(plugins=plugins).callees.values()
        ]
    return _INSTALLED[key]
