"""The exact outlines of a grid's solid cells, as rings of level and upright runs."""

from array import array
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from feelway.motion.geometry import Array, Mask

Indices: TypeAlias = NDArray[np.intp]

MAX_CORNERS = 2_000_000

# A lattice point's code has a bit for each solid cell round it: 1 SW, 2 SE, 4 NW, 8 NE.
_RISING, _FALLING = 0b1001, 0b0110
_CORNERS_AT = np.array(
    [2 if code in (_RISING, _FALLING) else code.bit_count() % 2 for code in range(16)], np.uint8
)


def ring_neighbours(ring: Indices) -> tuple[Indices, Indices]:
    """The indices before and after each element on its ring. `ring` numbers the rings, and is sorted."""
    first = np.flatnonzero(np.diff(ring, prepend=-1))
    last = np.append(first[1:], len(ring)) - 1
    before, after = np.arange(len(ring)) - 1, np.arange(len(ring)) + 1
    before[first], after[last] = last, first
    return before, after


@dataclass(frozen=True)
class Staircases:
    """Runs in order round each ring, with the solid on their left. Coordinates are (column, row)."""

    #: The corner at which each run starts.
    start: Array
    ring: Indices
    #: Whether two solid cells meet at that corner alone.
    pinched: Mask
    before: Indices
    after: Indices

    @cached_property
    def length(self) -> Array:
        length: Array = np.abs(self.start[self.after] - self.start).sum(axis=1)
        return length

    @cached_property
    def direction(self) -> Array:
        direction: Array = np.sign(self.start[self.after] - self.start)
        return direction

    @cached_property
    def is_cap(self) -> Mask:
        """Whether the outline turns the same way at both ends of a run, and so doubles back."""
        is_cap: Mask = (self.direction[self.before] != self.direction[self.after]).any(axis=1)
        return is_cap

    @cached_property
    def is_riser(self) -> Mask:
        """Whether a run is a step of one cell."""
        is_riser: Mask = (self.length == 1) & ~self.is_cap
        return is_riser


def find_staircases(solid: Mask) -> Staircases:
    """Cells that share only a corner are joined, so that a thin slanted wall is one thing.

    Raises a ValueError if there are too many corners.
    """
    cells = np.pad(solid, 1).view(np.uint8)
    codes = cells[:-1, :-1] | cells[:-1, 1:] << 1 | cells[1:, :-1] << 2 | cells[1:, 1:] << 3
    counts = _CORNERS_AT[codes]
    if (total := int(counts.sum())) > MAX_CORNERS:
        raise ValueError(
            f"this map's outlines have {total:,} corners, and the limit is {MAX_CORNERS:,}. "
            "Is it speckled, or a photograph? Check 'free_thresh', or clean it up"
        )
    places = np.flatnonzero(counts)
    y, x = np.divmod(np.repeat(places, counts.ravel()[places]), codes.shape[1])
    code = codes[y, x]

    # Along any grid line, corners pair off into runs.
    index = np.arange(total)
    west, east = index[::2], index[1::2]
    upwards = np.lexsort((np.where(code == _RISING, -index, index), y, x))
    south, north = upwards[::2], upwards[1::2]
    following = np.empty(total, np.intp)
    for one, other, forwards in ((west, east, code[west] & 8 > 0), (south, north, code[south] & 4 > 0)):
        following[np.where(forwards, one, other)] = np.where(forwards, other, one)

    order, ring = _cycles(array("q", following.astype(np.int64).tobytes()))
    corners = np.column_stack((x, y))[order].astype(float)
    return Staircases(corners, ring, _CORNERS_AT[code[order]] == 2, *ring_neighbours(ring))


def _cycles(following: "array[int]") -> tuple[Indices, Indices]:
    # A list's numbers are scattered over the heap, which on a large map costs more than the walk itself.
    order = array("q")
    starts = []
    for corner in range(len(following)):
        if following[corner] >= 0:
            starts.append(len(order))
            while (then := following[corner]) >= 0:
                order.append(corner)
                following[corner], corner = -1, then
    return np.array(order), np.repeat(np.arange(len(starts)), np.diff(starts, append=len(order)))
