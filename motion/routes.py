"""The best way to a goal among the obstacles known so far, taking all that is unknown as open."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feelway.motion.distances import Planar, as_pairs, from_segment
from feelway.motion.geometry import Array, Mask
from feelway.motion.grid_search import GridSearch
from feelway.motion.interpolation import running_sum

CELL = 0.05
#: The search first stays within this distance of the start and the goal, in m, and widens if it must.
FIRST_MARGIN = 2.5
#: A metre at the least clearance costs this many more than a metre in the open.
SQUEEZING = 4.0
#: The left of the straight line costs this share more, so of two equal ways the right one is taken.
KEEP_RIGHT = 0.02


class Berth(NamedTuple):
    """Distances from the body's centre to an obstacle, in m: the least allowed, and one that is ample."""

    least: float
    ample: float


def find_route(
    obstacles: Planar, start: complex, goal: complex, berth: Berth, tolerance: float, cell: float = CELL
) -> Planar | None:
    """The corners of the cheapest way, or None if the obstacle points leave none.

    It ends at the goal or, if there is no room there, as near as it can within `tolerance`. The search is on
    a grid of this `cell`, in m, and may miss a gap that has less than that to spare.
    """
    known = np.append(obstacles, start)
    margin = FIRST_MARGIN
    all_low, all_high = _bounds(known, berth.ample + 3 * cell)
    if np.abs(known - goal).min() < berth.ample + tolerance:
        all_low, all_high = _bounds(np.append(known, goal), berth.ample + 3 * cell)
    while True:
        low, high = _bounds(np.array((start, goal)), margin)
        grid = _Grid.of(obstacles, np.maximum(low, all_low), np.minimum(high, all_high), start, berth, cell)
        # Beyond everything known the way is straight, so the grid need not reach a distant goal.
        whole = bool((low <= all_low).all() and (high >= all_high).all())
        corners = grid.search(
            start, goal, berth, tolerance, exits=np.concatenate((low <= all_low, high >= all_high))
        )
        if corners is not None and (whole or corners[-1] == goal or grid.room_at(goal) < berth.least + cell):
            return corners
        if whole:
            return None
        margin *= 3


def along(corners: Planar, spacing: float = CELL) -> Planar:
    """Places at most `spacing` apart along a polyline, with both its ends."""
    distances = running_sum(np.abs(np.diff(corners)))
    wanted = np.linspace(0.0, distances[-1], math.ceil(distances[-1] / spacing) + 1)
    return np.asarray(np.interp(wanted, distances, corners))


