"""The room that a robot takes up as it walks with its arms tucked in front of it."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from feelway.motion.distances import Planar, as_complex, from_box, from_segment
from feelway.motion.geometry import Array, Side
from feelway.motion.kinematics import arm_weights
from feelway.motion.walking_body import Extent

#: Space is sampled at this spacing, in metres.
GRAIN = 0.02
#: The body keeps this far inside felt space: three standard deviations of the drift while that is fresh.
MARGIN = 0.04
#: The knees and the shoulders keep this far inside it. They are at its rim only just after it was felt.
LIMB_MARGIN = 0.02
_ALONG_LINK = np.linspace(0.0, 1.0, 13)
#: The weights (3, 2 × 13) of the shoulder, the elbow and the hand in the points along each link.
_WEIGHTS = arm_weights(np.append(_ALONG_LINK, 1 + _ALONG_LINK)).T.astype(complex, order="C")


class Envelope:
    """A box for the body and feet, and two links for each arm. Points are in the body's frame.

    Args:
        half_length, half_width: Of the box.
        tucks: Each tucked arm's shoulder, elbow and hand.
        radius: Of the links.
        rounding: The radius of the box's corners, which makes it a disc for a round body.
        extents: More boxes, which count as part of that one: the knees, and what sways.

    Attributes:
        body_points: A lattice over the box and its margin.
        body_gaps: Each one's distance from the box; 0 inside it.
        arm_points: Points along the tucked arms' axes.
        width: Across the elbows.
    """

    def __init__(
        self,
        half_length: float,
        half_width: float,
        tucks: Mapping[Side, Planar],
        radius: float,
        rounding: float = 0.0,
        extents: Sequence[Extent] = (),
    ):
        self.half_length, self.half_width, self.radius = half_length, half_width, radius
        box = Extent(-half_length, half_length, -half_width, half_width, 0.0, 0.0, rounding)
        extents = [each for each in extents if box.clearance(as_complex(each.corners)).max() > 0]
        halves = ((each, max(each.left, -each.right)) for each in extents)
        pairs = dict.fromkeys(each._replace(right=-half, left=half) for each, half in halves)
        self._body, self._outline = _Union((box, *extents)), _Union((box, *pairs))
        self.turning_radius = max(each.reach for each in (box, *extents))
        points = lattice(half_length + MARGIN, half_width + MARGIN)
        self.body_points = points[box.clearance(points) <= MARGIN + 1e-9]
        for each in extents:
            points = each.middle + lattice(*np.add(each.half_sizes, LIMB_MARGIN))
            needed = (each.clearance(points) <= LIMB_MARGIN + 1e-9) & (box.clearance(points) > MARGIN)
            self.body_points = np.append(self.body_points, points[needed])
        self.body_gaps = np.maximum(self.body_clearance(self.body_points), 0.0)
        joints = np.array([tucks[side] for side in Side])
        self.arm_points = along_links(joints).ravel()
        self.width = 2 * max(half_width, float(np.abs(joints.imag).max()) + radius)
        self.front = float(joints.real.max()) + radius
        self._roots, self._spans = joints[:, :2, None], np.diff(joints)[..., None]

    def body_clearance(self, points: Planar) -> Array:
        """Each point's distance from the box and the extents."""
        return self._body.clearance(points)

    def outline_clearance(self, points: Planar) -> Array:
        """The same, with the notch between the knees filled in. One arm alone cannot feel all of that."""
        return self._outline.clearance(points)

    def arm_clearance(self, points: Planar) -> Array:
        """Each point's distance (..., 2) from the left and the right arm."""
        gaps = np.abs(from_segment(points.ravel(), self._roots, self._spans)[0])
        clearance: Array = np.minimum(gaps[:, 0], gaps[:, 1]) - self.radius
        return clearance.T.reshape(*points.shape, 2)


class _Union:
    """Several extents, which are measured at once."""

    def __init__(self, extents: Sequence[Extent]) -> None:
        self._middles = np.array([[each.middle] for each in extents])
        self._roundings = np.array([[each.rounding] for each in extents])
        self._cores = tuple(np.array([each.half_sizes for each in extents]).T[..., None] - self._roundings)

    def clearance(self, points: Planar) -> Array:
        each = from_box(points.ravel() - self._middles, *self._cores) - self._roundings
        least: Array = each.min(axis=0)
        return least.reshape(points.shape)


def lattice(half_length: float, half_width: float) -> Planar:
    """Points that fill an upright box about the origin, edges included, at most GRAIN apart."""
    x, y = (np.linspace(-half, half, 1 + math.ceil(2 * half / GRAIN)) for half in (half_length, half_width))
    points: Planar = (x[:, None] + 1j * y).ravel()
    return points


def along_links(joints: Planar) -> Planar:
    """Points along both links of arms whose shoulder, elbow and hand (..., 3) are at these places."""
    points: Planar = joints @ _WEIGHTS
    return points.reshape(*joints.shape[:-1], 2, len(_ALONG_LINK))
