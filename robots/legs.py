"""The legs, as a skill sees them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

from feelway.formats.errors import MotionFailed
from feelway.motion.footsteps import Footstep, LandingArea, Stance
from feelway.motion.gait import Gait
from feelway.motion.stepping import step_duration
from feelway.robots.arm import Touch
from feelway.robots.description import Description
from feelway.robots.gaits import load_gait
from feelway.robots.motion import Motion, give_way


class Legs(ABC):
    """Walks footsteps. Every pose is in the odometry frame."""

    def __init__(self, description: Description) -> None:
        assert description.legs is not None
        self._description = description.legs
        self.geometry = description.leg_geometry()
        self._footfalls: list[Motion[None]] = []
        self.set_gait(load_gait(description.legs.gait))

    @property
    @abstractmethod
    def stance(self) -> Stance:
        """Where the feet last landed."""

    @property
    @abstractmethod
    def committed(self) -> Stance:
        """The stance after the steps that can no longer be taken back. A new walk starts from it."""

    @property
    @abstractmethod
    def moving(self) -> bool:
        """False once the robot is at rest on both feet."""

    @property
    def gait(self) -> Gait:
        """The gait of the next walk."""
        return self._gait

    @property
    def area(self) -> LandingArea:
        """Where one foot may land, seen from the other, in this gait."""
        return self._area

    def set_gait(self, gait: Gait) -> None:
        """Use this gait from the next walk on."""
        give_way()
        self._gait = gait
        self._area = self._description.landing_area(gait.step_length)

    def walk(self, steps: Iterable[Footstep]) -> Motion[Touch | None]:
        """Take these steps, from `committed`. A walk in progress gives way to this one without a pause.

        If an arm meets something on the way, the robot stops as soon as it can and the result is that
        touch; otherwise it is None. A walk that replaces one in the middle of such a stop takes no step and
        ends with that touch. A step that the legs cannot take raises MotionFailed at once.
        """
        give_way()
        steps = tuple(steps)
        stance = self.committed
        durations = []
        for number, step in enumerate(steps, 1):
            if refusal := self._area.refusal(stance, step):
                raise MotionFailed(f"step {number} is not possible: {refusal}")
            durations.append(step_duration(self.geometry, stance, step, self._gait))
            stance = stance.after(step)
        return self._walk(steps, durations)

    def footfall(self) -> Motion[None]:
        """Done when a foot next lands, or at once if the robot is at rest."""
        motion = Motion[None]()
        self._footfalls.append(motion)
        if not self.moving:
            self._announce_footfall()
        return motion

    @abstractmethod
    def _walk(self, steps: tuple[Footstep, ...], durations: list[float]) -> Motion[Touch | None]:
        """Start these checked steps, each lasting at least its duration, and fail the walk they replace."""

    def _announce_footfall(self) -> None:
        """A backend calls this whenever a foot lands, and when the robot comes to rest."""
        while self._footfalls:
            self._footfalls.pop().finish(None)
