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
from feelway.motion.vision.scans import Scan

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
    points = points[np.abs(points - scan.origin) < REACH]
    if len(points) < _FEWEST_POINTS:
        return []
    covered = np.zeros(len(points), dtype=bool)
    for each in earlier:
        covered |= each.sees_through(points)
    if covered.sum() < _FEWEST_POINTS - 1:
        return []
    glimpses = []
    for group in cluster(points):
        fresh = group[np.isin(group, points[covered])]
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
        places = points - velocities[:, None] * (time - scan.time)
        on[row] = np.maximum(1 - np.abs(scan.behind_surface(places)) / 0.07, 0.0).mean(axis=1)
        through[row] = scan.sees_through(places).mean(axis=1)
    return on, through


def _spread(points: Planar) -> Planar:
    return points.take(np.linspace(0, len(points) - 1, _SAMPLED_POINTS).round().astype(np.intp))
