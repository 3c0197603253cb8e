"""The skill bench: one skill on a simulated robot, with no tree and no YAML."""

import dataclasses
import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from typing import Any, Self, TypeVar

from feelway.formats.errors import InputError, Problem, RobotError, suggest
from feelway.formats.journal import Journal, Journals, PythonWarnings
from feelway.formats.terminal import printable
from feelway.formats.units import Angle, Duration, Length
from feelway.formats.validation import validate
from feelway.missions.running.interrupts import Interrupts
from feelway.missions.running.options import read_on_collision
from feelway.missions.running.watchdog import Watchdog
from feelway.motion.geometry import Pose
from feelway.robots.backend import Backend, Setup, Truth
from feelway.robots.loading import RobotSource, load_robot
from feelway.robots.noise import Noise
from feelway.robots.opening import BackendSource, backend_label, open_backend
from feelway.robots.robot import Robot
from feelway.robots.simulated.part import SimulatedPart
from feelway.skills.hidden_failures import hidden_failures
from feelway.skills.outputs import Outputs
from feelway.skills.python_warnings import hearing
from feelway.skills.run import SkillRun
from feelway.skills.skill import Skill
from feelway.worlds.loading import WorldSource, load_world
from feelway.worlds.world import World

T = TypeVar("T")
Quantity = float | str

TICK_RATE = 20
LISTS = ("walls", "obstacles", "pushes", "faults")


@dataclasses.dataclass(frozen=True)
class _Settings:
    robot: RobotSource = None
    world: WorldSource = None
    start: object = None
    backend: BackendSource = "sim"
    noise: str | float = "none"
    seed: int = 0
    max_time: Quantity = "2 h"
    on_collision: str = "stop"
    journal: Journal | None = None
    parts: Sequence[type[SimulatedPart]] = ()


@dataclasses.dataclass(frozen=True)
class _Owner:
    called: str
    path: str
    warn: Callable[[str], None]


