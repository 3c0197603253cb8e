"""One run of a mission, from its options to its result."""

import sys
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from feelway.behaviours.context import Context
from feelway.behaviours.errors import describe_error
from feelway.behaviours.guessing import Guesser
from feelway.behaviours.mocking import stand_in
from feelway.behaviours.tree import attach, outline_of, walk
from feelway.formats.errors import InputError, Problem
from feelway.formats.journal import Journal, Journals, Warned
from feelway.formats.terminal import printable
from feelway.missions.blind_spots import blind_spots, blind_trust
from feelway.missions.floor_plans import give_walls
from feelway.missions.navigator import with_navigator
from feelway.missions.running.connecting import connect, lacking_on
from feelway.missions.running.ending import Ending
from feelway.missions.running.expectations import judge
from feelway.missions.running.faults import draw_from_true_start, inject_failures
from feelway.missions.running.header import header_to_draw, header_to_record
from feelway.missions.running.interrupts import Interrupts
from feelway.missions.running.missing_tracks import MissingTracks
from feelway.missions.running.options import RunOptions, Settings, read_speed
from feelway.missions.running.outputs import Outputs
from feelway.missions.running.pacing import Pacer
from feelway.missions.running.plan import Plan
from feelway.missions.running.progress import Progress
from feelway.missions.running.result import Result
from feelway.missions.running.skill_log import SkillLog
from feelway.missions.running.staging import surroundings_in, unfed_in, world_of
from feelway.missions.running.summary import buts
from feelway.missions.running.ticking import Ticker
from feelway.missions.running.watchdog import Watchdog
from feelway.motion.geometry import Pose
from feelway.robots.backend import Backend, Setup, Truth
from feelway.robots.opening import BackendSource, backend_label, open_backend
from feelway.skills.caveats import Caveats
from feelway.skills.python_warnings import hearing
from feelway.viewer.explain import Story


def run_mission(
    plan: Plan,
    progress: Progress | None = None,
    on_time: Callable[[float], None] | None = None,
    interrupts: Interrupts | None = None,
    /,
    **options: Unpack[RunOptions],
) -> Result:
    """Run it to its end, and leave the robot at rest.

    Bad input raises InputError before the robot moves. Whatever happens after that, an exception or Ctrl-C
    included, is told by the result.

    Args:
        progress: Shows the run.
        on_time: Called with the robot's time whenever that has moved.
        interrupts: The caller's own, if it has more to do before a signal may end the process.
    """
    return _Run(plan, options, progress, on_time, interrupts or Interrupts()).perform()


