"""The spring contacts of an arm's links, for many samples at once."""

from typing import NamedTuple

import numpy as np
import shapely

from feelway.motion.distances import Planar, as_complex, as_pairs, from_segment
from feelway.motion.geometry import Array
from feelway.robots.arm import Link
from feelway.robots.description import ArmDescription
from feelway.robots.sim.stage import Samples, Stage

#: A soft thing is rigid once it is pressed in by this share of the arm's radius.
BOTTOMS_OUT = 0.6
#: At this share the arm stalls, whatever its sensor says, so its axis never crosses a surface.
STALLS = 0.9
#: An arm that the body forces in further still has collided.
CRUSHED = 0.97
#: Over a low shape, the arm is a row of spheres: 0 is the shoulder, 1 the elbow and 2 the hand.
SPHERES = np.linspace(0.0, 2.0, 25)


class Nearest(NamedTuple):
    """The arm's nearest approach to anything, at each sample.

    Attributes:
        clearance: Between the surfaces; negative when pressed in.
        place: The point on the arm's axis.
        normal: The unit vector from the thing to that point.
        along: Where on the arm that is: 0 at the shoulder, 1 at the elbow, 2 at the hand.
        stiffness, shape: Of the thing.
    """

    clearance: Array
    place: Planar
    normal: Planar
    along: Array
    stiffness: Array
    shape: Samples

    def link(self, row: int) -> Link:
        along = self.along[row]
        return "hand" if along > 1.99 else "forearm" if along > 1.0 else "upper_arm"


def spring_force(arm: ArmDescription, depth: Array, stiffness: Array) -> Array:
    """The force of the arm's own spring in series with a material's, pressed together by `depth`."""
    series = 1 / (1 / arm.stiffness + 1 / stiffness)
    bottomed = np.maximum(depth - BOTTOMS_OUT * arm.radius, 0.0)
    return series * np.maximum(depth, 0.0) + (arm.stiffness - series) * bottomed


class Surroundings:
    """The edges that an arm may meet, from now to the sample `last`, within `reach` of a point."""

    def __init__(
        self, stage: Stage, arm: ArmDescription, centre: complex, reach: float, last: int, lowest: float
    ):
        self._stage, self._radius = stage, arm.radius
        edges = stage.world.edges_near(centre.real, centre.imag, reach, stage.time(), last / stage.rate)
        self.empty = not len(edges.radius)
        if self.empty:
            return
        start, velocity = as_complex(edges.a), as_complex(edges.velocity)
        span = as_complex(edges.b) - start
        distance = np.abs(from_segment(np.complex128(centre), start, span)[0]) - edges.radius
        near = ((distance < reach) | (velocity != 0)) & (edges.height > lowest - arm.radius)
        tall = near & (edges.height >= arm.shoulder[2])
        self.start, self.span, self.velocity = start[tall], span[tall], velocity[tall]
        self.radius, self.stiffness, self.shape = edges.radius[tall], edges.stiffness[tall], edges.shape[tall]
        self.low: list[int] = sorted(set(edges.shape[near & ~tall].tolist()))
        self.empty = not near.any()

    def nearest(self, joints: Planar, heights: Array, samples: Samples) -> Nearest:
        """The nearest approach of an arm whose shoulder, elbow and hand (N, 3) are at these places."""
        times = samples / self._stage.rate
        found = [self._over_low(shape, joints, heights, times) for shape in self.low]
        if self.start.size:
            found.append(self._beside_tall(joints, times))
        if len(found) == 1:
            return found[0]
        best, rows = np.argmin([each.clearance for each in found], axis=0), np.arange(len(samples))
        return Nearest(*(np.array(field)[best, rows] for field in zip(*found, strict=True)))

    def _beside_tall(self, joints: Planar, times: Array) -> Nearest:
        # Segments that do not cross are nearest at an end of one of them. The hand comes first, to win ties.
        count, edges = len(joints), len(self.start)
        start = self.start + times[:, None, None] * self.velocity
        tips = from_segment(joints[:, :0:-1, None], start, self.span)[0]
        ends = np.concatenate((start, start + self.span), axis=2)
        gaps, shares = from_segment(ends, joints[:, :2, None], np.diff(joints)[..., None])
        gaps = np.concatenate((tips.reshape(count, -1), -gaps.reshape(count, -1)), axis=1)
        distances = np.abs(gaps).reshape(count, 6, edges) - self.radius
        distances[:, 0] -= 1e-12
        best, rows = distances.reshape(count, -1).argmin(axis=1), np.arange(count)
        kind, edge = np.divmod(best, edges)
        share = shares.reshape(count, -1)[rows, np.maximum(best - 2 * edges, 0)]
        along = np.where(kind < 2, 2 - kind, (kind >= 4) + share)
        gap = gaps[rows, best]
        clearance = distances[rows, kind, edge] - self._radius
        normal = gap / (np.abs(gap) + 1e-300)
        return Nearest(
            clearance, _along(joints, along), normal, along, self.stiffness[edge], self.shape[edge]
        )

    def _over_low(self, index: int, joints: Planar, heights: Array, times: Array) -> Nearest:
        shape, rows = self._stage.world.shapes[index], np.arange(len(joints))
        weights = np.maximum(0.0, 1 - np.abs(SPHERES - np.arange(3)[:, None]))
        places = joints @ weights
        points = shapely.points(as_pairs(places - times[:, None] * complex(*shape.velocity)))
        beside = np.maximum(shapely.distance(shape.core, points) - shape.radius, 0.0)
        distances = np.hypot(beside, np.maximum(heights @ weights - shape.height, 0.0))
        best = len(SPHERES) - 1 - distances[:, ::-1].argmin(axis=1)
        ends = as_complex(shapely.get_coordinates(shapely.shortest_line(shape.core, points[rows, best])))
        # Straight above the shape there is no sideways push; the way out is back towards the shoulder.
        gap = np.where(ends[1::2] == ends[::2], joints[:, 0] - places[rows, best], ends[1::2] - ends[::2])
        return Nearest(
            distances[rows, best] - self._radius,
            places[rows, best],
            gap / (np.abs(gap) + 1e-300),
            SPHERES[best],
            np.full(len(rows), shape.stiffness),
            np.full(len(rows), index),
        )


def _along(joints: Planar, along: Array) -> Planar:
    shoulder, elbow, hand = joints.T
    place: Planar = (
        elbow + np.maximum(along - 1, 0) * (hand - elbow) + np.maximum(1 - along, 0) * (shoulder - elbow)
    )
    return place
