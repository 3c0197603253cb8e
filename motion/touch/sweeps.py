"""The strokes by which a level arm sweeps space, clear of its own body and of what it has touched.

A pose here is (swing, bend), with the swing counted outwards and the bend as a size, so that both arms, in
front and behind, are planned alike. At each swing the arm may unfold from its most folded pose as far as the
first thing that it knows of. A stroke runs round the edge of those poses: in along the folded edge, out
along the unfolded one, and home. Whatever stands inside the loop of the hand must meet the arm.
"""

import cmath
import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from feelway.motion.distances import Planar, as_complex, as_pairs, from_box, from_segment
from feelway.motion.geometry import Array, Mask, Point
from feelway.motion.planar_arm import PlanarArm
from feelway.motion.slanted_arm import SlantedArm
from feelway.motion.touch.envelope import GRAIN, along_links

SWING_STEP = math.radians(4)
BENDS = 24
#: A straight elbow is singular, and this bend costs under a millimetre of reach.
LEAST_BEND = math.radians(6)
#: From this far outside the tuck's swing, an elbow can fold as far as it goes.
TIGHT_SWING = math.radians(25)
# In metres: the gaps kept from the torso and from a known touch, and how far the hands' sweeps overlap.
TORSO_GAP = 0.008
TOUCH_GAP = 0.012
OVERLAP = 0.01
#: A hand that passes a corner of its sweep further off than this, in metres, can leave a cell unfelt.
CORNER_CUT = 0.005

_RASTER = 256
_AROUND = np.add.outer((-_RASTER, 0, _RASTER), (-1, 0, 1)).reshape(-1, 1)


class Fan(NamedTuple):
    """How much to sweep.

    Attributes:
        reach: How far from the shoulder.
        inwards: Whether to go in as far as the body's middle.
        outwards: The widest swing.
    """

    reach: float
    inwards: bool
    outwards: float


class Sweep(NamedTuple):
    """Poses (N, 2) from the tuck and back to it. Those from `opening` to `closing` are the unfolded ones."""

    poses: Array
    opening: int
    closing: int


