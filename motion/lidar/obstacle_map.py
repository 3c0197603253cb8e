"""What stands in the robot's way, as points on the map. Where there is none, the floor is taken as open."""

from typing import NamedTuple

import numpy as np

from feelway.motion.distances import Planar, from_segment, inside_frame, outside_frame
from feelway.motion.geometry import Mask, Pose
from feelway.motion.lidar.views import Indices, Projection, View, allowance

#: One seen point is kept in each square of this side, in m.
CELL = 0.05
#: A point is measured again once the scanner is within this share of the range that it was seen from.
NEARER = 0.6
#: What was seen from further than this, in m, may be misplaced by enough to shut a door.
TRUSTED = 2.5
#: A point is not erased from so far off that a post this thick, in m, could stand between two beams.
THINNEST = 0.025
#: The marks of a point that every costmap holds.
MARKED = 0xFF


class Comparison(NamedTuple):
    """The seen points that are within a view's reach: their indices, places, viewpoints and projection."""

    indices: Indices
    points: Planar
    viewpoints: Planar
    projection: Projection


class ObstacleMap:
    """Beams add the points that they meet, and erase those that they pass.

    Attributes:
        seen: By the lidar, each from its place in `viewpoints`.
        planned: From a floor plan, and not yet found to be wrong.
        unseen: What the lidar passes over or under, and so never erases: from bumps, drops and a floor plan.
        marks: For each seen point, a bit for each costmap that holds it. Seeing it sets them all.
        erasures: How many points have been erased so far.
    """

    def __init__(self) -> None:
        self.seen: Planar = np.empty(0, dtype=complex)
        self.viewpoints = self.planned = self.unseen = self.seen
        self.marks = np.empty(0, dtype=np.uint8)
        self.erasures = 0

    @property
    def points(self) -> Planar:
        return np.concatenate((self.seen, self.planned, self.unseen))

    def trusted(self, place: complex) -> Planar:
        """Without what is only on the floor plan, or has only been seen from afar and is far from here."""
        return np.concatenate((self.seen[self._trusted(place)], self.unseen))

    def compare(self, view: View) -> Comparison:
        near = (np.abs(self.seen - view.origin) < view.reach).nonzero()[0]
        points = self.seen[near]
        return Comparison(near, points, self.viewpoints[near], view.project(points))

    def erase_passed(self, view: View, comparison: Comparison) -> tuple[Planar, Mask, Mask]:
        """Erase what a view has seen through or seen better.

        Returns:
            The points that have clearly gone; which of its returns the map had nothing for; and which of
            them it has nothing for now.
        """
        near, points, viewpoints, (ranges, passed, returns, misfits) = comparison
        before = np.abs(viewpoints - points)
        gone = passed & (ranges < np.maximum(before + 0.5, THINNEST / view.step))
        again = np.abs(misfits) < allowance(np.maximum(ranges, before))
        self.marks[near[again]] = MARKED
        bettered = again & (ranges < NEARER * before)
        novel = np.ones(len(view.points), dtype=bool)
        novel[returns[again]] = False
        lacking = np.ones(len(view.points), dtype=bool)
        lacking[returns[again & ~bettered]] = False
        self.erasures += int(np.count_nonzero(gone))
        self._drop(near[gone | bettered])
        return points[gone & (misfits > 1.5 * allowance(before))], novel, lacking

    def add(self, points: Planar, viewpoint: complex) -> Planar:
        """Add those that have a square to themselves, and return them."""
        cells = _cells(points)
        known = np.sort(_cells(self.seen))
        new = np.ones(len(points), dtype=bool)
        new[1:] = cells[1:] != cells[:-1]
        if known.size:
            new &= known.take(known.searchsorted(cells), mode="clip") != cells
        points = points[new]
        self.seen = np.concatenate((self.seen, points))
        self.viewpoints = np.concatenate((self.viewpoints, np.full(len(points), viewpoint)))
        self.marks = np.concatenate((self.marks, np.full(len(points), MARKED, dtype=np.uint8)))
        return points

    def check_plan(self, view: View) -> None:
        """Erase what the floor plan has, and this view has seen through."""
        near = (np.abs(self.planned - view.origin) < view.reach).nonzero()[0]
        if (gone := near[view.sees_through(self.planned[near])]).size:
            self.planned = np.delete(self.planned, gone)
            self.erasures += len(gone)

    def carry(self, before: Pose, after: Pose, reach: float) -> None:
        """Move what was seen within `reach` as a body moves between two poses, and what is further less."""
        shares = np.clip(2 - np.abs(self.seen - complex(before.x, before.y)) / reach, 0.0, 1.0)
        self.seen, self.viewpoints = (
            each + shares * (outside_frame(inside_frame(each, before), after) - each)
            for each in (self.seen, self.viewpoints)
        )

    def erase_round(self, centre: complex, radius: float) -> None:
        """Erase what was seen of something that has turned out to move."""
        self._drop((np.abs(self.seen - centre) < radius).nonzero()[0])

    def doubt_along(self, corners: Planar, distance: float) -> None:
        """Erase what is not trusted near a route, so that the robot goes to have a closer look."""

        def beside(points: Planar) -> Mask:
            offsets = from_segment(points[:, None], corners[:-1], np.diff(corners))[0]
            return np.asarray((np.abs(offsets) < distance).any(axis=1))

        self.planned = self.planned[~beside(self.planned)]
        self._drop((beside(self.seen) & ~self._trusted(complex(corners[0]))).nonzero()[0])

    def _trusted(self, place: complex) -> Mask:
        return np.minimum(np.abs(self.seen - self.viewpoints), np.abs(self.seen - place)) < TRUSTED

    def _drop(self, indices: Indices) -> None:
        if indices.size:
            kept = np.ones(len(self.seen), dtype=bool)
            kept[indices] = False
            self.seen, self.viewpoints, self.marks = self.seen[kept], self.viewpoints[kept], self.marks[kept]


def _cells(points: Planar) -> Indices:
    columns = np.floor(points.view(np.float64) * (1 / CELL)).astype(np.int64)
    return (columns[::2] << 31) + columns[1::2]
