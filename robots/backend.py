"""What stands behind a Robot: a simulator or real hardware."""

import math
import zlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from types import TracebackType
from typing import TYPE_CHECKING, Literal, Self

import numpy as np

from feelway.formats.journal import Journal
from feelway.motion.geometry import Pose
from feelway.robots.description import Description
from feelway.robots.noise import Noise
from feelway.robots.robot import Robot
from feelway.robots.simulated.part import SimulatedPart
from feelway.worlds.faults import Lost

if TYPE_CHECKING:
    from feelway.worlds.world import World

OnCollision = Literal["stop", "continue"]
#: A lost robot believes itself to be between so many metres from where it is.
LOST_NEAREST, LOST_FURTHEST = 2.0, 10.0


@dataclass(frozen=True)
class Setup:
    """Everything that a backend is opened with. Real hardware ignores the world, the noise and `parts`.

    Attributes:
        parts: The classes that simulate the user's own parts.
        on_collision: Whether a simulator makes a collision a mishap, or only counts it.
        uses: The words of `uses` that the mission's skills have, or None if any part may be asked for.
        ros_args: What followed `--ros-args`.
        interrupted: Whether Ctrl-C or a signal has asked the run to end. Any thread may ask.
        relies_on: The words of `uses` of the skills whose work other programs do on ROS 2, as Nav2's servers
            do. Those parts are not waited for, but one that falls silent stops the run.
    """

    description: Description
    world: "World"
    start: Pose
    noise: Noise = field(default_factory=lambda: Noise.of("none"))
    seed: int = 0
    journal: Journal = field(default_factory=Journal)
    parts: Sequence[type[SimulatedPart]] = ()
    on_collision: OnCollision = "stop"
    uses: Collection[str] | None = None
    ros_args: Sequence[str] = ()
    interrupted: Callable[[], bool] = bool
    relies_on: Collection[str] = ()

    @property
    def odometry_start(self) -> Pose:
        """Where odometry begins: at `start`, unless the robot is `lost`."""
        lost = self.world.faults and self.world.faults_of(Lost)
        if not (lost and (self.description.legs or self.description.base)):
            return self.start
        way, heading, share = self.random("lost").random(3).tolist()
        distance = LOST_NEAREST + share * (LOST_FURTHEST - LOST_NEAREST)
        x, y, _ = self.start._replace(heading=math.tau * way).moved(distance)
        return Pose(x, y, math.tau * (heading - 0.5))

    def random(self, purpose: str) -> "np.random.Generator":
        """A stream of the run's seed, so that one part's draws never shift another's."""
        # The annotation is quoted because numpy.random is slow to import, and a run with no noise needs none.
        return np.random.default_rng((self.seed, zlib.crc32(purpose.encode())))


@dataclass(frozen=True)
class Truth:
    """What really happened, as a simulator knows it. Skills never see this.

    Attributes:
        pose: The body's pose now.
        path: Its (t, x, y, heading) at the start, and at every footfall or every 10 cm and 10° of a base.
        collisions: How often the robot has hit something.
        fell: Whether the robot has fallen.
        peak_force: The largest contact force on an arm, in N.
        clearance: The least distance that the description's body came to anything, in m.
    """

    pose: Pose
    path: list[tuple[float, float, float, float]]
    collisions: int = 0
    fell: bool = False
    peak_force: float = 0.0
    clearance: float = math.inf


class Backend(ABC):
    """Owns a Robot and moves its time on. An entry point names a callable from a Setup to one of these."""

    robot: Robot
    #: Says what went wrong once the robot has collided or fallen, which ends the mission as a failure.
    mishap: str | None = None

    @abstractmethod
    def advance(self, until: float) -> None:
        """Run the motions until the clock reads `until`. Raises RobotError if the robot breaks down."""

    @abstractmethod
    def stop(self) -> None:
        """Cancel every motion, and advance until the robot is at rest, on both feet if it has them."""

    def begin(self) -> None:  # noqa: B027
        """The first tick is next. Hardware starts its clock here, or else at the first `advance`."""

    def emergency_stop(self, reason: str) -> None:  # noqa: B027
        """The run has met an error or Ctrl-C. Stop now, without waiting for the tree; `stop` follows."""

    def next_event(self) -> float:
        """The time before which no motion ends, no foot lands and no mishap occurs, unless commanded.

        Ticks before it are skipped. A backend that cannot tell returns the present, as here.
        """
        return self.robot.time

    def truth(self) -> Truth | None:
        """What really happened so far; None on real hardware."""
        return None

    def close(self) -> None:  # noqa: B027
        """Tell the journal what it has not heard yet, and release what is held. Safe to call twice."""

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()
