"""What has been seen to stand still, kept after it has left the view."""

from collections import deque
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from feelway.motion.distances import Planar, as_pairs
from feelway.motion.geometry import Array, Mask
from feelway.motion.vision.clusters import Obstacle
from feelway.motion.vision.scans import Scan

if TYPE_CHECKING:
    from scipy.spatial import KDTree

#: One point is kept in each square of this size, in m.
SPACING = 0.025
#: From further than this, in m, a thin post can slip between pixels and noise can close a door.
TRUSTED = 2.5
RECENT_SCANS = 60
#: Up to this many distances are measured sooner than a k-d tree is built and asked.
_FEW_PAIRS = 100_000
#: Of this many points it is not worth picking out the near ones first.
_FEW_POINTS = 150


class Outline:
    """Points on the faces of standing things, in the odometry frame."""

    def __init__(self) -> None:
        self.points: Planar = np.empty(0, dtype=complex)
        self._seen_from: Array = np.empty(0)
        self._recent: deque[Scan] = deque(maxlen=RECENT_SCANS)
        self._tree: KDTree | None = None

    def trusted(self, position: complex) -> Planar:
        """The points that have been seen from near by, or that are near to this position."""
        return self.points[np.minimum(self._seen_from, np.abs(self.points - position)) <= TRUSTED]

    def update(self, scan: Scan, standing: Planar) -> None:
        """Forget what the scan shows to be gone or shows better, and add those of its points that stand."""
        self._recent.append(scan)
        ranges, _, clear_from, clear_to, _ = lines = scan.towards(self.points)
        if np.count_nonzero(in_view := ranges >= clear_from):
            gone = lines.seen_through & (ranges <= np.maximum(TRUSTED, 1.3 * self._seen_from))
            outdone = in_view & (ranges < 0.8 * self._seen_from) & (ranges < clear_to + 0.1)
            self._forget(gone | outdone)
        if len(standing):
            self._add(standing, np.abs(standing - scan.origin))

    def erase(self, disc: Obstacle) -> None:
        """Forget what is in a disc."""
        self._forget(np.abs(self.points - disc.centre) <= disc.radius + 2 * SPACING)

    def near(self, centre: complex, reach: float) -> Planar:
        """The points within this distance."""
        return self.points[np.abs(self.points - centre) <= reach]

    def clearance(self, places: Planar, most: float = 1.0) -> Array:
        """The distance from each place to the nearest point, or `most` if that is less."""
        from scipy.spatial import KDTree, distance

        points, flat = self.points, places.ravel()
        if len(flat) and len(points) > _FEW_POINTS:
            middle = complex(flat[len(flat) // 2])
            points = self.near(middle, float(np.abs(flat - middle).max()) + most)
        if len(flat) * len(points) <= _FEW_PAIRS:
            squares = distance.cdist(as_pairs(flat), as_pairs(points), "sqeuclidean")
            nearest = np.sqrt(squares.min(axis=1, initial=np.inf))
            return np.asarray(np.minimum(nearest, most)).reshape(places.shape)
        if self._tree is None:
            self._tree = KDTree(as_pairs(self.points), balanced_tree=False, compact_nodes=False)
        return np.asarray(np.minimum(self._tree.query(as_pairs(places), distance_upper_bound=most)[0], most))

    def seen_clear(self, places: Planar) -> Mask:
        """Whether the floor at each place has lately been seen to be clear."""
        seen = np.zeros(places.shape, dtype=bool)
        for scan in reversed(self._recent):
            unseen = ~seen
            if not unseen.any():
                break
            seen[unseen] = scan.towards(places[unseen]).on_clear_floor
        return seen

    def _add(self, points: Planar, seen_from: Array) -> None:
        """Each square keeps the point that was seen from nearest."""
        points, seen_from = (
            np.concatenate((self.points, points)),
            np.concatenate((self._seen_from, seen_from)),
        )
        column, row = np.floor(as_pairs(points) / SPACING).T
        square = column * 2**26 + row
        # Complex numbers sort by their real parts first, and this sort is quick on what is mostly in order.
        order = (square + 1j * seen_from).argsort(kind="stable")
        square, first = square[order], np.ones(len(order), dtype=bool)
        first[1:] = square[1:] != square[:-1]
        self._keep(points, seen_from, order[first])

    def _forget(self, which: Mask) -> None:
        if np.count_nonzero(which):
            self._keep(self.points, self._seen_from, ~which)

    def _keep(self, points: Planar, seen_from: Array, which: Mask | NDArray[np.intp]) -> None:
        self.points, self._seen_from, self._tree = points[which], seen_from[which], None
