"""The figures that shape a walk."""

from typing import Annotated

from pydantic import Field

from feelway.formats.model import FileModel
from feelway.formats.units import Duration, Length, Number

LONGEST_STEP_TIME = 60.0

Size = Annotated[Length, Field(ge=0.01, le=3.0)]
DutyRatio = Annotated[Number, Field(gt=0.5, le=0.95)]
FootLift = Annotated[Length, Field(ge=0.001, le=0.5)]


class Gait(FileModel):
    """How a robot walks. A step begins with both feet down, and ends when the swinging foot lands.

    Attributes:
        step_length: How far one ankle lands ahead of the other. A swinging foot travels twice as far.
        hip_height: Of the hip joints, above the floor.
        duty_ratio: The share of a cycle, which is two steps, that each foot spends on the floor.
        step_time: The least time that a step takes.
        foot_lift: How high the swinging sole rises.
    """

    description: str = ""
    step_length: Size
    hip_height: Size
    duty_ratio: DutyRatio
    step_time: Annotated[Duration, Field(ge=0.1, le=LONGEST_STEP_TIME)]
    foot_lift: FootLift = 0.02

    @property
    def speed(self) -> float:
        """Of the body in a steady, straight walk."""
        return self.step_length / self.step_time

    @property
    def swing_share(self) -> float:
        """The share of a step for which one foot is in the air."""
        return 2 * (1 - self.duty_ratio)
