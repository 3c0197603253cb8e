"""The area that planned moves sweep, and how many of them stay inside felt space."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feelway.motion.distances import Planar, inside_frame, outside_frame
from feelway.motion.geometry import Array, Mask, Pose, wrap_all
from feelway.motion.touch.envelope import MARGIN, Envelope
from feelway.motion.touch.local_map import FreshSpace

#: Tucked arms feel for themselves, so they may pass this near to a touch, in metres.
ARM_GAP = 0.008
#: Coming nearer by less than this is not coming nearer.
NEGLIGIBLE = 0.004


class _Needed(NamedTuple):
    """The unfelt points that the body needs, in the order of their steps, as of one stamp."""

    walked: float
    points: Planar
    steps: NDArray[np.intp]


class _Cleared(NamedTuple):
    """How many steps these points leave clear, with the arms hanging and with room to lift them."""

    touches: Planar
    bumps: Planar
    hanging: int
    lifted: int


class SweptArea:
    """The body's way from `start` through its poses after each of some steps, in the odometry frame."""

    def __init__(self, envelope: Envelope, fresh: FreshSpace, start: Pose, poses: Sequence[Pose]) -> None:
        self._envelope, self._fresh, self._start = envelope, fresh, start
        ends = np.array((start, *poses))
        moves = ends[1:] - ends[:-1]
        moves[:, 2] = wrap_all(moves[:, 2])
        #: The start, and then each step's middle and end.
        self._poses: Array = ends.repeat(2, axis=0)[1:]
        self._poses[1::2] -= moves / 2
        self._count = len(poses)
        self._needed: _Needed | None = None
        self._cleared: _Cleared | None = None

    def unfelt(self, count: int) -> Planar:
        """The points that the body needs for the first `count` steps, and that are not known to be free."""
        _, points, steps = self._still_needed()
        return points[steps < count]

    def unfelt_by_arms(self, count: int) -> Planar:
        """The same for the tucked arms."""
        points = outside_frame(self._envelope.arm_points, self._poses[1 : 1 + 2 * count]).ravel()
        return points[~self._fresh.free(points)]

    def felt_steps(self) -> int:
        """How many steps keep the body, with its margin, in space that has been felt to be free."""
        steps = self._still_needed().steps
        return int(steps[0]) if steps.size else self._count

    def clear_steps(self, lifted: bool = True) -> int:
        """How many steps keep clear of the touches. With `lifted`, the last leaves room to lift the arms."""
        touches, bumps, cleared = self._fresh.touches, self._fresh.bumps, self._cleared
        if not (cleared and cleared.touches is touches and cleared.bumps is bumps):
            self._cleared = cleared = self._clear_of(touches, bumps)
        return cleared.lifted if lifted else cleared.hanging

    def brushed(self, count: int, presumed: bool = True) -> Mask:
        """Whether the left and the right arm, tucked, would meet a surface in the first `count` steps."""
        points = self._fresh.surfaces() if presumed else self._fresh.touches
        if not points.size:
            return np.zeros(2, bool)
        return np.asarray(self._brushes(inside_frame(points, self._poses[: 1 + 2 * count])).any(axis=0))

    def obstacle(self) -> complex | None:
        """The touch that these steps come nearest to."""
        touches = np.append(self._fresh.touches, self._fresh.bumps)
        if not touches.size:
            return None
        gaps = self._envelope.body_clearance(inside_frame(touches, self._poses[1:])).min(axis=0)
        return complex(touches[gaps.argmin()])

    def _still_needed(self) -> _Needed:
        """While the body stands, sweeps only add free space. So only what was unfelt is looked at again."""
        envelope, fresh, needed = self._envelope, self._fresh, self._needed
        if needed and needed.walked == fresh.walked:
            kept = ~fresh.free(needed.points)
            points, steps = needed.points[kept], needed.steps[kept]
        else:
            points = outside_frame(envelope.body_points, self._poses[1:]).ravel()
            unfelt = (~fresh.free(points)).nonzero()[0]
            points, (poses, lattice) = points[unfelt], np.divmod(unfelt, len(envelope.body_points))
            # Space that the body gets no nearer to cannot be hit, whatever is in it.
            now = envelope.outline_clearance(inside_frame(points, self._start))
            approached = now > envelope.body_gaps[lattice] + NEGLIGIBLE
            points, steps = points[approached], poses[approached] // 2
        self._needed = _Needed(fresh.walked, points, steps)
        return self._needed

    def _clear_of(self, touches: Planar, bumps: Planar) -> _Cleared:
        if not (touches.size or bumps.size):
            return _Cleared(touches, bumps, self._count, self._count)
        seen = inside_frame(np.concatenate((touches, bumps)), self._poses)
        gaps = self._envelope.body_clearance(seen)
        barred = (gaps[1:] < np.minimum(MARGIN, gaps[0] - NEGLIGIBLE)).nonzero()[0]
        count = int(barred[0]) // 2 if barred.size else self._count
        roomy = np.flatnonzero(~self._brushes(seen[: 1 + 2 * count : 2, : len(touches)]).any(axis=-1))
        return _Cleared(touches, bumps, count, int(roomy[-1]) + 1 if roomy.size else 0)

    def _brushes(self, seen: Planar) -> Mask:
        """Whether each arm (poses − 1, 2) meets points that are seen from the start and from later poses."""
        gaps = self._envelope.arm_clearance(seen)
        brushes: Mask = (gaps[1:] < np.minimum(ARM_GAP, gaps[0] - NEGLIGIBLE / 4)).any(axis=1)
        return brushes
