"""Correcting the odometry's drift by the walls that the robot touches.

An extended Kalman filter holds the body's pose, the odometry's steady errors, and a line for each flat
surface. It learns from three facts: a wall is straight, it has not moved when it is touched again, and most
long walls are square.

It is the right-invariant form: each error is a small rigid motion about the start. An ordinary one, whose
heading may be ten degrees out, comes to believe that walls tell it how the whole building lies.
"""

import cmath
import math
from bisect import insort
from collections import deque
from dataclasses import dataclass

import numpy as np

from feelway.motion.geometry import Array, Pose
from feelway.motion.touch.squareness import squareness
from feelway.motion.uncertainty import radius_of_mixture

# Standard deviations for a robot that slips as the noise "realistic" does.
STEP_SLIP, STEP_TWIST = 0.0032, math.radians(0.1)
POINT_ERROR, NORMAL_ERROR, SQUARE_ERROR = 0.002, math.radians(3), math.radians(0.15)
#: Likewise of the steady errors, before anything is known: as a share of the way, and in rad/m.
STRETCH, VEER = 0.017, math.radians(1.0)
#: A step covers about this many metres, or this many radians.
STEP_LENGTH, STEP_TURN = 0.11, 0.2
#: A third of such a robot's touches miss the line through the last two by less than this, in metres.
USUAL_MISS = 0.0026
#: A touch belongs to a wall if it faces within so many errors of it, this far (m) off its face and its ends.
SAME_WAY, SAME_FACE, SAME_STRETCH = 3.4, 0.12, 0.7
#: A wall this long (m) is presumed square to another, if it is so within the doubt and within this angle.
LONG, NEARLY_SQUARE = 1.4, math.radians(10)
#: So is a shorter one, from this length and so many touches, but only if the deviation is under this angle.
SHORT, FEWEST, SHORT_DOUBT = 0.4, 3, math.radians(3.3)
#: Touches rougher than a hand's make false walls, and a tie is for good. They get this share of both angles.
ROUGH = 0.42
#: The chances that a surface is square to the building, if it has been touched once and more often.
SQUARE_SHARES = 0.6, 0.8
#: Likewise if it has been felt no higher than this (m), and so may be furniture.
LOW, LOW_SQUARE_SHARES = 0.9, (0.3, 0.5)
#: Once the veer is known this well, in rad/m, such chances add nothing.
KNOWN_VEER = math.radians(0.08)
#: Veers that differ by less than this are as good as the same.
SAME_VEER = math.radians(0.2)
#: Until it is known this well it is worth feeling for a surface's bearing, but no more often than this.
DOUBTFUL_VEER, MOST_BEARINGS = math.radians(0.12), 12
#: What is within so many deviations fits. A short wall, which may be a crate's side, must fit better.
GATE, SHORT_GATE = 2.8, 2.0
#: Two touches from one stance give a surface's bearing if they are to be this far apart, in metres.
BASELINE = 0.15
#: The chance, before anything is known, that the odometry is calibrated and has no steady error.
CALIBRATED = 0.4
SURE = 0.95
#: A longer move (m) is taken in parts, since the heading changes along it.
LONGEST_MOVE = 0.5
#: The filter keeps this many walls, so that its cost does not grow with the run.
MOST_WALLS = 40
#: The state is the body's x, y and heading, the two steady errors, and then three numbers for each wall.
_STEADY, _VEER, _WALLS = slice(3, 5), 4, 5
#: The veers that are weighed, in deviations from the state's.
_RANGE = np.linspace(-3.5, 3.5, 36)
_BOTH = np.eye(2)


@dataclass
class _Wall:
    """`anchor` is its first touch, `normal` the way that it faces, and the rest how it has been felt.

    It was `tried` for its bearing from a pose of the odometry, and is `traced` if that found it flat.
    """

    anchor: complex
    normal: complex
    low: float = 0.0
    high: float = 0.0
    squared: bool = False
    touches: int = 1
    tried: Pose | None = None
    traced: bool = False
    tall: bool = False

    @property
    def length(self) -> float:
        return self.high - self.low

    @property
    def straight(self) -> bool:
        """Whether it has been felt to be flat, over enough to have a direction."""
        return self.traced or (self.length > SHORT and self.touches >= FEWEST)

    @property
    def square_share(self) -> float:
        return (SQUARE_SHARES if self.tall else LOW_SQUARE_SHARES)[self.touches > 1]


