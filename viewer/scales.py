"""The axes of every chart and grid that Python draws."""

import math
from dataclasses import dataclass


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20... (or of their tenths) that reaches `least`."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least * (1 - 1e-9))


@dataclass(frozen=True)
class Scale:
    """Puts the values from `low` to `high` at the pixels from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low) if self.high != self.low else 1.0
        return self.start + share * (self.end - self.start)

    @property
    def step(self) -> float:
        """A round one that cuts it into six or fewer."""
        return round_step((self.high - self.low) / 6)

    @property
    def ticks(self) -> list[float]:
        first, last = math.ceil(self.low / self.step - 1e-9), math.floor(self.high / self.step + 1e-9)
        return [count * self.step for count in range(first, last + 1)]