class Sweeper:
    """Plans one arm's sweeps. Points are in the body's frame.

    Args:
        arm: As it is lifted.
        tuck: Its joint angles (swing, bend) between sweeps.
        torso: Half the torso's depth and width.
    """

    def __init__(self, arm: PlanarArm, tuck: tuple[float, float], torso: tuple[float, float]) -> None:
        self.arm = arm
        self._signs = np.array((arm.side.sign, -arm.side.sign))
        self.tuck: Array = np.multiply(tuck, self._signs)
        low, high = sorted(limit * arm.side.sign for limit in arm.swing)
        turns = np.arange(math.ceil((low - self.tuck[0]) / SWING_STEP), (high - self.tuck[0]) / SWING_STEP)
        swings = self.tuck[0] + SWING_STEP * turns
        if isinstance(arm, SlantedArm):
            # A level arm's tuck is made to lie at the middle of the body, and a slanted one's is not.
            swings = self._through_the_corner(swings, torso)
        folded = self._most_folded(swings, torso)
        self._swings, folded = swings[folded > 0], folded[folded > 0]
        self._home = int(np.argmin(np.abs(self._swings - self.tuck[0])))
        self._bends = np.linspace(np.maximum(folded, LEAST_BEND), LEAST_BEND, BENDS, axis=1)
        self._joints = self.joints(np.stack(np.broadcast_arrays(self._swings[:, None], self._bends), axis=-1))
        self.tucked = self.joints(self.tuck)
        self._shoulder = complex(*arm.shoulder)
        self._link_cells = self._cells(along_links(self._joints))
        self._extensions = np.abs(self._joints[:, :-1, 2] - self._shoulder)
        #: The most folded pose at each swing.
        self._folded = np.column_stack((self._swings, self._bends[:, 0]))
        # A sweep is chosen and then planned among the same touches.
        self._depths_past = lru_cache(maxsize=2)(self._find_depths)
        self._cells_passed = lru_cache(maxsize=4)(self._find_cells_passed)

    def joints(self, poses: Array) -> Planar:
        """The shoulder, elbow and hand (..., 3) in these poses."""
        return as_complex(self.arm.points(poses * self._signs))

    def hands(self, poses: Array) -> Array:
        """The hand's path (N, 2) through these poses."""
        return self.arm.arc(*(poses * self._signs).tolist())

    def fan_over(self, points: Planar) -> Fan | None:
        """The least fan that covers those of these points that are this arm's to feel."""
        if not points.size:
            return None
        arm = self.arm
        offsets = points[points.imag * arm.side.sign > -OVERLAP] - self._shoulder
        swings = np.arctan2(offsets.imag * arm.side.sign, -offsets.real if arm.behind else offsets.real)
        distances = np.abs(offsets)
        mine = (swings > -math.pi / 2) & (swings < self._swings[-1] + SWING_STEP)
        mine &= distances < arm.length + arm.radius
        if not mine.any():
            return None
        swings, distances = swings[mine], distances[mine]
        reach = min(arm.length, max(float(distances.max()), self._reach_aside(swings, distances)))
        # A bent arm's hand lags behind its swing.
        cosine = (reach**2 + arm.upper_arm**2 - arm.forearm**2) / (2 * reach * arm.upper_arm)
        lag = math.acos(min(1.0, max(-1.0, cosine))) if reach > arm.upper_arm else 0.0
        outwards = float(swings.max()) + lag
        if isinstance(arm, SlantedArm):
            # Its tuck stands off the back, so only the hand can feel there, at a swing that is wider.
            angles, _ = arm.solve(as_pairs(offsets[mine] + self._shoulder))
            outwards = max(outwards, float((angles[:, 0] * arm.side.sign).max()))
        return Fan(reach, bool(swings.min() < self.tuck[0]), outwards)

    def reached(self, points: Planar, touches: Planar) -> Planar:
        """Those of these points that a link can get at, past these touches."""
        points = self._in_reach(points)
        if not points.size:
            return points
        passed = self._cells_passed(self._depths(touches))
        reached: Planar = points[passed.take(self._cells(points) + _AROUND).any(axis=0)]
        return reached

    def plan(self, fan: Fan, touches: Planar) -> Sweep:
        """The stroke that sweeps as much of a fan as these touches allow."""
        home = self._home
        first = 0 if fan.inwards else home
        last = min(max(home, int(self._swings.searchsorted(fan.outwards))), len(self._swings) - 1)
        within = 1 + np.logical_and.accumulate(self._extensions < fan.reach, axis=1).sum(axis=1)
        depths = np.minimum(self._depths(touches), within).tolist()
        depths[home] = max(depths[home], 1)
        inner = outer = home
        while inner > first and depths[inner - 1]:
            inner -= 1
        while outer < last and depths[outer + 1]:
            outer += 1
        bends = [0.0, *(self._bends.item(row, depths[row] - 1) for row in range(inner, outer + 1)), 0.0]
        unfolded = self._folded[inner : outer + 1].copy()
        # The arm goes straight from one swing to the next, so it folds before it passes a touch.
        unfolded[:, 1] = np.minimum(list(map(max, bends, bends[1:], bends[2:])), unfolded[:, 1])
        going = self._folded_home(inner)[::-1]
        poses = np.concatenate((going, unfolded, self._folded_home(outer)))
        return Sweep(poses, len(going), len(going) + len(unfolded) - 1)

    def way_back(self, sweep: Sweep, hand: Point) -> Array:
        """Poses to the tuck from where a touch has stopped a sweep."""
        pose = self._pose(hand)
        corners = as_complex(sweep.poses)
        gaps = np.abs(from_segment(np.complex128(complex(*pose)), corners[:-1], np.diff(corners))[0])
        passed = int(np.argmax(gaps < gaps.min() + 1e-3))
        if not sweep.opening <= passed < sweep.closing:
            return np.vstack((pose, sweep.poses[passed::-1]))
        row = int(np.argmin(np.abs(self._swings - sweep.poses[passed, 0])))
        return np.vstack((pose, sweep.poses[passed], self._folded_home(row)))

    def way_home(self, hand: Point, touches: Planar, free: Callable[[Planar], Mask]) -> Array:
        """Poses to the tuck from anywhere: swing to where there is most room, fold, and swing back."""
        pose, joints = self._pose(hand), self._joints
        forearms = joints[..., 2] - joints[..., 1]
        room = self.arm.radius + TOUCH_GAP
        tips = joints[..., 2] + forearms * (room / self.arm.forearm)
        pressed = room - _distances(joints, self._in_reach(touches)).min(axis=0, initial=room)
        costs = 0.01 + 0.1 * ~free(tips) + (3 * pressed / TOUCH_GAP) ** 2
        rows = np.arange(len(self._swings))
        here = int(np.argmin(np.abs(self._swings - pose[0])))
        columns = np.abs(self._bends - pose[1]).argmin(axis=1)
        total = _sums_from(costs[rows, columns], here) + _sums_from(costs[:, 0], self._home)
        best = int(np.argmin(total + np.cumsum(costs, axis=1)[rows, columns]))
        passed = np.arange(here, best, 1 if best > here else -1)[1:]
        bends = np.minimum(pose[1], self._bends[:, 0])
        swinging = np.column_stack((self._swings, bends))[np.append(passed, best)]
        return np.vstack((pose, swinging, self._folded_home(best)))

    def way_in(self, hand: Point) -> Array:
        """Poses that only fold the elbow, for an arm that something keeps from its tuck."""
        swing, bend = pose = self._pose(hand)
        return np.array((pose, (swing, max(bend, np.interp(swing, self._swings, self._bends[:, 0])))))

    def way_tight(self, hand: Point) -> Array:
        """Poses to the tuck that keep no gap from the torso, for an arm that the other ways leave caught."""
        swing, _ = pose = self._pose(hand)
        if swing <= self.tuck[0]:
            return np.array((pose, self.tuck))
        folded = max(map(abs, self.arm.bend))
        return np.array((pose, (swing, folded), (min(swing, self.tuck[0] + TIGHT_SWING), folded), self.tuck))

    def way_to(self, hand: Array) -> Array | None:
        """The hand's path from the tuck to a place at the side, swinging out folded. None is out of reach."""
        angles, reached = self.arm.solve(hand)
        pose = angles * self._signs
        if not reached or pose[0] > self._swings[-1] - SWING_STEP:
            return None
        return self.hands(
            np.vstack((self._folded_home(int(np.searchsorted(self._swings, pose[0])))[::-1], pose))
        )

    def _reach_aside(self, swings: Array, distances: Array) -> float:
        """How far the arm must unfold for its forearm to get at these points, at the end of its swing.

        Those beyond the shoulder's own side are left to the arm's other posture.
        """
        upper, aside = self.arm.upper_arm, (swings <= math.pi / 2) & (distances > self.arm.upper_arm)
        from_elbow = distances[aside] * np.exp(1j * (self._swings[-1] - swings[aside])) - upper
        bend = max(float(np.angle(from_elbow).min(initial=math.pi)), 0.0)
        return abs(upper + cmath.rect(self.arm.forearm, bend))

    def _cells(self, points: Planar) -> NDArray[np.int64]:
        """Flat indices in a raster about the shoulder, which wraps round beyond any arm's reach."""
        offsets = (points - self._shoulder) / (GRAIN / 2)
        flat = np.rint(offsets.real) * _RASTER + np.rint(offsets.imag)
        return np.asarray(flat % _RASTER**2 - _RASTER**2 // 2, dtype=np.int64)

    def _pose(self, hand: Point) -> Array:
        pose: Array = self.arm.solve(hand)[0] * self._signs
        return pose

    def _folded_home(self, row: int) -> Array:
        rows = self._folded[row : self._home] if row < self._home else self._folded[row : self._home : -1]
        return np.concatenate((rows, self.tuck[None]))

    def _in_reach(self, touches: Planar) -> Planar:
        return touches[np.abs(touches - self._shoulder) < self.arm.length + self.arm.radius + TOUCH_GAP]

    def _depths(self, touches: Planar) -> tuple[int, ...]:
        """At each swing, through how many of its bends the arm can unfold before it nears a touch."""
        return self._depths_past(tuple(self._in_reach(touches).tolist()))

    def _find_depths(self, near: tuple[complex, ...]) -> tuple[int, ...]:
        if not near:
            return (BENDS,) * len(self._swings)
        touches = np.array(near)
        # An arm that rests against something may still move, so long as it gets no nearer.
        least = np.minimum(self.arm.radius + TOUCH_GAP, _distances(self.tucked[None, None], touches) - 1e-3)
        clear = (_distances(self._joints, touches) > least).all(axis=0)
        return tuple(np.logical_and.accumulate(clear, axis=1).sum(axis=1).tolist())

    def _find_cells_passed(self, depths: tuple[int, ...]) -> Mask:
        passed = np.zeros(_RASTER**2, bool)
        passed[self._link_cells[np.greater.outer(depths, np.arange(BENDS))]] = True
        return passed

    def _through_the_corner(self, swings: Array, torso: tuple[float, float]) -> Array:
        """These swings and, if the folded hand would cut it, one at the middle of the back."""
        finer = np.interp(np.arange(4 * len(swings) - 3) / 4, np.arange(len(swings)), swings)
        folded = self._most_folded(finer, torso)
        hands = self.joints(np.column_stack((finer, folded)))[:, 2]
        # The body's margin is unfelt from its surface out, so the hand must come close on both axes.
        misses = np.where(folded > 0, np.abs(hands.real) + np.abs(hands.imag), np.inf)
        best = int(misses.argmin())
        cut = misses[::4].min() > misses[best] + CORNER_CUT
        return np.insert(swings, best // 4 + 1, finer[best]) if cut else swings

    def _most_folded(self, swings: Array, torso: tuple[float, float]) -> Array:
        """The greatest bend at each swing that keeps the forearm off the torso and on its own side."""
        arm = self.arm
        bends = np.linspace(LEAST_BEND, max(map(abs, arm.bend)), 130)
        joints = self.joints(np.stack(np.broadcast_arrays(swings[:, None], bends), axis=-1))
        elbow, hand = joints[..., 1], joints[..., 2]
        # A thick hand goes as near the midline as a thin one, or the raster would leave a strip unfelt.
        fits = hand.imag * arm.side.sign >= min(arm.radius - OVERLAP, GRAIN)
        for share in (0.5, 0.75, 1.0):
            fits &= from_box(elbow + share * (hand - elbow), *torso) >= arm.radius + TORSO_GAP
        counts = np.logical_and.accumulate(fits, axis=1).sum(axis=1)
        folded: Array = np.where(counts > 0, bends[counts - 1], 0.0)
        return folded


def _sums_from(costs: Array, start: int) -> Array:
    """The sum of the costs on the way from one index to each other, without the first."""
    up = np.cumsum(costs)
    before = up - costs
    sums: Array = np.where(np.arange(len(costs)) > start, up - up[start], before[start] - before)
    return sums


def _distances(joints: Planar, points: Planar) -> Array:
    """From each point to the axis of each arm (K, swings, bends). Arms of one swing share an upper arm."""
    points, shoulder, elbow = points[:, None, None], joints[0, :1, 0], joints[:, :1, 1]
    upper, fore = (
        from_segment(points, shoulder, elbow - shoulder),
        from_segment(points, elbow, joints[..., 2] - elbow),
    )
    distances: Array = np.minimum(np.abs(upper[0]), np.abs(fore[0]))
    return distances
