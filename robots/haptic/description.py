"""The `haptic_arm:` section of a robot description."""

from typing import Annotated, Self, TypeAlias

from pydantic import Field, model_validator

from feelway.formats.model import Model
from feelway.formats.units import (
    ANGLE,
    DURATION,
    LENGTH,
    MASS,
    TORQUE,
    Angle,
    Force,
    Length,
    Mass,
    NotNegative,
    Positive,
    Speed,
    Stiffness,
    Torque,
)

_Torque: TypeAlias = Annotated[Torque, Positive]
_Spring: TypeAlias = Annotated[float, TORQUE / ANGLE, Positive]
_Damper: TypeAlias = Annotated[float, TORQUE * DURATION / ANGLE, Positive]


class LinkDescription(Model):
    """A rod with round ends. `centre` is how far its centre of mass is from its near end."""

    length: Annotated[Length, Field(ge=0.05, le=2.0)]
    radius: Annotated[Length, Field(ge=0.01, le=0.3)]
    mass: Annotated[Mass, Positive]
    centre: Annotated[Length, Positive]

    @model_validator(mode="after")
    def _centre_is_on_the_link(self) -> Self:
        if self.centre > self.length:
            raise ValueError("a link's 'centre' of mass must be within its 'length'")
        return self

    @property
    def inertia(self) -> float:
        """About its centre of mass, as a thin rod, in kg·m²."""
        return self.mass * self.length**2 / 12


class AdmittanceDescription(Model):
    """How the elbow gives way. The other joints' figures are in proportion to their sensors' ranges.

    Attributes:
        stiffness: In the service mode.
        least_stiffness: The floor under the other two modes.
        inertia: Of the virtual mass.
        follow_above: The torque above which it follows a person.
        impact_above: The rise of torque above which it takes a push for an impact.
    """

    stiffness: _Spring = 10.0
    least_stiffness: _Spring = 0.5
    inertia: Annotated[float, MASS * LENGTH**2, Positive] = 0.1
    follow_above: _Torque = 0.6
    impact_above: Annotated[float, TORQUE / DURATION, Positive] = 2.6

    @model_validator(mode="after")
    def _floor_is_below(self) -> Self:
        if self.least_stiffness > self.stiffness:
            raise ValueError("'least_stiffness' must not be above 'stiffness'")
        return self


class HapticArmDescription(Model):
    """An arm on a fixed base, with a torque sensor in each joint.

    Attributes:
        joints: The shoulder's pitch, roll and yaw, and the elbow. Each list of four is in this order.
        home: The pitch and the elbow's angle at the start, unless the world has a `start` for the hand.
        torque_range: The most that each sensor reads, either way.
        encoder_step: The least change of angle that the encoders show.
        servo_stiffness, servo_damping: Of each joint's position loop.
        stiffness: Of the links' covers: what the arm measures when it presses on something rigid.
        touch_torque: The torque that counts as a touch.
        touch_speed: The fastest at which the hand moves.
        max_force: The force at which any motion is given up.
    """

    joints: tuple[str, str, str, str]
    upper_arm: LinkDescription
    forearm: LinkDescription
    home: tuple[Angle, Angle]
    torque_range: tuple[_Torque, _Torque, _Torque, _Torque]
    encoder_step: Annotated[Angle, NotNegative]
    servo_stiffness: tuple[_Spring, _Spring, _Spring, _Spring]
    servo_damping: tuple[_Damper, _Damper, _Damper, _Damper]
    stiffness: Annotated[Stiffness, Field(ge=100, le=20_000)]
    admittance: AdmittanceDescription = Field(default_factory=AdmittanceDescription)
    touch_torque: _Torque = 0.05
    touch_speed: Annotated[Speed, Field(ge=0.005, le=0.3)] = 0.035
    max_force: Annotated[Force, Positive] = 30.0
