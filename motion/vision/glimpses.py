"""The velocities of things that are not seen whole: the large, the very near and the half hidden.

Such a thing has no steady centre to follow. Its points are slid back in time at each of many velocities,
and the right one puts them on surfaces that earlier scans saw, and never on floor that they saw clear.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from feelway.motion.distances import Planar
from feelway.motion.geometry import Array, Mask
from feelway.motion.vision.clusters import Obstacle, cluster
from feelway.motion.vision.scans import Scan, each_towards

#: The speeds that can be found, in m/s.
SLOWEST, FASTEST = 0.012, 0.3
#: Further away, in m, noise and drift look like motion.
REACH = 3.5
#: Of anything with a larger radius, in m, only the part round the newly covered floor is taken to move.
LARGEST = 1.1

_FEWEST_POINTS, _SAMPLED_POINTS = 4, 12


class Glimpse(NamedTuple):
    """Some points of a moving thing, at one time."""

    points: Planar
    velocity: complex
    time: float

    def points_at(self, time: float) -> Planar:
        return self.points + self.velocity * (time - self.time)

    def at(self, time: float) -> Obstacle:
        """The disc in which they are expected."""
        disc = Obstacle.round(self.points_at(time))
        return Obstacle(disc.x, disc.y, disc.radius, (self.velocity.real, self.velocity.imag))

    def explains(self, points: Planar, time: float) -> Mask:
        """Which of these points lie where its own are expected."""
        return np.asarray((np.abs(points[:, None] - self.points_at(time)) < 0.08).any(axis=1))


def find_glimpses(points: Planar, scan: Scan, earlier: Sequence[Scan]) -> list[Glimpse]:
    """The moving things among these points of a scan, which have covered floor that was seen clear before."""
    if len(points) < _FEWEST_POINTS or not earlier:
        return []
    points = points[np.abs(points - scan.origin) < REACH]
    covered = points[each_towards(earlier, points).seen_through.any(axis=0)]
    if len(covered) < _FEWEST_POINTS - 1:
        return []
    glimpses = []
    for group in cluster(points):
        fresh = group[(group[:, None] == covered).any(axis=1)]
        if len(group) < _FEWEST_POINTS or len(fresh) < _FEWEST_POINTS - 1:
            continue
        part = group
        if Obstacle.round(group).radius > LARGEST:
            part = group[np.abs(group - fresh[len(fresh) // 2]) < 0.4]
        sample = np.append(_spread(part), _spread(fresh)[::2])
        if velocity := _velocity(sample, scan.time, earlier):
            glimpses.append(Glimpse(part, velocity, scan.time))
    return glimpses


def _velocity(points: Planar, time: float, earlier: Sequence[Scan]) -> complex:
    """Zero unless one velocity explains several scans. A slip of the feet moves everything only once."""
    best = 0j
    # An old scan gives a precise velocity, but only to a search that is already close.
    for span, count, oldest in ((FASTEST, 21, 2.6), (0.04, 9, 5.2), (0.012, 7, np.inf)):
        steps = np.linspace(-span, span, count)
        velocities = best + (steps[:, None] + 1j * steps).ravel()
        on, through = _agreement(points, velocities, time, [s for s in earlier if time - s.time <= oldest])
        # A flat face may slide along itself unseen: of equal fits the slowest wins.
        chosen = int(((on - 3 * through).sum(axis=0) - 2 * np.abs(velocities)).argmax())
        best = complex(velocities[chosen])
    convincing = (on[:, chosen] > 0.35).sum() >= 2 and through[:, chosen].sum() < 0.1 * on[:, chosen].sum()
    return best if convincing and abs(best) >= SLOWEST else 0j


def _agreement(points: Planar, velocities: Planar, time: float, scans: Sequence[Scan]) -> tuple[Array, Array]:
    """For each scan and velocity, the shares of the points that were on a surface, and on clear floor."""
    on, through = np.zeros((2, len(scans), len(velocities)))
    for row, scan in enumerate(scans):
        lines = scan.towards(points[:, None] - velocities * (time - scan.time))
        on[row] = np.maximum(1 - np.abs(lines.behind_surface) / 0.07, 0.0).sum(axis=0)
        through[row] = lines.seen_through.sum(axis=0)
    return on / len(points), through / len(points)


def _spread(points: Planar) -> Planar:
    return points.take(np.linspace(0, len(points) - 1, _SAMPLED_POINTS).round().astype(np.intp))