class SkillBench:
    """Stage a scene, run skills in it one after another, and inspect the truth.

    Lengths and angles may have units, as in a file. The scene is fixed once the robot is first used.

    Args:
        settings: As for `configure`.

    Attributes:
        saved: What the skills have saved, by key. An argument that is left out is read from here.
    """

    def __init__(self, **settings: Any) -> None:
        self.saved: dict[str, Any] = {}
        self._settings = _Settings()
        self._scene: dict[str, list[Any]] = {}
        self._opened: tuple[Backend, World] | None = None
        self._running: tuple[Skill[..., Any], SkillRun[Any]] | None = None
        self._results: list[Any] = []
        self._last_tick = 0
        self._journal = Journals()
        self._unissued: list[str] = []
        self._ticks = 0
        #: Lets a line through to the terminal, where a test's output is captured.
        self._uncaptured: Callable[[], AbstractContextManager[object]] = nullcontext
        self.configure(**settings)

    def configure(self, **settings: Any) -> None:
        """Choose the `robot`, `world`, `start`, `backend`, `noise`, `seed`, `max_time` or `on_collision`.

        They are as for a run. `parts` lists the classes that simulate parts of your own.
        """
        self._require_unopened()
        known = [each.name for each in dataclasses.fields(_Settings)]
        for name in settings:
            if name not in known:
                raise InputError(f"the bench has no setting '{name}'. {suggest(name, known)}")
        self._settings = dataclasses.replace(self._settings, **settings)

    def wall(self, distance: Quantity, bearing: Quantity = 0.0, length: Quantity = 20.0, **keys: Any) -> None:
        """Add a straight wall whose nearest point is at this distance and bearing from the origin.

        `keys` are those of a wall in a world file, such as `height` and `material`.
        """
        middle = (
            validate(Length, distance, "distance")
            + validate(Length, keys.get("thickness", 0), "thickness") / 2
        )
        half = validate(Length, length, "length") / 2
        frame = Pose(0.0, 0.0, validate(Angle, bearing, "bearing"))
        self.add("walls", {"points": frame.to_outer([(middle, -half), (middle, half)]).tolist(), **keys})

    def post(self, at: tuple[Quantity, Quantity], radius: Quantity = 0.05, **keys: Any) -> None:
        """Add a round obstacle. `keys` are those of an obstacle in a world file."""
        self.add("obstacles", {"circle": {"at": at, "radius": radius}, **keys})

    def box(
        self,
        at: tuple[Quantity, Quantity],
        size: tuple[Quantity, Quantity],
        heading: Quantity = 0.0,
        **keys: Any,
    ) -> None:
        """Add a rectangular obstacle. `keys` are those of an obstacle in a world file."""
        self.add("obstacles", {"box": {"at": at, "size": size, "heading": heading}, **keys})

    def add(self, key: str, entry: object) -> None:
        """Add an entry to any list of a world file: `walls`, `obstacles`, `pushes` or `faults`."""
        self._require_unopened()
        if key not in LISTS:
            raise InputError(f"a scene has no list '{key}'. {suggest(key, LISTS)}")
        self._scene.setdefault(key, []).append(entry)

    @property
    def robot(self) -> Robot:
        """The robot, as skills see it."""
        return self._open()[0].robot

    @property
    def world(self) -> World:
        """What is really there."""
        return self._open()[1]

    @property
    def truth(self) -> Truth:
        """The real pose, path, collisions and peak force so far."""
        truth = self._open()[0].truth()
        if truth is None:
            name = backend_label(self._settings.backend)
            raise InputError(f"the backend '{name}' is no simulator, and has no truth")
        return truth

    @property
    def running(self) -> bool:
        """Whether a skill has started and not yet ended."""
        return self._running is not None

    @property
    def warnings(self) -> list[Problem]:
        """What was wrong and stopped nothing, so far. The skills' are issued as Python's warnings too."""
        arisen = (Problem(each.text, severity="warning") for each in self._journal.warned)
        return [*(self.world.warnings if self._opened else ()), *arisen]

    def run(self, skill: Skill[..., T], /, **arguments: object) -> T:
        """Run a skill to its end and return its result.

        A failure raises SkillFailed. A collision or a fall raises RobotError, so that a test which expects
        a failure does not pass by accident.
        """
        self.start(skill, **arguments)
        result: T = self.finish()
        return result

    def start(self, skill: Skill[..., Any], /, **arguments: object) -> None:
        """Give a skill its first tick. Go on with `wait`, `halt` or `finish`."""
        if not isinstance(skill, Skill):
            raise InputError(f"{skill!r} is not a skill: pass the function itself, decorated with @skill")
        if self._running:
            raise InputError(f"'{self._running[0].name}' is still running: call halt() or finish() first")
        self._results.clear()
        needed = [name for name, parameter in skill.parameters.items() if parameter.required]
        known = {name: self.saved[name] for name in needed if name in self.saved}
        coroutine = skill.begin(self.robot, **skill.validate({**known, **arguments}))
        run = SkillRun(coroutine, _Owner(skill.name, skill.name, partial(self._warn, skill.name)))
        if skill.names_outputs:
            run.outputs = Outputs(skill.name, skill.outputs, self.saved.__setitem__, skill.whole_output)
        self._running = skill, run
        for doubt in filter(None, (skill._doubt, *hidden_failures(skill))):
            run.warn(doubt)
        with self._watched():
            self._tick()

    def wait(self, duration: Quantity) -> None:
        """Let this much simulated time pass, ticking the skill that is running, if any."""
        until = self.robot.time + validate(Duration, duration, "duration")
        with self._watched():
            self._tick_until(until)
        self._advance(until)

    def finish(self) -> Any:
        """Tick the started skill to its end and return its result."""
        limit = validate(Duration, self._settings.max_time, "max_time")
        with self._watched():
            self._tick_until(limit)
        if self._running:
            name = self._running[0].name
            self.halt()
            raise RobotError(f"'{name}' was still running after {limit:g} s; if it should be, raise max_time")
        if not self._results:
            raise InputError("there is nothing to finish: no skill was started, or it failed or was halted")
        return self._results[0]

    def halt(self) -> None:
        """Halt the running skill as a tree would. Its limbs then need a moment to stop: `wait` for them."""
        if self._running:
            run, self._running = self._running[1], None
            with self._hearing():
                run.halt()

    def close(self) -> None:
        """Halt, and release the backend."""
        self.halt()
        if self._opened:
            self._opened[0].close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self.close()

    def _tick_until(self, until: float) -> None:
        backend = self._open()[0]
        while self._running:
            due = min(self._running[1].wake_time, backend.next_event(), until + 1)
            # The clock stops at the last control period before a tick, so it may not tell which that was.
            last = max(self._last_tick, math.floor(self.robot.time * TICK_RATE + 1e-6))
            tick = max(last + 1, math.ceil(due * TICK_RATE - 1e-6))
            self._advance(min(tick / TICK_RATE, until))
            if tick / TICK_RATE > until + 1e-9:
                return
            self._last_tick = tick
            self._tick()

    def _advance(self, until: float) -> None:
        backend = self._open()[0]
        backend.advance(until)
        if backend.mishap:
            self.halt()
            raise RobotError(backend.mishap)

    def _tick(self) -> None:
        assert self._running
        (skill, run), self._running = self._running, None
        self._ticks += 1
        if run.wake_time:
            self._running = skill, run
            return
        with self._hearing():
            if not run.resume():
                self._running = skill, run
                return
            self._results.append(run.result)
            if isinstance(skill.saves, str):
                self.saved[skill.saves] = run.result
            elif not (skill.is_condition or run.outputs):
                run.doubt_result()

    def _warn(self, node: str, text: str) -> None:
        told = len(self._journal.warned)
        self._note(text, node)
        self._unissued += [each.text for each in self._journal.warned[told:]]

    def _note(self, text: str, node: str) -> None:
        self._journal.warning(self.robot.time, text, node)

    @contextmanager
    def _watched(self) -> Iterator[None]:
        """Name a skill that never awaits at once, since it may never come back."""
        overdue: list[tuple[str, str]] = []

        def tell(text: str, node: str) -> None:
            overdue.append((text, node))
            with self._uncaptured():
                print(printable(f"warning: {text}"), file=sys.stderr, flush=True)

        try:
            with Watchdog(lambda: self._ticks, Interrupts(), tell) if self._running else nullcontext():
                yield
        finally:
            for each in overdue:
                self._note(*each)

    @contextmanager
    def _hearing(self) -> Iterator[None]:
        try:
            with hearing(self._note, also_shown=True):
                yield
        finally:
            # Not in the skill's turn, since pytest may have been told to raise them.
            while self._unissued:
                PythonWarnings().warning(self.robot.time, self._unissued.pop(0))

    def _open(self) -> tuple[Backend, World]:
        if self._opened is None:
            chosen = self._settings
            description = load_robot(chosen.robot)
            start = None if chosen.start is None else validate(Pose, chosen.start, "start")
            world, staged = (
                load_world(chosen.world, chosen.seed, start=start),
                load_world(self._scene or None),
            )
            if self._scene:
                lists = {
                    key: getattr(world, key) + getattr(staged, key) for key in ("shapes", "pushes", "faults")
                }
                world = dataclasses.replace(world, **lists)
            self._journal = journal = Journals(chosen.journal or Journal())
            noise, on_collision = Noise.of(chosen.noise), read_on_collision(chosen.on_collision)
            setup = Setup(
                description, world, world.start, noise, chosen.seed, journal, chosen.parts, on_collision
            )
            self._opened = open_backend(chosen.backend, setup), world
        return self._opened

    def _require_unopened(self) -> None:
        if self._opened:
            raise InputError("the scene is fixed once the robot has been used: stage it before the first run")
