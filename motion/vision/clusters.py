"""From points to obstacles: clustering, discs, and merging those too close to walk between."""

import math
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from feelway.formats.units import Length, Speed
from feelway.motion.distances import Planar, as_pairs
from feelway.motion.geometry import Point

#: Points closer together than this, in m, belong to one thing.
LINK = 0.15
#: No disc is made larger, in m. A wall or a doorway would be swallowed by one.
LARGEST_DISC = 0.6
#: What is larger is cut into squares of this size, in m.
PIECE = 0.3


@dataclass(frozen=True)
class Obstacle:
    """A disc in the odometry frame that holds something seen."""

    x: Length
    y: Length
    radius: Length
    velocity: tuple[Speed, Speed] = (0.0, 0.0)

    @classmethod
    def round(cls, points: Planar) -> "Obstacle":
        """The disc about the points' mean that just holds them."""
        centre = complex(points.mean())
        return cls(centre.real, centre.imag, float(np.abs(points - centre).max()))

    @property
    def position(self) -> Point:
        return Point(self.x, self.y)

    @property
    def centre(self) -> complex:
        return complex(self.x, self.y)

    @property
    def speed(self) -> float:
        return math.hypot(*self.velocity)

    def after(self, duration: float) -> "Obstacle":
        """Where it will be, if it keeps its velocity."""
        east, north = self.velocity
        return Obstacle(self.x + east * duration, self.y + north * duration, self.radius, self.velocity)


def cluster(points: Planar, link: float = LINK) -> list[Planar]:
    """The groups that are joined by chains of gaps up to `link`. The points' order does not matter."""
    from scipy.spatial import KDTree

    if not len(points):
        return []
    # A scan's points come in order, so most are linked to the one before. Each such chain has one label.
    (breaks,) = (np.abs(points[1:] - points[:-1]) > link).nonzero()
    if not len(breaks):
        return [points]
    label = np.zeros(len(points), dtype=np.intp)
    label[breaks + 1] = breaks + 1
    label = np.maximum.accumulate(label)
    one, other = KDTree(as_pairs(points)).query_pairs(link, output_type="ndarray").T
    # Hooking and pointer jumping: on a few hundred points scipy's components spend longer on their checks.
    while (apart := label[one] != label[other]).any():
        one, other = one[apart], other[apart]
        np.minimum.at(label, np.maximum(label[one], label[other]), np.minimum(label[one], label[other]))
        while (label[label] != label).any():
            label = label[label]
    return _grouped(points, label)


def merge(groups: list[Planar], gap: float, largest: float = LARGEST_DISC) -> list[Planar]:
    """Join groups whose discs are no more than `gap` apart, closest first, while the disc stays small."""
    discs = {number: (Obstacle.round(group), group) for number, group in enumerate(groups)}
    refused: set[tuple[int, int]] = set()
    number = len(groups)
    while True:
        gaps = (
            (abs(one.centre - other.centre) - one.radius - other.radius, i, j)
            for (i, (one, _)), (j, (other, _)) in combinations(discs.items(), 2)
            if (i, j) not in refused
        )
        for _, i, j in sorted(pair for pair in gaps if pair[0] <= gap):
            joined = np.concatenate((discs[i][1], discs[j][1]))
            if (disc := Obstacle.round(joined)).radius <= largest:
                del discs[i], discs[j]
                discs[number], number = (disc, joined), number + 1
                break
            refused.add((i, j))
        else:
            return [group for _, group in discs.values()]


def find_obstacles(points: Planar, gap: float) -> list[Obstacle]:
    """A disc for each compact thing, merged across gaps below `gap`, and a chain of them for a wall."""
    compact, pieces = [], []
    for group in cluster(points):
        if Obstacle.round(group).radius <= LARGEST_DISC:
            compact.append(group)
        else:
            pieces += _split(group)
    return [Obstacle.round(group) for group in (*merge(compact, gap), *pieces)]


def _split(points: Planar) -> list[Planar]:
    """By squares so small that their discs stand out from a wall only a little."""
    _, square = np.unique(
        np.floor(points.real / PIECE) + 1j * np.floor(points.imag / PIECE), return_inverse=True
    )
    return _grouped(points, square)


def _grouped(points: Planar, labels: NDArray[np.intp]) -> list[Planar]:
    """The points of each label, in the labels' order."""
    ordered, sizes = points[labels.argsort(kind="stable")], np.bincount(labels)
    return [ordered[first:last] for first, last in pairwise((0, *sizes[sizes > 0].cumsum().tolist()))]
