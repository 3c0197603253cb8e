"""What has been seen to stand still, kept after it has left the view."""

from collections import deque
from typing import TYPE_CHECKING

import numpy as np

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
        ranges, clear_from, clear_to = scan.stretches(self.points)
        gone = scan.sees_through(self.points) & (ranges <= np.maximum(TRUSTED, 1.3 * self._seen_from))
        outdone = (ranges >= clear_from) & (ranges < 0.8 * self._seen_from) & (ranges < clear_to + 0.1)
        self._keep(~(gone | outdone))
        points = np.concatenate((self.points, standing))
        seen_from = np.concatenate((self._seen_from, np.abs(standing - scan.origin)))
        column, row = np.floor(as_pairs(points).T / SPACING).astype(np.int64)
        square = (column << 32) + row
        order = np.lexsort((seen_from, square))
        order = order[np.diff(square[order], prepend=square[order[:1]] - 1) != 0]
        self.points, self._seen_from = points[order], seen_from[order]

    def erase(self, disc: Obstacle) -> None:
        """Forget what is in a disc."""
        self._keep(np.abs(self.points - disc.centre) > disc.radius + 2 * SPACING)

    def near(self, centre: complex, reach: float) -> Planar:
        """The points within this distance."""
        return self.points[np.abs(self.points - centre) <= reach]

    def clearance(self, places: Planar, most: float = 1.0) -> Array:
        """The distance from each place to the nearest point, or `most` if that is less."""
        if self._tree is None:
            from scipy.spatial import KDTree

            self._tree = KDTree(as_pairs(self.points), balanced_tree=False, compact_nodes=False)
        return np.asarray(np.minimum(self._tree.query(as_pairs(places), distance_upper_bound=most)[0], most))

    def seen_clear(self, places: Planar) -> Mask:
        """Whether the floor at each place has lately been seen to be clear."""
        seen = np.zeros(places.shape, dtype=bool)
        for scan in reversed(self._recent):
            ranges, clear_from, clear_to = scan.stretches(places)
            seen |= (ranges >= clear_from) & (ranges <= clear_to)
            if seen.all():
                break
        return seen

    def _keep(self, which: Mask) -> None:
        self.points, self._seen_from, self._tree = self.points[which], self._seen_from[which], None
