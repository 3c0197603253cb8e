"""The work of a trial, wherever it is done: what a worker is given, and what it makes of each task."""

import dataclasses
import itertools
import math
import os
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from feelway.behaviours.errors import describe_error
from feelway.formats.errors import InputError, Problem
from feelway.formats.journal import Journal
from feelway.formats.plain import plain
from feelway.missions.running.plan import Plan
from feelway.missions.running.result import Result
from feelway.missions.running.runner import run_mission
from feelway.missions.trials.cases import Case
from feelway.missions.trials.coverage import Visits
from feelway.missions.trials.options import Measure
from feelway.missions.trials.runs import Run
from feelway.motion.geometry import Pose
from feelway.worlds.loading import WorldTemplate
from feelway.worlds.world import World


@dataclass(frozen=True)
class Job:
    """All that a worker is sent, once.

    Attributes:
        first_seed: Bad input in this run stops the trial. In another it is that seed's bad luck.
        timeout: For how many seconds a run's clock may stand still.
    """

    cases: Sequence[Case]
    first_seed: int
    timeout: float
    measure: Measure | None = None


class Task(NamedTuple):
    """One run to do.

    Attributes:
        case: Its index in the job.
        world: In place of the one that the seed draws.
        changes: Run options in place of the case's.
        replay: Whether to make its replay page.
    """

    case: int
    seed: int
    world: World | None = None
    changes: Mapping[str, Any] | None = None
    replay: bool = False


class Done(NamedTuple):
    """A task's run, and its replay page if it was to have one and could."""

    case: int
    run: Run
    page: str | None = None


class Crew(AbstractContextManager["Crew"], Protocol):
    """Does a job's tasks. Leaving its context ends whatever it started."""

    def perform(self, tasks: Iterable[Task]) -> Iterator[Done]:
        """Each task's run, as it ends. Tasks are taken only as they are needed."""


class Performer:
    """The crew that is this process."""

    def __init__(self, job: Job) -> None:
        self._job = job
        # The trial warns of blind spots once, and its runs do not.
        self._plans = [dataclasses.replace(case.plan(), senses=()) for case in job.cases]
        self._trees = [case.outline() for case in job.cases]
        self._started = 0
        self._now: float | None = None

    @property
    def pulse(self) -> tuple[int, float | None]:
        """How many runs have begun, and the last one's clock: None until it ticks."""
        return self._started, self._now

    def __enter__(self) -> "Performer":
        return self

    def __exit__(self, *raised: object) -> None:
        pass

    def perform(self, tasks: Iterable[Task]) -> Iterator[Done]:
        return map(self.do, tasks)

    def do(self, task: Task) -> Done:
        self._started, self._now = self._started + 1, None
        plan, options = self._plans[task.case], self._job.cases[task.case].options | dict(task.changes or {})
        if task.world is not None:
            plan = dataclasses.replace(plan, world=WorldTemplate(task.world))
        if not task.replay:
            return Done(task.case, self._run(task, plan, options))
        with tempfile.TemporaryDirectory() as folder:
            path = os.path.join(folder, "replay.html")
            run = self._run(task, plan, options | {"html": path})
            if not os.path.exists(path):
                return Done(task.case, run)
            with open(path, encoding="utf-8") as page:
                return Done(task.case, run, page.read())

    def _run(self, task: Task, plan: Plan, options: dict[str, Any]) -> Run:
        visits, began = Visits(self._trees[task.case]), time.process_time()
        counted = task.world is None and not task.replay
        try:
            result = run_mission(plan, None, self._hear_time, seed=task.seed, journal=visits, **options)
        except InputError as error:
            if counted and task.seed == self._job.first_seed:
                raise
            return lost_run(task, str(error))
        if result.status == "interrupted":
            raise KeyboardInterrupt
        cpu_time = time.process_time() - began
        return _run_of(result, visits, cpu_time, self._measures(result) if counted else {})

    def _hear_time(self, now: float) -> None:
        self._now = now

    def _measures(self, result: Result) -> dict[str, Any]:
        try:
            measures = self._job.measure(result) if self._job.measure else None
        except Exception as error:
            raise InputError(f"measure failed on seed {result.seed}: {describe_error(error)}") from error
        if not isinstance(measures, Mapping | None):
            raise InputError(f"measure must return a mapping such as {{'error': 0.02}}, not {measures!r:.60}")
        told: dict[str, Any] = plain(measures or {})
        if taken := told.keys() & {
            *Run.__annotations__.keys() - {"warnings"},
            "success_rate",
            "case",
            "command",
            "x",
            "y",
            "heading",
        }:
            raise InputError(f"measure: every run has a '{min(taken)}' already. Choose another name")
        return told


def lost_run(task: Task, cause: str) -> Run:
    """The run of a task that gave no result."""
    return Run(task.seed, "error", cause, _cause=cause)


def _with_place(warning: Problem) -> str:
    return str(plain(f"{warning.location}: {warning.message}" if warning.location else warning.message))


def _run_of(result: Result, visits: Journal, cpu_time: float, measures: dict[str, Any]) -> Run:
    run = Run(
        seed=result.seed,
        status=result.status,
        reason=plain(result.reason),
        node=plain(result.blamed),
        ticks=result.ticks,
        sim_time=result.sim_time,
        measures=measures,
        cpu_time=cpu_time,
        _cause=plain(result.ending.cause),
        _visits=str(visits),
        warnings=tuple(map(_with_place, result.warnings)),
    )
    if (truth := result.truth) is None:
        return run
    places = [*((x, y) for _, x, y, _ in truth.path), truth.pose[:2]]
    return dataclasses.replace(
        run,
        pose=Pose(*map(float, truth.pose)),
        path_length=math.fsum(itertools.starmap(math.dist, itertools.pairwise(places))),
        collisions=int(truth.collisions),
        fell=bool(truth.fell),
        peak_force=plain(float(truth.peak_force)),
    )
