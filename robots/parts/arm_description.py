"""An arm's block of the description, and that of a cane which it carries."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from feelway.formats.model import Folded, Model
from feelway.formats.units import (
    Angle,
    AngularSpeed,
    Duration,
    Force,
    Length,
    Mass,
    Positive,
    Speed,
    Stiffness,
)
from feelway.motion.geometry import Array
from feelway.robots.parts.sizes import Offset, Size

Sensing = Literal["skin", "wrist", "joints"]
ArmAngles = tuple[Angle, Angle, Angle]
#: An arm runs on for this long after it feels a touch, so a faster touch is a harder one. In seconds.
REACTION = 0.01
#: A force that is estimated from the joints' torques comes this much later (s) than they do.
OBSERVER_LAG = 0.02
GRIP_PITCH = math.radians(-35)
#: A cane's tapered shaft has the inertia of this share of its whole mass at the tip.
TIP_SHARE = 0.1
#: The stiffness (N/m) of a cane's padding, which takes a blow before its drives can give way.
CANE_PADDING = 1000.0


class CaneDescription(Model):
    """A telescopic cane on a wrist that pans and tilts, with a force and torque sensor in its grip.

    The arm's `max_force` and `latency` hold for it too.

    Attributes:
        length, min_length: From the grip to the tip.
        grip: The arm's joint angles while it holds the cane. Without them, the hand is before the belly.
        pan, tilt: How far the wrist turns each way, from straight ahead and from level.
        extension_speed: The fastest that it lengthens and shortens.
        tip_speed: The fastest at which a touch stays below `max_force`.
        stiffness: How far the tip gives when pushed, whether across the shaft or along it.
        sensing: What it senses, whatever its arm does. There is only one kind.
        touch_force: The force that counts as a touch, if not the arm's.
    """

    length: Annotated[Length, Field(ge=0.3, le=2.5)] = 1.3
    min_length: Size = 0.2
    grip: ArmAngles | None = None
    radius: Annotated[Length, Field(ge=0.004, le=0.03)] = 0.01
    mass: Annotated[Mass, Field(ge=0.02, le=2.0)] = 0.1
    pan: Annotated[Angle, Field(ge=math.radians(60), le=math.radians(150))] = math.radians(105)
    tilt: Annotated[Angle, Field(ge=math.radians(60), le=math.radians(88))] = math.radians(85)
    wrist_speed: Annotated[AngularSpeed, Field(ge=0.1, le=20)] = math.radians(270)
    extension_speed: Annotated[Speed, Field(ge=0.05, le=3.0)] = 1.5
    tip_speed: Annotated[Speed, Field(ge=0.05, le=3.0)] = 2.0
    stiffness: Annotated[Stiffness, Field(ge=20, le=5000)] = 200.0
    sensing: Annotated[Literal["wrist"], Folded] = "wrist"
    touch_force: Annotated[Force, Positive] | None = None

    @property
    def tip_mass(self) -> float:
        return TIP_SHARE * self.mass

    @model_validator(mode="after")
    def _telescopes(self) -> Self:
        if self.min_length >= self.length:
            raise ValueError("a cane's 'min_length' must be less than its 'length'")
        return self


class ArmDescription(Model):
    """An arm with shoulder pitch, shoulder roll and elbow, and a force sense.

    Attributes:
        shoulder: From the floor below the body's centre.
        lift: The joint angles through which it folds from hanging to level in front. With the pitch
            negated they lift it behind, as far as the shoulder goes.
        stiffness: How far it gives when pushed.
        touch_force: The force that counts as a touch.
        max_force: The force at which a slide gives up. An arm that is struck past it has collided.
        touch_speed: The fastest at which a touch stays below that force, if it is felt at once.
        cane: One that its hand carries.
        sensing: "skin" gives the link, the point and the force anywhere; "wrist" the force and the torque
            on the hand; "joints" only each joint's angle, speed and torque.
        latency: How late its readings come.
    """

    joints: tuple[str, str, str]
    shoulder: tuple[Offset, Offset, Size]
    upper_arm: Size
    forearm: Size
    radius: Annotated[Length, Field(ge=0.01, le=0.3)]
    lift: tuple[ArmAngles, ...] = Field(min_length=1)
    stiffness: Annotated[Stiffness, Field(ge=100, le=5000)] = 1500.0
    touch_force: Annotated[Force, Positive] = 3.0
    max_force: Annotated[Force, Positive] = 12.0
    touch_speed: Annotated[Speed, Field(ge=0.01, le=1.0)] = 0.3
    cane: CaneDescription | None = None
    sensing: Annotated[Sensing, Folded] = "skin"
    latency: Annotated[Duration, Field(ge=0, le=0.2)] = 0.0

    @model_serializer(mode="wrap")
    def _as_written(self, handler: SerializerFunctionWrapHandler) -> dict[str, Any]:
        # A saved trial knows its robot by a digest of this, so newer keys are left out at their defaults.
        unsaid = {"cane": None, "sensing": "skin", "latency": 0.0}
        return {key: value for key, value in handler(self).items() if value != unsaid.get(key)}

    @model_validator(mode="after")
    def _can_grope(self) -> Self:
        pitches = [0.0, *(pitch for pitch, _, _ in self.lift)]
        if (
            any(after >= before for before, after in pairwise(pitches))
            or abs(pitches[-1] + math.pi / 2) > 1e-3
        ):
            raise ValueError(
                "the pitches in 'lift' must fall from below 0 to -90 deg, where the arm is level"
            )
        if self.touch_force >= self.max_force:
            raise ValueError("'touch_force' must be less than 'max_force'")
        return self

    @property
    def cane_touch_force(self) -> float:
        return (self.cane.touch_force if self.cane else None) or self.touch_force

    @property
    def delay(self) -> float:
        """How long after a force acts the arm feels it."""
        return self.latency + OBSERVER_LAG * (self.sensing == "joints")

    @property
    def grip(self) -> tuple[float, float, float] | None:
        """The joint angles at which it holds its cane, if it has one."""
        if self.cane is None:
            return None
        inwards = math.asin(min(max(-self.shoulder[1] / self.forearm, -0.9), 0.9))
        return self.cane.grip or (GRIP_PITCH, 0.0, inwards)

    def lift_behind(self, highest_pitch: float) -> Array:
        """The mirror image (N, 3) of `lift`, cut short where the shoulder's pitch ends."""
        poses: Array = np.array(((0.0, 0.0, 0.0), *self.lift)) * (-1, 1, 1)
        if poses[-1, 0] <= highest_pitch + 1e-9:
            return poses[1:]
        end = [np.interp(highest_pitch, poses[:, 0], column) for column in poses.T]
        return np.vstack((poses[1:][poses[1:, 0] < highest_pitch], end))
