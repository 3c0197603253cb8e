"""An arm with a torque sensor in each joint, as a skill sees it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING

from feelway.formats.units import Force
from feelway.motion.geometry import Array, Point
from feelway.robots.arm import Link
from feelway.robots.motion import Motion

if TYPE_CHECKING:
    from feelway.motion.haptic.admittance import Mode
    from feelway.motion.haptic.linkage import Linkage


@dataclass(frozen=True)
class Feeling:
    """The likeliest contact that explains the joints' torques, as (x, z) from the shoulder.

    Attributes:
        link: Which part of the arm.
        point: The place on its surface. On the upper arm this is a guess.
        normal: The unit vector out of the thing, towards the arm.
        force: How hard.
        sure: False while a contact elsewhere would give the same torques. All the rest is then a guess.
    """

    link: Link
    point: Point
    normal: Point
    force: Force
    sure: bool

    def __str__(self) -> str:
        if not self.sure:
            return "the arm touched something"
        if self.link == "upper_arm":
            return "the upper arm touched something"
        return f"the {self.link} touched something near ({self.point.x:z.2f}, {self.point.y:z.2f})"


@dataclass(frozen=True, eq=False)
class Trace:
    """What the arm sensed along a motion.

    Attributes:
        poses: The shoulder's pitch and the elbow's angle (N, 2).
        torques: What the world put on those two joints (N, 2).
        forces: The estimated force of the contact (N,), which is 0 where there was none.
    """

    poses: Array
    torques: Array
    forces: Array


class HapticArm(ABC):
    """An arm on a fixed base that gives way to whatever pushes it, moving or not.

    Commands move it in the vertical plane through the shoulder, where a Point is (x, z). A command on a
    busy arm fails the earlier motion. So do a saturated sensor and a force past the limit: the arm then
    stops pressing, and goes on giving way. A `speed` (m/s) is at most the description's `touch_speed`.
    """

    @property
    @abstractmethod
    def linkage(self) -> "Linkage":
        """Its kinematics."""

    @property
    @abstractmethod
    def hand(self) -> Point:
        """Where the hand is."""

    @property
    @abstractmethod
    def touch(self) -> Feeling | None:
        """What it feels now, if anything."""

    @property
    @abstractmethod
    def mode(self) -> "Mode":
        """The most urgent of its joints' modes."""

    @property
    @abstractmethod
    def last_impact(self) -> float | None:
        """The last time at which it was taking a blow."""

    @property
    @abstractmethod
    def trace(self) -> Trace:
        """What it has sensed since the latest command, even if that failed."""

    @abstractmethod
    def move(self, goal: Point, speed: float | None = None) -> Motion[Feeling | None]:
        """Move the hand to a point. If something is in the way, rest on it and give the contact."""

    @abstractmethod
    def follow(
        self, goal: Point, press: float = 1.0, speed: float | None = None, max_force: float | None = None
    ) -> Motion[None]:
        """Move the hand to a point, sliding round what is in the way while pressing on it with `press`."""

    @abstractmethod
    def rub(self, length: float) -> Motion[None]:
        """Slide this far over what it touches, and back, so that its `trace` shows where the contact is."""

    @abstractmethod
    def probe(self, force: float) -> Motion[Trace]:
        """Press on what it touches, without giving way, up to `force` and back. Gives those samples."""

    @abstractmethod
    def comply(self, rest: float) -> Motion[None]:
        """Stay wherever it is led. Done once it has been led, and then left alone for `rest` seconds."""

    @abstractmethod
    def hold(self, reflex: bool = True) -> Motion[None]:
        """Spring back from pushes until cancelled. Without `reflex` it keeps to the service mode."""