@dataclass(frozen=True)
class _Grid:
    """Places (columns, rows), with each one's distance to the nearest obstacle point."""

    places: Planar
    clearance: Array
    cell: float

    @classmethod
    def of(
        cls, obstacles: Planar, low: Array, high: Array, start: complex, berth: Berth, cell: float
    ) -> "_Grid":
        from scipy.ndimage import distance_transform_edt

        # The start is a place of the grid. A rim lets obstacles just outside it count.
        rim, anchor = math.ceil(berth.ample / cell), np.array((start.real, start.imag))
        first, last = np.floor((low - anchor) / cell) - rim, np.ceil((high - anchor) / cell) + rim
        x, y = (np.arange(first[axis], last[axis] + 1) * cell + anchor[axis] for axis in (0, 1))
        places = x[:, None] + 1j * y
        inner = np.s_[rim:-rim, rim:-rim]
        cells = np.rint((as_pairs(obstacles) - (x[0], y[0])) / cell).astype(np.intp)
        inside = ((cells >= 0) & (cells < places.shape)).all(axis=1)
        if not inside.any():
            return cls(places[inner], np.full(places[inner].shape, np.inf), cell)
        held = np.full(places.shape, np.nan, dtype=complex)
        held[*cells[inside].T] = obstacles[inside]
        column, row = distance_transform_edt(np.isnan(held), return_distances=False, return_indices=True)
        clearance = np.abs(held[column[inner], row[inner]] - places[inner])
        # The transform is a cell out at worst, which matters only where it decides whether the body fits.
        tight = np.abs(clearance - berth.least) < 1.5 * cell
        clearance[tight] = _distances(obstacles[inside], places[inner][tight])
        return cls(places[inner], clearance, cell)

    def room_at(self, place: complex) -> float:
        return float(self.clearance.flat[self._nearest(np.array([place]))[0]])

    def search(
        self, start: complex, goal: complex, berth: Berth, tolerance: float, exits: Mask
    ) -> Planar | None:
        costs, grid = self._costs(start, goal, berth), GridSearch(self.places.shape, self.cell)
        np.add(costs[..., None], costs.take(grid.neighbours), out=grid.weights)
        grid.weights *= grid.lengths / 2
        totals = grid.spread(int(self._nearest(np.array([start]))[0]))
        ending = self._ending(goal, totals, berth, tolerance, exits)
        if ending is None:
            return None
        cells = grid.way_back(ending[0])[::-1]
        return self._straightened(np.append(self.places.flat[cells], ending[1]), costs)

    def _costs(self, start: complex, goal: complex, berth: Berth) -> Array:
        """For a metre at each place; infinite where the body does not fit."""
        squeeze = np.maximum(berth.ample - self.clearance, 0.0) / (berth.ample - berth.least)
        offsets = self.places - start
        costs = 1 + SQUEEZING * squeeze**2 + KEEP_RIGHT * ((offsets * (goal - start).conjugate()).imag > 1e-9)
        # A robot that stands too near to something may move away from it.
        leaving = (np.abs(offsets) < berth.least) & (self.clearance >= self.room_at(start) - 0.005)
        return np.where((self.clearance >= berth.least) | leaving, costs, np.inf)

    def _ending(
        self, goal: complex, totals: Array, berth: Berth, tolerance: float, exits: Mask
    ) -> tuple[int, complex] | None:
        """The last cell of the way, and its last point."""
        remaining = np.abs(self.places - goal).ravel()
        if remaining.min() > self.cell:
            rim = np.zeros(self.places.shape, dtype=bool)
            low, high, at = as_pairs(np.array((self.places[0, 0], self.places[-1, -1], goal)))
            facing = np.concatenate((at < low, at > high)) & exits
            for side in np.flatnonzero(facing):
                rim[(np.s_[0], np.s_[:, 0], np.s_[-1], np.s_[:, -1])[side]] = True
            leaving = np.where(rim.ravel(), totals + remaining, np.inf)
            return (int(leaving.argmin()), goal) if leaving.min() < np.inf else None
        reached = np.isfinite(totals)
        if reached[cell := int(remaining.argmin())] and self.clearance.flat[cell] >= berth.least:
            return cell, goal
        near = np.flatnonzero(reached & (remaining <= tolerance) & (self.clearance.ravel() >= berth.least))
        if not len(near):
            return None
        cell = int(near[remaining[near].argmin()])
        return cell, complex(self.places.flat[cell])

    def _straightened(self, points: Planar, costs: Array) -> Planar:
        """Replace each run of grid moves by a straight line, wherever that costs no more."""
        rates = costs.flat[self._nearest(points)]
        totals = running_sum(np.abs(np.diff(points)) * (rates[1:] + rates[:-1]) / 2)
        kept, runs = [0], [(0, len(points) - 1)]
        while runs:
            first, last = runs.pop()
            span = points[last] - points[first]
            line = along(points[[first, last]], max(self.cell / 2, abs(span) / 4000))
            straight = abs(span) * costs.flat[self._nearest(line)].mean()
            if last - first < 2 or straight <= (totals[last] - totals[first]) * (1 + KEEP_RIGHT / 2):
                kept.append(last)
                continue
            aside = np.abs(from_segment(points[first + 1 : last], points[first], span)[0])
            corner = first + 1 + int(aside.argmax())
            runs += [(corner, last), (first, corner)]
        return points[kept]

    def _nearest(self, points: Planar) -> NDArray[np.intp]:
        cells = np.rint(as_pairs(points - self.places[0, 0]) / self.cell).astype(np.intp)
        return np.asarray(np.ravel_multi_index(tuple(cells.T), self.places.shape, mode="clip"))


def _distances(points: Planar, places: Planar) -> Array:
    from scipy.spatial import KDTree

    return np.asarray(KDTree(as_pairs(points)).query(as_pairs(places))[0])


def _bounds(points: Planar, margin: float) -> tuple[Array, Array]:
    pairs = as_pairs(points)
    return pairs.min(axis=0) - margin, pairs.max(axis=0) + margin
