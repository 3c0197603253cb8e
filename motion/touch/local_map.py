"""What was felt so lately that the odometry cannot have drifted from it."""

import numpy as np
from numpy.typing import NDArray

from feelway.motion.distances import Planar, as_pairs
from feelway.motion.geometry import Mask
from feelway.motion.touch.envelope import GRAIN

#: What has been felt is trusted for this many metres of walking. Realistic slips add up to 1.2 cm in that.
LIFE = 1.5

#: A flat surface is presumed to go on this far to each side of a touch, in metres.
PRESUMED = np.array(((0.05, 0.1, 0.15), (-0.05, -0.1, -0.15)))

_SIDE = 256
_WRAP = _SIDE * _SIDE - 1
_BRUSH = np.array((0, 1, -1, _SIDE, -_SIDE))[:, None]


class FreshSpace:
    """Swept cells and touches in the odometry frame, each stamped with how far the robot had walked.

    The cells wrap round every 5 m. That is more than the robot can walk and reach within their life, so
    the raster never moves or grows.

    Attributes:
        walked: The stamp that things get now. Until it changes, what is free stays so.
        touches: The touched points.
        normals: The unit vector out of the surface at each; 0 at an edge, which has none.
        bumps: Points that are in the body's way and not in the arms'. Whoever sets them keeps them fresh.
    """

    def __init__(self) -> None:
        self.walked = 0.0
        self._swept = np.full(_SIDE * _SIDE, -np.inf)
        self._touched = np.empty(0)
        self.touches: Planar = np.empty(0, complex)
        self.normals: Planar = np.empty(0, complex)
        self.bumps: Planar = np.empty(0, complex)

    def age(self, distance: float) -> None:
        """Note that the robot has walked this much further."""
        self.walked += distance
        if self._touched.size and self._touched[0] < self.walked - LIFE:
            self._keep(self._touched >= self.walked - LIFE)

    def sweep(self, points: Planar) -> None:
        """A link's axis has passed through these points. That frees their cells and the four next to each."""
        cells = _cells(points.ravel()) + _BRUSH
        cells &= _WRAP
        self._swept[cells] = self.walked

    def touch(self, point: complex, normal: complex) -> bool:
        """Note a touch, and say whether it is news."""
        count = len(self.touches)
        self._keep(np.abs(self.touches - point) > GRAIN / 2)
        self.touches, self.normals = np.append(self.touches, point), np.append(self.normals, normal)
        self._touched = np.append(self._touched, self.walked)
        return len(self.touches) > count

    def forget_touches(self) -> None:
        """Their cells stay unfelt, so the arms will look for them again before the body goes there."""
        self._keep(np.zeros(len(self.touches), bool))

    def free(self, points: Planar) -> Mask:
        """Whether each point has lately been felt to be free."""
        cells, since = _cells(points.ravel()), self.walked - LIFE
        free: Mask = self._swept.take(cells & _WRAP) >= since
        if (doubted := (~free).nonzero()[0]).size:
            # Rounding leaves cracks of one cell between sweeps that overlap.
            up, down, right, left = self._swept.take((cells[doubted] + _BRUSH[1:]) & _WRAP) >= since
            free[doubted] = (up & down) | (right & left)
        return free.reshape(points.shape)

    def surfaces(self) -> Planar:
        """The touches, and points of the flat surfaces that they lie on, where no sweep says otherwise."""
        return np.concatenate((self.touches, self.presumed(self.touches, self.normals)))

    def presumed(self, touches: Planar, normals: Planar) -> Planar:
        """Points of the flat surfaces beside any touches, as far as no sweep says otherwise."""
        flat = normals != 0
        normals = normals[flat, None, None]
        points = touches[flat, None, None] + 1j * normals * PRESUMED
        standing: Planar = points[np.logical_and.accumulate(~self.free(points - GRAIN * normals), axis=-1)]
        return standing

    def _keep(self, kept: Mask) -> None:
        self.touches, self.normals, self._touched = (
            self.touches[kept],
            self.normals[kept],
            self._touched[kept],
        )


def _cells(points: Planar) -> NDArray[np.int64]:
    corners = np.floor(as_pairs(points) / GRAIN)
    cells: NDArray[np.int64] = (corners[:, 0] * _SIDE + corners[:, 1]).astype(np.int64)
    return cells
