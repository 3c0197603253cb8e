"""The robot, as a skill sees it. Nothing here leads to the world."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self, TypeVar, cast

from numpy.typing import ArrayLike

from feelway.formats.errors import MotionFailed, RobotError, suggest
from feelway.formats.journal import Drawing, Journal
from feelway.motion.geometry import Pose, Side
from feelway.robots.description import Description
from feelway.robots.motion import FirstOf, Motion, Timer
from feelway.robots.parts.arm import Arm
from feelway.robots.parts.base import Base
from feelway.robots.parts.battery import Battery
from feelway.robots.parts.bumper import Bumper
from feelway.robots.parts.camera import Camera
from feelway.robots.parts.cane import Cane
from feelway.robots.parts.catalogue import KINDS
from feelway.robots.parts.haptic_arm import HapticArm
from feelway.robots.parts.legs import Legs
from feelway.robots.parts.lidar import Lidar
from feelway.robots.parts.locomotion import Locomotion
from feelway.robots.parts.ros2 import ROS2, Ros2
from feelway.robots.parts.walking import Walking

T = TypeVar("T")

_AN_INSTANT = 1e-6
_FIELDS = ("legs", "arms", "camera", "haptic_arm")


@dataclass(frozen=True)
class Parts:
    """What a backend supplies: a clock (s), an odometry pose, and whichever parts the robot has.

    Attributes:
        others: Every other part by its name: the "base", "bumper", "lidar", "battery" and the user's own.
        odometry_error: How much the odometry is said to err, as its data sheet would: a multiple of the noise
            "realistic". It tells nothing of this run's own slips or bias.
    """

    clock: Callable[[], float]
    odometry: Callable[[], Pose]
    legs: Legs | None = None
    arms: Mapping[Side, Arm] = field(default_factory=dict)
    camera: Camera | None = None
    haptic_arm: HapticArm | None = None
    others: Mapping[str, object] = field(default_factory=dict)
    odometry_error: float = 1.0

    @classmethod
    def of(
        cls,
        clock: Callable[[], float],
        odometry: Callable[[], Pose],
        parts: Mapping[str, Any],
        odometry_error: float = 1.0,
    ) -> Self:
        """From every part by its name."""
        others = {name: part for name, part in parts.items() if name not in _FIELDS}
        return cls(
            clock,
            odometry,
            **{name: parts[name] for name in _FIELDS if name in parts},
            others=others,
            odometry_error=odometry_error,
        )

    @property
    def by_name(self) -> dict[str, Any]:
        """Every part that is supplied."""
        parts = {name: getattr(self, name) for name in _FIELDS} | dict(self.others)
        return {name: part for name, part in parts.items() if part is not None}


class Robot:
    """A clock, an odometry pose, a description, and the parts that this robot has.

    Asking for a part that it lacks fails the skill. `description.parts` says which it has.
    """

    def __init__(self, description: Description, parts: Parts, journal: Journal | None = None) -> None:
        self.description = description
        self._parts, self._by_name = parts, parts.by_name
        self._journal = journal or Journal()
        self._memory: dict[object, object] = {}

    @property
    def time(self) -> float:
        """Seconds since the run began."""
        return self._parts.clock()

    @property
    def pose(self) -> Pose:
        """Where the robot believes its body to be: between its feet or wheels, in the odometry frame."""
        return self._parts.odometry()

    @property
    def odometry_error(self) -> float:
        """How much the odometry is said to err, as a multiple of the noise "realistic". 0 is exact."""
        return self._parts.odometry_error

    def part(self, name: str) -> Any:
        """Any part by its name in the description, such as a "gripper" of your own."""
        if (part := self._by_name.get(name)) is not None:
            return part
        robot, blocks = f"the robot '{self.description.name}'", self.description.blocks
        if name in self.description.own_parts:
            # No fallback should hide this.
            raise RobotError(
                f"{robot} lists the part '{name}', but its backend does not supply it. "
                "A simulator needs a SimulatedPart of that name, from a plugin"
            )
        if name in blocks:
            raise MotionFailed(f"{robot} has no {KINDS[name].said} on this backend, which does not supply it")
        if name in KINDS:
            raise MotionFailed(f"{robot} has no {KINDS[name].said}")
        raise MotionFailed(f"{robot} has no part '{name}'. {suggest(name, blocks) if blocks else ''}".strip())

    @cached_property
    def locomotion(self) -> Locomotion:
        """The way in which it moves, whether on legs or on a base."""
        if legs := self._parts.legs:
            return Walking(legs, self.description.footprint, self.description.walking_body())
        if "base" not in self._by_name:
            raise MotionFailed(f"the robot '{self.description.name}' has no legs or base")
        return self.base

    @property
    def legs(self) -> Legs:
        return cast(Legs, self.part("legs"))

    @property
    def base(self) -> Base:
        return cast(Base, self.part("base"))

    @property
    def bumper(self) -> Bumper:
        return cast(Bumper, self.part("bumper"))

    @property
    def cane(self) -> Cane:
        return cast(Cane, self.part("cane"))

    @property
    def lidar(self) -> Lidar:
        return cast(Lidar, self.part("lidar"))

    @property
    def battery(self) -> Battery:
        return cast(Battery, self.part("battery"))

    @property
    def camera(self) -> Camera:
        return cast(Camera, self.part("camera"))

    @property
    def haptic_arm(self) -> HapticArm:
        """The arm that senses the torque in each joint."""
        return cast(HapticArm, self.part("haptic_arm"))

    @property
    def is_on_ros2(self) -> bool:
        """Whether its backend can reach other programs on ROS 2."""
        return ROS2 in self._by_name

    @property
    def ros2(self) -> Ros2:
        """Their actions, services and topics."""
        if not self.is_on_ros2:
            # No fallback should hide this.
            raise RobotError("this backend does not speak ROS 2. Use --backend ros2, or mock this node")
        return cast(Ros2, self._by_name[ROS2])

    def arm(self, side: Side | str) -> Arm:
        """The arm on the "left" or the "right"."""
        if (arm := self._parts.arms.get(Side(side))) is None:
            raise MotionFailed(f"the robot '{self.description.name}' has no {side} arm")
        return arm

    def sleep(self, duration: float) -> Motion[None]:
        """Done after this many seconds on the robot's clock, and no sooner than the next tick."""
        if math.isnan(duration):
            raise ValueError("cannot sleep for NaN seconds")
        return Timer(self._parts.clock, self.time + max(duration, _AN_INSTANT))

    def next_tick(self) -> Motion[None]:
        """Done at the next tick of the tree. A loop that watches a sensor awaits this each round."""
        clock = self._parts.clock
        return Timer(clock, clock() + _AN_INSTANT)

    def first(self, motion: Motion[Any], *others: Motion[Any]) -> Motion[Motion[Any]]:
        """Done when any of these motions is, with that motion as its result. The others go on."""
        return FirstOf((motion, *others))

    def memory(self, kind: Callable[["Robot"], T]) -> T:
        """This run's one `kind(robot)`, made on first use: a belief that skills share, such as a map."""
        if kind not in self._memory:
            self._memory[kind] = kind(self)
        return cast(T, self._memory[kind])

    @property
    def watched(self) -> bool:
        """Whether drawings are being kept. Ask before working out a costly one."""
        return self._journal.detailed

    def draw(
        self,
        name: str,
        *,
        points: ArrayLike = (),
        lines: Sequence[ArrayLike] = (),
        areas: Sequence[ArrayLike] = (),
        add: bool = False,
        on_floor_plan: bool = False,
    ) -> None:
        """Show a belief in the viewer. It replaces the last drawing of this name, or with `add` joins it.

        It is in the odometry frame, or with `on_floor_plan` in the world's own, as a floor plan is.
        """
        if self.watched:
            self._journal.drawing(self.time, Drawing(name, points, lines, areas, add, on_floor_plan))