class Drift:
    """Finds `frame`: the odometry frame's pose on the map. They start as one.

    Args:
        error: How much the odometry is said to err, as a multiple of the figures above. 0 is exact.
        ties: Whether it takes walls that seem square to be so for good. Otherwise it only weighs the chance.

    Attributes:
        stretch: How much further the body goes than odometry counts, as a share.
        veer: Likewise how much more it turns to the left, in rad/m.
    """

    def __init__(self, start: Pose, error: float = 1.0, ties: bool = True) -> None:
        self.frame, self.ties = Pose(0.0, 0.0, 0.0), ties
        self.stretch = self.veer = 0.0
        self.error, self._odometry, self._origin = error, start, complex(start.x, start.y)
        self._place, self._heading = 0j, start.heading
        self._covariance: Array = np.diag(np.square(min(error, 1.0) * np.array((0, 0, 0, STRETCH, VEER))))
        self._walls: list[_Wall] = []
        self._last: _Wall | None = None
        self._bearings = 0
        self._slipperiness = _Slipperiness(error)
        if error:
            self._weigh_veers()

    @property
    def doubt(self) -> float:
        """The radius in which it is 95 % sure that the body stands."""
        if not self.error:
            return 0.0
        covariance, slopes = self._covariance, np.array(((1, 0, -self._place.imag), (0, 1, self._place.real)))
        shared, variance = slopes @ covariance[:3, _VEER], covariance[_VEER, _VEER]
        rest = slopes @ covariance[:3, :3] @ slopes.T - np.outer(shared, shared) / variance
        centres = complex(*shared) / variance * (self._veers - self._chosen)
        return radius_of_mixture(self._chances, centres, rest, SURE)

    def support_for(self, other: "Drift") -> float:
        """The chance that it gives to a veer near that which another filter goes by."""
        if not other.error:
            veer, deviation = 0.0, 0.0
        else:
            veer, deviation = other.veer + other._chosen, math.sqrt(other._covariance[_VEER, _VEER])
        near = np.abs(self.veer + self._veers - veer) < max(2 * deviation, SAME_VEER)
        return float(self._chances[near].sum())

    def walk(self, odometry: Pose, slipping: float = 1.0, twisting: float = 1.0) -> None:
        """The body has moved to this pose of the odometry frame.

        Where another sensor has corrected the move, `slipping` and `twisting` are the shares of the slips of
        position and heading that it has left. It leaves less still of a steady error: their squares.
        """
        if not self.error or odometry == self._odometry:
            return
        ahead, aside, turn = odometry.relative_to(self._odometry)
        self._odometry, whole = odometry, math.hypot(ahead, aside)
        parts = min(math.ceil(whole / LONGEST_MOVE), 100) or 1
        length, covariance = whole / parts, self._covariance
        steps = (length / STEP_LENGTH + abs(turn) / parts / STEP_TURN) * self._slipperiness.scale**2
        for _ in range(parts):
            way = complex(ahead, aside) / parts * cmath.rect(1, self._heading + self.veer * length / 2)
            twist = _about(self._place + way / 2)
            self._place += (1 + self.stretch) * way
            self._heading += self.veer * length
            way *= slipping**2
            slopes = np.array(((way.real, way.imag, 0.0), length * twisting**2 * twist))
            covariance[:3] += slopes.T @ covariance[_STEADY]
            covariance[:, :3] += covariance[:, _STEADY] @ slopes
            covariance[:3, :3] += steps * (twisting * STEP_TWIST) ** 2 * twist[:, None] * twist
            covariance[:2, :2] += steps * (slipping * STEP_SLIP) ** 2 * _BOTH
        self._heading += turn
        self._place_frame()

    def touch(
        self,
        point: complex,
        normal: complex,
        error: float = POINT_ERROR,
        height: float | None = None,
        normal_error: float = NORMAL_ERROR,
    ) -> None:
        """The robot, where it last walked to, has touched a surface at a point of the odometry frame.

        A `normal` of 0 is an edge's, and tells nothing. With no `height`, the surface is taken to be tall.
        """
        self._last = None
        if not (normal and self.error):
            return
        if error <= POINT_ERROR:
            self._slipperiness.note(point, normal, self._odometry)
        turn = cmath.rect(1, self._heading - self._odometry.heading)
        point, normal = self._place + (point - complex(*self._odometry.position)) * turn, normal * turn
        index = self._match(point, normal, error, normal_error)
        if index is None:
            self._add(point, normal, error, normal_error)
            self._last = self._walls[-1]
        else:
            self._last = self._walls[index]
            self._meet(index, point, normal, error, normal_error)
        self._last.tall |= height is None or height > LOW
        self._weigh_veers()
        self._place_frame()

    @property
    def needs_bearing(self) -> bool:
        """Whether the veer is still in doubt, and the direction of the surface last touched might tell it."""
        if not (wall := self._last) or wall.tried or wall.straight or self._bearings >= MOST_BEARINGS:
            return False
        veers = self._veers - self._chances @ self._veers
        return bool(self._chances @ veers**2 > DOUBTFUL_VEER**2)

    def note_bearing(self) -> None:
        """The hand is about to touch that surface again, from where the body stands."""
        if self._last:
            self._last.tried, self._bearings = self._odometry, self._bearings + 1

    def _meet(self, index: int, point: complex, normal: complex, error: float, normal_error: float) -> None:
        wall, (miss, along, slopes) = self._walls[index], self._measure(index, point)
        on_body = normal * cmath.rect(1, -self._heading)
        self._update(miss, slopes, error)
        skew = cmath.phase(on_body * cmath.rect(1, self._heading) / wall.normal)
        self._update(skew, {2: 1.0, _WALLS + 3 * index + 2: -1.0}, normal_error)
        wall.low, wall.high, wall.touches = min(wall.low, along), max(wall.high, along), wall.touches + 1
        wall.traced |= wall.tried == self._odometry and wall.length > BASELINE / 2
        if self.ties and wall.straight and not wall.squared and self._slipperiness.scale:
            wall.squared = self._square(index, 1.0 if error <= POINT_ERROR else ROUGH)

    def _weigh_veers(self) -> None:
        """Weigh a range of veers by what a Gaussian cannot hold.

        The odometry may be calibrated. And most surfaces that are not tied are square all the same.
        """
        covariance, walls = self._covariance, self._walls
        deviation = math.sqrt(variance := covariance[_VEER, _VEER])
        self._veers = veers = np.append(_RANGE * deviation, -self.veer)
        steady, none = covariance[_STEADY, _STEADY], -np.array((self.stretch, self.veer))
        to_none = np.linalg.solve(steady, none)
        # By the Savage-Dickey ratio, the odds of no steady error have grown as the belief in that value has.
        chances = np.exp(-(veers**2) / variance / 2)
        chances[:-1] *= (1 - CALIBRATED) * (_RANGE[1] - _RANGE[0]) / math.sqrt(math.tau)
        narrowing = min(self.error, 1.0) ** 2 * STRETCH * VEER / math.sqrt(np.linalg.det(steady))
        chances[-1] = CALIBRATED * narrowing * math.exp(-none @ to_none / 2)
        if len(walls) > 1 and deviation > KNOWN_VEER and self._slipperiness.scale:
            turns = slice(_WALLS + 2, None, 3)
            shared = covariance[turns, _VEER] - covariance[2, _VEER]
            variances = covariance.diagonal()[turns] - 2 * covariance[turns, 2] + covariance[2, 2]
            angles = np.angle([wall.normal for wall in walls]) + np.outer(veers, shared / variance)
            shares = np.array([wall.square_share for wall in walls])
            chances *= squareness(angles, (variances - shared**2 / variance).clip(0.0), shares)
        self._chances = chances = chances / chances.sum()
        # The mean would bend good odometry at every hint of a veer. So it is trusted while it is the median.
        trusted = max(chances[veers < veers[-1]].sum(), chances[veers > veers[-1]].sum()) < 0.5
        self._chosen = float(veers[-1] if trusted else chances @ veers)
        share = 1.0 if trusted else chances[-1]
        self._pull = share * to_none + (0.0, (self._chosen - share * veers[-1]) / variance)

    def _place_frame(self) -> None:
        x, y, turn = (self._covariance[:3, _STEADY] @ self._pull).tolist()
        place = self._origin + _carried(self._place, x, y, turn)
        body = Pose(place.real, place.imag, self._heading + turn)
        self.frame = body.moved(*Pose(0.0, 0.0, 0.0).relative_to(self._odometry))

    def _measure(self, index: int, point: complex) -> tuple[float, float, dict[int, float]]:
        """How far a point is off a wall and along it, and how the first changes with the state."""
        wall, column = self._walls[index], _WALLS + 3 * index
        seen, (x, y), lever = (
            (point - wall.anchor) / wall.normal,
            (wall.normal.real, wall.normal.imag),
            -(point / wall.normal).imag,
        )
        return seen.real, seen.imag, {0: x, 1: y, 2: lever, column: -x, column + 1: -y, column + 2: -lever}

    def _match(self, point: complex, normal: complex, error: float, normal_error: float) -> int | None:
        fits = []
        # Odometry that does not slip has no loop to close, and an old wall that seems to fit is another.
        for index, wall in list(enumerate(self._walls))[0 if self._slipperiness.scale else -2 :]:
            if abs(cmath.phase(normal / wall.normal)) < SAME_WAY * normal_error:
                miss, along, slopes = self._measure(index, point)
                near = abs(miss) < SAME_FACE and wall.low - SAME_STRETCH < along < wall.high + SAME_STRETCH
                if near and abs(miss) < GATE * self._deviation(slopes, error):
                    fits.append((-wall.length, index))
        return min(fits)[1] if fits else None

    def _add(self, point: complex, normal: complex, error: float, normal_error: float) -> None:
        """A new wall has the body's error, and that of the touch on top."""
        kept = list(range(len(self._covariance)))
        if len(self._walls) == MOST_WALLS:
            shortest = min(range(MOST_WALLS // 2), key=lambda index: self._walls[index].length)
            del self._walls[shortest], kept[_WALLS + 3 * shortest : _WALLS + 3 * shortest + 3]
        self._walls.append(_Wall(point, normal))
        self._covariance = self._covariance[np.ix_([*kept, 0, 1, 2], [*kept, 0, 1, 2])]
        twist = _about(point)
        self._covariance[-3:, -3:] += normal_error**2 * twist[:, None] * twist + np.diag(
            (error**2, error**2, 0)
        )

    def _square(self, index: int, leeway: float) -> bool:
        """Tie a long wall's direction to that of the longest other wall that it could be square to."""
        wall = self._walls[index]
        for other, longer in sorted(enumerate(self._walls), key=lambda each: -each[1].length):
            if other != index and longer.straight:
                miss = cmath.phase((wall.normal / longer.normal) ** 4) / 4
                slopes = {_WALLS + 3 * index + 2: 1.0, _WALLS + 3 * other + 2: -1.0}
                deviation = self._deviation(slopes, SQUARE_ERROR)
                if min(wall.length, longer.length) > LONG:
                    square = abs(miss) < min(GATE * deviation, leeway * NEARLY_SQUARE)
                else:
                    square = deviation < leeway * SHORT_DOUBT and abs(miss) < SHORT_GATE * deviation
                if square:
                    self._update(miss, slopes, SQUARE_ERROR)
                    return True
        return False

    def _deviation(self, slopes: dict[int, float], error: float) -> float:
        indices, values = list(slopes), np.array(list(slopes.values()))
        return math.sqrt(max(0.0, values @ self._covariance[indices][:, indices] @ values) + error**2)

    def _update(self, miss: float, slopes: dict[int, float], error: float) -> None:
        """Learn that something which the state makes `miss` is 0, give or take `error`."""
        indices, values = list(slopes), np.array(list(slopes.values()))
        shared = self._covariance[:, indices] @ values
        gain = shared / (shared[indices] @ values + error**2)
        self._covariance -= gain[:, None] * shared
        x, y, turn, stretch, veer, *rest = (-miss * gain).tolist()
        self._place, self._heading = _carried(self._place, x, y, turn), self._heading + turn
        self.stretch, self.veer = self.stretch + stretch, self.veer + veer
        for wall, x, y, turn in zip(self._walls, rest[::3], rest[1::3], rest[2::3], strict=True):
            wall.anchor, wall.normal = _carried(wall.anchor, x, y, turn), wall.normal * cmath.rect(1, turn)


def _about(point: complex) -> Array:
    """A turn about this point, as a shift and a turn about the origin."""
    return np.array((point.imag, -point.real, 1.0))


def _carried(point: complex, x: float, y: float, turn: float) -> complex:
    """A point after a rigid motion at a steady shift and turn about the origin."""
    half = cmath.rect(1, turn / 2)
    return half * (half * point + complex(x, y) * (1 - turn**2 / 24))


class _Slipperiness:
    """How much this robot slips on this floor, from how crooked straight walls feel.

    A filter that expects more slip than there is bends good odometry to fit walls that are not quite true.
    """

    def __init__(self, stated: float) -> None:
        self.scale = self._stated = stated
        self._recent: deque[tuple[complex, complex, Pose]] = deque(maxlen=6)
        self._misses: list[float] = []

    def note(self, point: complex, normal: complex, pose: Pose) -> None:
        line, last = [point], pose
        for other, facing, seen_from in reversed(self._recent):
            step = (other - line[-1]) / normal
            flush = abs(step.real) < abs(step.imag) / 4 and 0.12 < abs(step) < SAME_STRETCH
            if seen_from != last and flush and abs(cmath.phase(facing / normal)) < math.radians(12):
                line, last = [*line, other], seen_from
        self._recent.append((point, normal, pose))
        if len(line) > 2:
            way = line[1] - line[2]
            insort(self._misses, abs(((point - line[1]) / way).imag) * abs(way))
        if len(self._misses) > 2:
            scale = self._misses[len(self._misses) // 3] / USUAL_MISS
            self.scale = (
                0.0
                if scale < 0.05
                else min(max(3.0, self._stated), max(scale, self._stated if len(self._misses) < 20 else 0.0))
            )
