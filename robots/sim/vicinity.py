"""The edges near the robot. It moves slowly, so one search of the world's index serves many motions."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from feelway.motion.distances import Planar, as_complex, from_segment
from feelway.motion.geometry import Array, Mask
from feelway.worlds.world import World

#: A search takes in this much more than was asked for, in metres.
MARGIN = 0.6


class NearEdges(NamedTuple):
    """Some of a world's `Edges`, in complex numbers."""

    start: Planar
    span: Planar
    velocity: Planar
    radius: Array
    height: Array
    stiffness: Array
    shape: NDArray[np.intp]
    bottom: Array

    def only(self, kept: Mask) -> "NearEdges":
        columns: list[NDArray[Any]] = [column[kept] for column in self]
        return NearEdges(*columns)


class Vicinity:
    """Remembers the last search and what was last made of it, unless something in the world moves."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._searched: tuple[complex, float, NearEdges] | None = None
        self._distances_from = lru_cache(maxsize=4)(self._measure)
        self._chosen = lru_cache(maxsize=16)(self._choose)

    def within(self, centre: complex, reach: float, start_time: float, end_time: float) -> NearEdges:
        """The standing edges within `reach` of a point, and the moving ones that may come so near."""
        if self._world.top_speed:
            edges = self._search(centre, reach, start_time, end_time)
            return edges.only((_distances(edges, centre) < reach) | (edges.velocity != 0))
        if not self._searched or abs(centre - self._searched[0]) + reach > self._searched[1]:
            self._searched = centre, reach + MARGIN, self._search(centre, reach + MARGIN, 0.0, 0.0)
            self._distances_from.cache_clear()
            self._chosen.cache_clear()
        edges = self._searched[2]
        return self._chosen((self._distances_from(centre) < reach).tobytes()) if edges.start.size else edges

    def _measure(self, centre: complex) -> Array:
        assert self._searched
        return _distances(self._searched[2], centre)

    def _choose(self, mask: bytes) -> NearEdges:
        assert self._searched
        return self._searched[2].only(np.frombuffer(mask, bool))

    def _search(self, centre: complex, reach: float, start_time: float, end_time: float) -> NearEdges:
        edges = self._world.edges_near(centre.real, centre.imag, reach, start_time, end_time)
        start, end, velocity = as_complex(edges.a), as_complex(edges.b), as_complex(edges.velocity)
        return NearEdges(
            start,
            end - start,
            velocity,
            edges.radius,
            edges.height,
            edges.stiffness,
            edges.shape,
            edges.bottom,
        )


def _distances(edges: NearEdges, centre: complex) -> Array:
    distances: Array = np.abs(from_segment(centre, edges.start, edges.span)[0]) - edges.radius
    return distances
