"""A second opinion on the drift filter, which may have tied the wrong walls or trusted the odometry."""

import cmath
import math
from collections import deque
from copy import deepcopy

from feelway.motion.geometry import Pose
from feelway.motion.touch.drift_ekf import NORMAL_ERROR, POINT_ERROR, Drift

#: The filter is started afresh from the check, if that gives its veer less than this chance.
REFUTED = 0.02
#: The doubt holds both opinions once they are apart by the filter's doubt, and by this share of the check's.
AT_ODDS = 0.8
#: For senses that are said to be exact. Normals agree within this angle, or are bent by up to this veer.
EXACT, MOST_VEER = 1e-7, math.radians(5)
#: Touches are compared with so many before them, from stances this far apart (m) or more.
RECENT, APART = 30, 0.05


class CheckedDrift:
    """The drift filter, beside another that ties no walls and takes no odometry to be better than usual.

    That check is less exact, but has nothing to take back.

    Args:
        error: How much the odometry is said to err, as a multiple of the noise "realistic". 0 is exact.
    """

    def __init__(self, start: Pose, error: float = 1.0) -> None:
        self._filter, self._odometry = Drift(start, error), start
        self._check: Drift | None = Drift(start, max(error, 1.0), ties=False)
        self._exactness = None if error else _Exactness()

    @property
    def frame(self) -> Pose:
        """The odometry frame's pose on the map."""
        return self._filter.frame

    @property
    def doubt(self) -> float:
        """The radius in which it is 95 % sure that the body stands."""
        doubt, check = self._filter.doubt, self._check
        if check is None:
            return doubt
        apart = math.dist(*(each.frame.moved(*self._odometry)[:2] for each in (self._filter, check)))
        return apart + check.doubt if apart > doubt and apart > AT_ODDS * check.doubt else doubt

    @property
    def needs_bearing(self) -> bool:
        return self._filter.needs_bearing

    def note_bearing(self) -> None:
        for each in self._both():
            each.note_bearing()

    def walk(self, odometry: Pose) -> None:
        self._odometry = odometry
        for each in self._both():
            each.walk(odometry)

    def touch(
        self,
        point: complex,
        normal: complex,
        error: float = POINT_ERROR,
        height: float | None = None,
        normal_error: float = NORMAL_ERROR,
    ) -> None:
        for each in self._both():
            each.touch(point, normal, error, height, normal_error)
        if not (normal and self._check):
            return
        exact = None
        if self._exactness and normal_error < 2 * NORMAL_ERROR:
            exact = self._exactness.verdict(point, normal, self._odometry)
        if exact:
            self._filter, self._check = Drift(self._odometry, 0.0), None
        elif (exact is False and not self._filter.error) or self._check.support_for(self._filter) < REFUTED:
            self._filter = deepcopy(self._check)
            self._filter.ties = True

    def _both(self) -> tuple[Drift, ...]:
        return (self._filter, self._check) if self._check else (self._filter,)


class _Exactness:
    """Tests the word that the odometry and the touches are exact, which takes only two touches of a wall."""

    def __init__(self) -> None:
        self._recent: deque[tuple[complex, complex, Pose]] = deque(maxlen=RECENT)

    def verdict(self, point: complex, normal: complex, pose: Pose) -> bool | None:
        """True if this surface is exactly square to an earlier one, False if a wall has turned, or None."""
        verdict = None
        for other, facing, stance in self._recent:
            if (walked := math.dist(stance[:2], pose[:2])) > APART:
                if abs(cmath.phase((normal / facing) ** 4)) < 4 * EXACT:
                    return True
                step, bend = (point - other) / normal, MOST_VEER * min(walked, 1.0)
                if abs(cmath.phase(normal / facing)) < bend and abs(step.real) < bend * abs(step.imag):
                    verdict = False
        self._recent.append((point, normal, pose))
        return verdict
