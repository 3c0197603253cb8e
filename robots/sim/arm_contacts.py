"""How near an arm's links are to the world's shapes, for many samples at once."""

from typing import NamedTuple, TypeVar

import numpy as np
import shapely

from feelway.motion.distances import Planar, as_complex, as_pairs, from_segment
from feelway.motion.geometry import Array
from feelway.motion.kinematics import arm_weights
from feelway.robots.guarding import link_at
from feelway.robots.parts.arm import Link
from feelway.robots.parts.arm_description import ArmDescription
from feelway.robots.sim.stage import Samples, Stage

#: Pressed in by this share of its radius the arm stalls, whatever its sensor says, short of its axis.
STALLS = 0.9
#: An arm that the body forces in further still has collided.
CRUSHED = 0.97
#: Over or under a shape, the arm is a row of spheres: 0 is the shoulder, 1 the elbow and 2 the hand.
SPHERES = np.linspace(0.0, 2.0, 25)
_WEIGHTS = arm_weights(SPHERES).T.copy()

Places = TypeVar("Places", Planar, Array)


class Nearest(NamedTuple):
    """The arm's nearest approach to anything, at each sample.

    Attributes:
        clearance: Between the surfaces; negative when pressed in.
        place: The point on the arm's axis.
        normal: The unit vector from the thing to that point.
        along: Where on the arm that is: 0 at the shoulder, 1 at the elbow, 2 at the hand.
        stiffness, shape: Of the thing.
        height: Of the place on the thing.
    """

    clearance: Array
    place: Planar
    normal: Planar
    along: Array
    stiffness: Array
    shape: Samples
    height: Array

    def link(self, row: int) -> Link:
        return link_at(self.along[row])


class ArmContacts:
    """The edges that an arm may meet, from now to the sample `last`, within `reach` of a point.

    Attributes:
        edges: Those at the heights of an arm whose axis comes down to `lowest`.
        tall: Those that span all of those heights.
        partial: The shapes of the others.
    """

    def __init__(
        self, stage: Stage, arm: ArmDescription, centre: complex, reach: float, last: int, lowest: float
    ):
        self._stage, self._radius = stage, arm.radius
        self.edges = self.tall = edges = stage.edges_near(centre, reach, last)
        self.partial: list[int] = []
        partial = (edges.height < arm.shoulder[2]) | (edges.bottom > lowest)
        if np.count_nonzero(partial):
            within = (edges.height > lowest - arm.radius) & (edges.bottom < arm.shoulder[2] + arm.radius)
            self.edges, self.tall = edges.only(within), edges.only(~partial)
            self.partial = sorted(set(edges.shape[partial & within].tolist()))
        self.empty = not self.edges.start.size

    def clearance(self, joints: Planar, heights: Array, samples: Samples) -> Array:
        """That of `nearest`, without working out the rest."""
        if self.partial:
            return self.nearest(joints, heights, samples).clearance
        distances = self._gaps_to_tall(joints, samples / self._stage.rate)[1]
        least: Array = distances.min(axis=0)
        return least - self._radius

    def nearest(self, joints: Planar, heights: Array, samples: Samples) -> Nearest:
        """The nearest approach of an arm whose shoulder, elbow and hand (N, 3) are at these places."""
        times = samples / self._stage.rate
        found = [self._near_partial(shape, joints, heights, times) for shape in self.partial]
        if self.tall.start.size:
            found.append(self._beside_tall(joints, heights, times))
        if len(found) == 1:
            return found[0]
        best, rows = np.argmin([each.clearance for each in found], axis=0), np.arange(len(samples))
        return Nearest(*(np.array(field)[best, rows] for field in zip(*found, strict=True)))

    def _gaps_to_tall(self, joints: Planar, times: Array) -> tuple[Planar, Array, Array]:
        """The vectors and distances (6 × edges, N) to the arm, and where on a link the last four end.

        Segments that do not cross are nearest at an end of one of them. So the six are from each edge to the
        hand and to the elbow, and from both of its ends to the upper arm and to the forearm.
        """
        tall, joints = self.tall, np.ascontiguousarray(joints.T)[:, None]
        start, span = tall.start[:, None], tall.span[:, None]
        if self._stage.mover_speed:
            start = start + times * tall.velocity[:, None]
        tips = from_segment(joints[:0:-1], start, span)[0]
        gaps, shares = from_segment(
            np.concatenate((start, start + span)), joints[:2], joints[1:] - joints[:2]
        )
        gaps = np.concatenate((tips, -gaps.reshape(4, -1, len(times))))
        distances = np.abs(gaps) - tall.radius[:, None]
        return gaps.reshape(-1, len(times)), distances.reshape(-1, len(times)), shares.reshape(-1, len(times))

    def _beside_tall(self, joints: Planar, heights: Array, times: Array) -> Nearest:
        edges = len(self.tall.start)
        gaps, distances, shares = self._gaps_to_tall(joints, times)
        # The hand wins ties.
        distances[:edges] -= 1e-12
        best, rows = distances.argmin(axis=0), np.arange(len(joints))
        kind, edge = np.divmod(best, edges)
        along = np.where(kind < 2, 2 - kind, (kind >= 4) + shares[np.maximum(best - 2 * edges, 0), rows])
        gap = gaps[best, rows]
        clearance = distances[best, rows] - self._radius
        normal = _direction(gap)
        stiffness, shape = self.tall.stiffness[edge], self.tall.shape[edge]
        return Nearest(
            clearance, _along(joints, along), normal, along, stiffness, shape, _along(heights, along)
        )

    def _near_partial(self, index: int, joints: Planar, heights: Array, times: Array) -> Nearest:
        shape, rows = self._stage.world.shapes[index], np.arange(len(joints))
        places, levels = joints @ _WEIGHTS, heights @ _WEIGHTS
        points = np.asarray(shapely.points(as_pairs(places - times[:, None] * complex(*shape.velocity))))
        beside = np.maximum(shapely.distance(shape.core, points) - shape.radius, 0.0)
        distances = np.hypot(
            beside, np.maximum(np.maximum(levels - shape.height, shape.bottom - levels), 0.0)
        )
        best = len(SPHERES) - 1 - distances[:, ::-1].argmin(axis=1)
        ends = as_complex(shapely.get_coordinates(shapely.shortest_line(shape.core, points[rows, best])))
        # Straight above or below it there is no sideways push; the way out is back towards the shoulder.
        gap = np.where(ends[1::2] == ends[::2], joints[:, 0] - places[rows, best], ends[1::2] - ends[::2])
        return Nearest(
            distances[rows, best] - self._radius,
            places[rows, best],
            _direction(gap),
            SPHERES[best],
            np.full(len(rows), shape.stiffness),
            np.full(len(rows), index),
            np.minimum(np.maximum(levels[rows, best], shape.bottom), shape.height),
        )


def _direction(gap: Planar) -> Planar:
    return gap / (np.abs(gap) + 1e-300)


def _along(joints: Places, along: Array) -> Places:
    shoulder, elbow, hand = joints.T
    place: Places = (
        elbow + np.maximum(along - 1, 0) * (hand - elbow) + np.maximum(1 - along, 0) * (shoulder - elbow)
    )
    return place
