"""A path on the map, as a value that one node plans and another follows."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from feelway.formats.units import Length
from feelway.motion.distances import Planar
from feelway.motion.geometry import Array, Pose, Target
from feelway.motion.routes import CELL

#: At a corner sharper than this, in radians, the path doubles back.
CUSP = 2.1
#: A path passes a place each time that it comes within this much, in m, of the nearest that it ever does.
PASSING = 0.15


@dataclass(frozen=True)
class Path:
    """Straight lines between corners. Only the last one's heading is asked for, if it has one.

    Its places are the corners, and enough between them that none is more than 5 cm from the next.
    """

    corners: tuple[Target, ...] = ()

    @classmethod
    def through(cls, corners: Planar, heading: float | None = None) -> Self:
        last = len(corners) - 1
        return cls(
            tuple(
                Target(c.real, c.imag, heading if at == last else None)
                for at, c in enumerate(corners.tolist())
            )
        )

    def __bool__(self) -> bool:
        return bool(self.corners)

    @property
    def length(self) -> Length:
        return float(self._distances[-1]) if self else 0.0

    @property
    def poses(self) -> list[Target]:
        """Its places, each facing along it."""
        return [self.pose_at(index) for index in range(len(self.places))]

    @cached_property
    def places(self) -> Planar:
        if not self:
            return self._corners
        return np.asarray(np.interp(np.arange(self._indices[-1] + 1), self._indices, self._corners))

    def pose_at(self, index: int) -> Target:
        places = self.places
        if index % len(places) == len(places) - 1:
            return self.corners[-1]
        here = complex(places[index])
        return Target(here.real, here.imag, float(np.angle(places[index + 1] - here)))

    def left_after(self, index: int) -> float:
        """Its length from a place on."""
        return self.length - float(self._distances[index])

    def index_at(self, index: int, onward: float) -> int:
        """The furthest place that is within this distance of another, along the path. It may be negative."""
        wanted = self._distances[index] + onward + math.copysign(1e-9, onward)
        found = int(self._distances.searchsorted(wanted))
        return min(index, found) if math.copysign(1, onward) < 0 else max(index, found - 1)

    def nearest(
        self, pose: Pose | Target, first: int = 0, last: int | None = None, turn_cost: float = 0
    ) -> int:
        """The place nearest to a pose, where the path first passes it. A radian counts as `turn_cost` m."""
        places = self.places[first : None if last is None else last + 1]
        gaps = np.abs(places - complex(pose.x, pose.y))
        if turn_cost and pose.heading is not None and len(places) > 1:
            turns = np.angle(np.diff(places) * np.exp(-1j * pose.heading))
            gaps = np.hypot(gaps, turn_cost * np.append(turns, turns[-1]))
        passing = gaps <= gaps.min() + PASSING
        begins = int(passing.argmax())
        lasts = int(np.append(passing[begins:], False).argmin())
        return first + begins + int(gaps[begins : begins + lasts].argmin())

    def cusp_after(self, index: int) -> int:
        """The next place at which it doubles back, or else its last."""
        return next((cusp for cusp in self._cusps if cusp > index), len(self.places) - 1)

    def between(self, first: int, last: int) -> Self:
        """The part from one place to another."""
        # A corner keeps its own heading, which a planner on ROS 2 gives each.
        own = dict(zip(map(int, self._indices), self.corners, strict=True))
        start = [own.get(first) or self.pose_at(first)._replace(heading=None)] * (first < last)
        end = own[last] if last in own and own[last].heading is not None else self.pose_at(last)
        return type(self)((*start, *(corner for at, corner in own.items() if first < at < last), end))

    def rounded(self, cut: float) -> Self:
        """With each corner but the cusps replaced by a curve that begins no more than `cut` before it."""
        corners = self._corners[np.append(True, np.diff(self._corners) != 0)]
        shares, curves = np.linspace(0.0, 1.0, 5), [corners[:1]]
        for before, corner, after in zip(corners, corners[1:], corners[2:], strict=False):
            back, on = (each * min(0.45, cut / abs(each)) for each in (before - corner, after - corner))
            is_cusp = abs(np.angle(-on / back)) > CUSP
            curves.append(corner + (np.zeros(1) if is_cusp else (1 - shares) ** 2 * back + shares**2 * on))
        return self.through(np.concatenate((*curves, corners[1:][-1:])), self.corners[-1].heading)

    @cached_property
    def _corners(self) -> Planar:
        return np.array([complex(x, y) for x, y, _ in self.corners], dtype=complex)

    @cached_property
    def _indices(self) -> Array:
        """Those of the corners, among the places."""
        return np.append(0.0, np.ceil(np.abs(np.diff(self._corners)) / CELL - 1e-6).cumsum())

    @cached_property
    def _distances(self) -> Array:
        return np.append(0.0, np.abs(np.diff(self.places)).cumsum())

    @cached_property
    def _cusps(self) -> list[int]:
        steps = np.diff(self.places)
        return [int(at) + 1 for at in np.flatnonzero(np.abs(np.angle(steps[1:] * steps[:-1].conj())) > CUSP)]
