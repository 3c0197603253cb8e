"""Scripted pushes and impacts on an arm."""

from typing import Annotated, Literal

from pydantic import Field

from feelway.formats.model import Folded, Model
from feelway.formats.units import Duration, Force, NotNegative, Number, Positive
from feelway.motion.geometry import Side


class Push(Model):
    """A force on an arm that rises, holds and falls again. An impact is a short, sharp one."""

    at: Annotated[Duration, NotNegative] = Field(description="When it starts.")
    duration: Annotated[Duration, Positive] = Field(description="How long it lasts, with its rise and fall.")
    force: tuple[Force, Force] = Field(
        description="Its peak in the world's plane: [x, y], or [x, z] if vertical."
    )
    link: Annotated[Literal["hand", "forearm", "upper_arm"], Folded] = "hand"
    along: Annotated[Number, Field(ge=0, le=1)] = Field(
        0.5, description="From the link's near end (0) to its far end."
    )
    rise: Annotated[Duration, NotNegative] = Field(0.5, description="How long it takes to rise, and to fall.")
    side: Annotated[Side, Folded] = Side.RIGHT

    def force_at(self, time: float) -> tuple[float, float]:
        """The force in N. The rise and the fall each take at most half of the push."""
        if not self.at <= time < self.at + self.duration:
            return 0.0, 0.0
        ramp = min(self.rise, self.duration / 2)
        share = min(1.0, (time - self.at) / ramp, (self.at + self.duration - time) / ramp) if ramp else 1.0
        return share * self.force[0], share * self.force[1]