class _Run:
    def __init__(
        self,
        plan: Plan,
        options: RunOptions,
        progress: Progress | None,
        on_time: Callable[[float], None] | None,
        interrupts: Interrupts,
    ) -> None:
        self._plan, self._options, self._progress, self._on_time = plan, options, progress, on_time
        self._settings = settings = Settings.of(options)
        self._speed = read_speed(options)
        self._drawn = world_of(plan, settings)
        self._world = surroundings_in(self._drawn, settings)
        self._root = root = plan.build()
        give_walls(root, self._drawn)
        self._outline = outline_of(root)
        inject_failures(root, self._world, settings.seed)
        lacking = {
            **unfed_in(self._drawn, plan, settings),
            **lacking_on(settings.backend, root, plan.absent.skills),
        }
        self._unknown = stand_in(
            root, settings.mock, settings.seed, settings.mock_unknown, lacking, plan.naming
        )
        self._story = Story(self._outline)
        self._skills = SkillLog(root)
        self._interrupts = interrupts
        self._now = 0.0
        self._missing: MissingTracks | None = None
        self._overdue: deque[Warned] = deque()
        header = partial(header_to_record, plan, self._outline, self._world, settings)
        self._outputs = Outputs(options, root, header, lambda: self._interrupts.requested)

    def perform(self) -> Result:
        with self._interrupts, self._outputs as outputs:
            own = self._options.get("journal")
            if outputs.journals or (own is not None and own.detailed):
                self._missing = MissingTracks()
            listeners = (self._story, self._skills, own, self._progress, self._missing)
            journal = Journals(*(each for each in listeners if each is not None), *outputs.journals)
            self._journal = journal
            settings, world = self._settings, self._world
            setup = Setup(
                self._plan.robot,
                world,
                world.start,
                settings.noise,
                settings.seed,
                journal,
                self._plan.parts,
                settings.on_collision,
                self._plan.uses,
                settings.ros_args,
                lambda: self._interrupts.requested,
                self._plan.relies_on,
            )
            draw_from_true_start(journal, setup)
            try:
                backend, simulated = _open(settings.backend, setup)
            except InputError:
                raise
            except Exception as error:
                cause = describe_error(error)
                reason = f"the backend '{backend_label(settings.backend)}' did not start: {cause}"
                return self._result(Ending("error", reason, cause, error=error))
            result = self._tick(backend, simulated, journal, setup.odometry_start)
            outputs.finish(result)
        return result

    def _tick(self, backend: Backend, simulated: bool, journal: Journal, start: Pose) -> Result:
        plan, world, outputs, interrupts = self._plan, self._world, self._outputs, self._interrupts
        try:
            if not simulated and self._speed not in (None, 1.0):
                raise InputError("--speed: a real robot runs at real time and at no other speed")
            for doubt in connect(plan.talkers, self._root, backend.robot, lambda: interrupts.requested):
                self._warn(doubt, "")
            if outputs.journals and (self._speed or not simulated):
                # A run that takes real time may be killed in mid-motion, and its recording must be current.
                journal.prompt = True
            ends = {
                **({"start": start} if plan.saves_start else {}),
                **({"goal": world.goal} if world.goal else {}),
            }
            # A skill may change a list that it is given, and the next run must not see that.
            values = {**ends, **deepcopy(dict(plan.values))}
            values = with_navigator(values, self._root, backend.robot, plan.floor_plans, self._drawn)
            context = attach(self._root, backend.robot, values, journal)
            context.seed, context.py_trees.hosted = self._settings.seed, False
            # A value that was made up must never move a real robot.
            context.guesses = self._guesser(context) if simulated else None
            if self._unknown:
                named = ", ".join(self._unknown[:12]) + ", ..." * (len(self._unknown) > 12)
                self._warn(f"only stand-ins ran for {named}", "")
            if missing := self._missing:
                missing.begin(backend, simulated, journal)
            outputs.begin(simulated)
            with self._progress.showing(plan.name, self._outline) if self._progress else nullcontext():
                pacer = Pacer(self._speed if simulated else None, outputs.held, lambda: interrupts.requested)
                hooks = self._before_tick, missing.next_sample if missing else None, outputs.wants_every_tick
                ticker = Ticker(self._root, backend, plan.tick_rate, pacer, interrupts, *hooks)
                with hearing(self._warn), Watchdog(lambda: ticker.ticks, interrupts, self._warn_from_aside):
                    ending = ticker.run(self._settings.max_time)
                self._pass_on_warnings()
                wall_time = pacer.elapsed
        except BaseException:
            backend.close()
            raise
        truth, pose, time = None, None, backend.robot.time
        try:
            with backend:
                truth, pose = backend.truth(), backend.robot.pose
                if missing:
                    missing.sample(time, last=True)
        except Exception as error:
            ending = ending if ending.status == "error" else Ending.of_error(error, None, time)
        if missing:
            missing.finish()
        result = self._result(ending, ticker.ticks, time, wall_time, context.blackboard.values, truth)
        result = judge(result, plan, pose) if ending.by_tree else result
        result = replace(result, _caveats=tuple(backend.robot.memory(Caveats).standing.values()))
        return replace(result, reason=result.reason + buts(result)) if result.status == "success" else result

    def _guesser(self, context: Context) -> Guesser | None:
        plan, unknown = self._plan, self._settings.mock_unknown
        if not unknown:
            return None
        eager = any(call.is_random for call in unknown)
        return Guesser(context, plan.absent.candidates(), plan.values, self._settings.seed, eager)

    def _warn(self, text: str, node: str) -> None:
        self._journal.warning(self._now, text, node)

    def _warn_from_aside(self, text: str, node: str) -> None:
        """Say it now, as the run may never come back. The journal is not for two threads, and hears later."""
        self._overdue.append(Warned(self._now, text, node))
        if self._progress:
            self._progress.warning(self._now, text, node)
        elif not self._interrupts.requested:
            with suppress(OSError):
                print(printable(f"warning: {text}"), file=sys.stderr, flush=True)

    def _pass_on_warnings(self) -> None:
        while self._overdue:
            self._journal.warning(**vars(self._overdue.popleft()))

    def _before_tick(self, time: float) -> None:
        self._now = time
        if self._overdue:
            self._pass_on_warnings()
        if self._progress:
            self._progress.now = time
        if self._on_time:
            self._on_time(time)
        if self._missing:
            self._missing.sample(time)
        self._outputs.before_tick(time)

    def _result(
        self,
        ending: Ending,
        ticks: int = 0,
        sim_time: float = 0.0,
        wall_time: float = 0.0,
        blackboard: Mapping[str, Any] | None = None,
        truth: Truth | None = None,
    ) -> Result:
        plan, world, seed = self._plan, self._world, self._settings.seed
        return Result(
            status=ending.status,
            reason=ending.reason,
            seed=seed,
            ticks=ticks,
            sim_time=float(sim_time),
            wall_time=wall_time,
            blackboard=blackboard or {},
            skills=self._skills,
            truth=truth,
            world=world,
            ending=ending,
            warnings=self._warnings(blackboard.get("doubt") if blackboard and truth else None),
            _story=self._story,
            _header=partial(header_to_draw, plan.name, self._outline, world, plan.robot, seed),
        )

    def _warnings(self, doubt: object) -> list[Problem]:
        warned = self._journal.warned
        places = {node.path: node.location for node in walk(self._root)} if warned else {}
        arisen = (Problem(each.text, places.get(each.node), "warning") for each in warned)
        unsensed = blind_spots(self._plan.senses, self._world)
        unsensed += blind_trust(self._world, self._settings.noise.level, doubt)
        return list(dict.fromkeys((*self._plan.warnings, *self._world.warnings, *unsensed, *arisen)))


def _open(source: BackendSource, setup: Setup) -> tuple[Backend, bool]:
    """The backend, and whether it is a simulator."""
    backend = open_backend(source, setup)
    try:
        return backend, backend.truth() is not None
    except BaseException:
        backend.close()
        raise
