"""The zero of a force or torque sensor, taken while nothing touches the arm."""

import numpy as np

from feelway.motion.geometry import Array

#: For this long (s) after the start, the arms still hang within the body's own space.
START = 0.1
#: Joints that have not yet moved may be stuck with all their friction, which is so many of its spreads.
STUCK = 2.0


class Zero:
    """It is first the mean of the earliest readings, and then the median of each free motion's second half.

    Attributes:
        doubt: The spread of each offset's error, for readings that come with their own.
    """

    def __init__(self, size: int, rate: float) -> None:
        self.offset, self.doubt = np.zeros(size), np.zeros(size)
        self._heard, self._starting = 0, START * rate
        self._kept: list[Array] | None = None
        self._doubts: list[Array] = []

    def corrected(self, raw: Array, doubts: Array | None = None) -> Array:
        """Hear a period's reading, and return it without the offset."""
        if self._heard < self._starting:
            self._heard += 1
            self.offset = self.offset + (raw - self.offset) / self._heard
            if doubts is not None:
                self.doubt = STUCK * doubts
        if self._kept is not None:
            self._kept.append(raw)
            if doubts is not None:
                self._doubts.append(doubts)
        return raw - self.offset

    def needless(self) -> None:
        """The sensor says that there is no force at all, so it has a zero of its own."""
        if self._heard < self._starting or self._kept:
            self.offset, self._starting, self._kept = np.zeros_like(self.offset), 0, None

    def begin(self) -> None:
        """Keep the readings from now on."""
        self._kept, self._doubts = [], []

    def end(self, free: bool) -> None:
        """Say whether the arm was free for most of the time since `begin`."""
        if free and self._kept:
            # A slow arm's motion takes seconds, in which a sensor drifts.
            stale = len(self._kept) // 2
            self.offset = np.median(self._kept[stale:], axis=0)
            if self._doubts:
                self.doubt = np.median(self._doubts[stale:], axis=0)
        self._kept = None
