"""Which part of a run to show, how fast, and how large."""

import math
import re
from dataclasses import dataclass

import numpy as np

from feelway.formats.errors import InputError
from feelway.robots.mujoco.film.encoding import Medium

SMALLEST, LARGEST = 64, 4096
#: A GIF is held in memory whole: no more than this many pixels of it.
GIF_PIXELS = 5e8


@dataclass(frozen=True)
class Cut:
    """From `start` to `end` on the robot's clock, at `speed` times real time."""

    start: float
    end: float
    speed: float

    @classmethod
    def of(
        cls, duration: float, start: float | None, end: float | None, speed: float | None, length: float
    ) -> "Cut":
        """With no speed, it is the least whole one at which this takes no more than `length` seconds."""
        start, end = start or 0.0, duration if end is None else min(end, duration)
        if not 0 <= start <= duration:
            raise InputError(f"--from: the run lasts from 0 s to {duration:g} s, so not {start:g} s")
        if end < start:
            raise InputError(f"--to: {end:g} s is before the start, at {start:g} s")
        return cls(start, end, speed or max(1, math.ceil((end - start) / length)))

    def times(self, medium: Medium, pixels: tuple[int, int]) -> list[float]:
        """The time of each frame. The last is the end."""
        count = 1 + (self.end - self.start) / self.speed * medium.rate
        most = min(medium.most, GIF_PIXELS // math.prod(pixels)) if medium.suffix == "gif" else medium.most
        if not count <= most:
            raise InputError(
                f"that is {count:,.0f} frames, and a .{medium.suffix} of this size takes {most:,.0f}. "
                "Raise --speed, or show a part with --from and --to"
            )
        times: list[float] = np.linspace(self.end, self.start, round(count))[::-1].tolist()
        return times


def read_size(text: str) -> tuple[int, int]:
    """A width and a height in pixels. Video codecs need them even."""
    match = re.fullmatch(r"\s*([0-9]{1,5})\s*[x×X,]\s*([0-9]{1,5})\s*", text)
    width, height = map(int, match.groups()) if match else (0, 0)
    if not (min(width, height) >= SMALLEST and max(width, height) <= LARGEST):
        raise InputError(f"--size: expected WIDTHxHEIGHT, each from {SMALLEST} to {LARGEST}, not '{text}'")
    return width + width % 2, height + height % 2
