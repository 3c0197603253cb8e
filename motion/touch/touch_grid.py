"""Everything that has been felt: free space, touches and the unknown."""

import numpy as np
from numpy.typing import NDArray

from feelway.motion.distances import Planar, inside_frame, outside_frame
from feelway.motion.geometry import Array, Mask, Pose

CELL = 0.05
UNKNOWN, FREE, OCCUPIED = -1, 0, 100
#: The raster grows by this many cells beyond what it must hold.
_SPARE = 64


class TouchGrid:
    """A raster of swept cells that grows as needed, and the touched points, in the map's frame.

    Attributes:
        touches: The touched points, oldest first.
        normals: The unit vector out of the surface at each; 0 at an edge, or where it is not known.
        erasures: How often touches have been taken back or moved. Until it changes, `touches` only grows.
    """

    def __init__(self) -> None:
        self.touches: Planar = np.empty(0, complex)
        self.normals: Planar = np.empty(0, complex)
        self.erasures = 0
        self._corner = np.zeros(2, np.int64)
        self._swept = np.zeros((0, 0), bool)

    def sweep(self, points: Planar) -> NDArray[np.int64]:
        """Free the cells of these points. Returns the (column, row) of each that was unknown, repeated."""
        cells = _cells(points.ravel())
        columns, rows = self._hold(cells)
        places = rows * self._swept.shape[1] + columns
        new = (~self._swept.take(places)).nonzero()[0]
        self._swept.put(places[new], True)
        return cells[:, new]

    def swept(self, points: Planar) -> Mask:
        """Whether each point's cell is free."""
        columns, rows = _cells(points.ravel()) - self._corner[:, None]
        held = (rows >= 0) & (rows < self._swept.shape[0]) & (columns >= 0) & (columns < self._swept.shape[1])
        held[held] = self._swept[rows[held], columns[held]]
        return np.asarray(held.reshape(points.shape))

    def touch(self, points: Planar, normal: complex = 0j) -> None:
        self.touches = np.append(self.touches, points)
        self.normals = np.append(self.normals, np.full(np.size(points), normal))

    def erase(self, indices: NDArray[np.intp]) -> None:
        """Take back touches that have proved wrong."""
        if indices.size:
            self.touches, self.normals = np.delete(self.touches, indices), np.delete(self.normals, indices)
            self.erasures += 1

    def carry(self, before: Pose, after: Pose, shares: Array | None = None) -> NDArray[np.int64]:
        """Move all that was felt as a body moves between two poses, or only each touch by its share of that.

        Returns the (column, row) of the swept cells, if they have moved.
        """
        moves = outside_frame(inside_frame(self.touches, before), after) - self.touches
        self.touches = self.touches + moves * (1.0 if shares is None else shares)
        self.erasures += 1
        if shares is not None:
            return np.empty((2, 0), np.int64)
        self.normals = self.normals * np.exp(1j * (after.heading - before.heading))
        cells = np.argwhere(self._swept)[:, ::-1] + self._corner
        centres = (cells[:, 0] + 0.5 + 1j * (cells[:, 1] + 0.5)) * CELL
        moved = _cells(outside_frame(inside_frame(centres, before), after))
        # Turned, a raster would have holes. So each cell near it asks where it came from.
        around = np.unique((moved[0] + 1j * moved[1])[:, None] + (0, 1, -1, 1j, -1j))
        around = (around + 0.5 + 0.5j) * CELL
        around = around[self.swept(outside_frame(inside_frame(around, after), before))]
        self._swept = np.zeros((0, 0), bool)
        return self.sweep(around)

    def raster(self, surfaces: Planar) -> tuple[NDArray[np.int8], tuple[float, float]]:
        """Cells by [row, column] with these points occupied, and the position of the lowest corner."""
        columns, rows = self._hold(_cells(surfaces))
        grid = np.where(self._swept, FREE, UNKNOWN).astype(np.int8)
        grid[rows, columns] = OCCUPIED
        known = np.argwhere(grid != UNKNOWN)
        (bottom, left), (top, right) = np.maximum(known.min(axis=0) - 2, 0), known.max(axis=0) + 3
        x, y = ((self._corner + np.array((left, bottom))) * CELL).tolist()
        return grid[bottom:top, left:right], (x, y)

    def _hold(self, cells: NDArray[np.int64]) -> NDArray[np.int64]:
        """Grow to hold these cells, and give their indices."""
        indices = cells - self._corner[:, None]
        # As unsigned numbers, indices below 0 are too large.
        columns, rows = indices.view(np.uint64).max(axis=1, initial=0).tolist()
        if not cells.size or (rows < self._swept.shape[0] and columns < self._swept.shape[1]):
            return indices
        low, high, size = cells.min(axis=1), cells.max(axis=1) + 1, np.array(self._swept.shape[::-1])
        if not self._swept.size:
            self._corner = low
        lacks = self._corner - low, high - self._corner - size
        before, after = (np.where(lack > 0, lack + _SPARE, 0) for lack in lacks)
        self._swept = np.pad(self._swept, np.column_stack((before, after))[::-1])
        self._corner = self._corner - before
        return cells - self._corner[:, None]


def strips(cells: NDArray[np.int64]) -> Array:
    """Rectangles (N, 4, xy) that cover these (column, row) cells, one for each run along a row."""
    keys = np.unique(cells[1] * 2**32 + cells[0] + 2**31)
    breaks = np.flatnonzero(np.diff(keys) != 1)
    row, left = np.divmod(keys[np.append(0, breaks + 1)], 2**32)
    right = keys[np.append(breaks, -1)] % 2**32 + 1
    x, y = np.array((left, right, right, left)) - 2**31, np.array((row, row, row + 1, row + 1))
    corners: Array = np.stack((x.T, y.T), axis=-1) * CELL
    return corners


def _cells(points: Planar) -> NDArray[np.int64]:
    return np.floor(np.array((points.real, points.imag)) / CELL).astype(np.int64)
