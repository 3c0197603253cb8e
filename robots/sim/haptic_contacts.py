"""The frictionless spring contacts between a simulated arm's two links and the world's shapes."""

from heapq import heappop, heappush
from math import inf
from typing import TypeAlias

from feelway.motion.distances import as_complex
from feelway.robots.parts.arm import Link
from feelway.robots.parts.haptic_arm import HapticArmDescription
from feelway.robots.sim.springs import in_series, one_patch, spring_force
from feelway.worlds.world import World

#: A force on the arm: its link, the place on that link's axis, and the force, as x + iz.
Load: TypeAlias = tuple[Link, complex, complex]
#: A corner or an edge that a link may meet: link, start, span, velocity, clearance, stiffness and shape.
Feature: TypeAlias = tuple[int, complex, complex, complex, float, float, int]

#: Longer than any run, in s.
EVER = 1e9
#: Pressed in by this share of a link's radius, the arm is crushed.
CRUSHED = 0.95


class LinkContacts:
    """Each link meets the shapes' corners along its length, and their edges with its far end.

    It uses conservative advancement. The caller keeps count of the `travel`, a bound on how far any part of
    the arm has moved against any shape since the start. A corner or an edge that was found clear by some
    distance is left alone until the travel has grown by as much.

    Attributes:
        clear_until: Nothing can touch the arm while the travel is less than this.
        crushed_by: The name of a shape that has been driven into the arm, which could not get away.
    """

    def __init__(self, world: World, arm: HapticArmDescription) -> None:
        self._world, self._cover = world, arm.stiffness
        self._radii = (arm.upper_arm.radius, arm.forearm.radius)
        self._features = _features(world, arm)
        #: The indices of the features that touched last time.
        self._touching: list[int] = []
        #: A heap of the others, by the travel at which each may touch. Its last entry is never due.
        self._waiting = [*((0.0, index) for index in range(len(self._features))), (inf, -1)]
        self.clear_until = 0.0
        self.crushed_by: str | None = None

    def loads(self, time: float, travel: float, elbow: complex, hand: complex) -> list[Load]:
        due, waiting, hits = self._touching, self._waiting, []
        self._touching = []
        while waiting[0][0] <= travel:
            due.append(heappop(waiting)[1])
        for index in due:
            link, start, span, velocity, clearance, stiffness, shape = self._features[index]
            root, end = (elbow, hand) if link else (0j, elbow)
            if velocity:
                start += velocity * time
            if span:
                share = ((end - start) / span).real
                if not 0.0 < share < 1.0:
                    heappush(waiting, (travel + abs(span) * max(-share, share - 1.0), index))
                    continue
                on_axis, gap = end, end - start - share * span
            else:
                axis = end - root
                share = ((start - root) / axis).real
                on_axis = root if share < 0.0 else end if share > 1.0 else root + share * axis
                gap = on_axis - start
            distance = abs(gap)
            if (depth := clearance - distance) <= 0.0:
                heappush(waiting, (travel - depth, index))
                continue
            self._touching.append(index)
            force = spring_force(depth, stiffness, self._cover, self._radii[link])
            if depth > CRUSHED * self._radii[link]:
                self.crushed_by = self._world.shapes[shape].name
            name: Link = "upper_arm" if not link else "hand" if on_axis == hand else "forearm"
            hits.append((name, on_axis, gap * (force / (distance or 1.0))))
        self.clear_until = travel if hits else waiting[0][0]
        return hits if len(hits) < 2 else _shared(hits)


def _features(world: World, arm: HapticArmDescription) -> list[Feature]:
    """For each link, every corner and edge that may ever come within the arm's reach."""
    radii = arm.upper_arm.radius, arm.forearm.radius
    edges = world.edges_near(0.0, 0.0, arm.upper_arm.length + arm.forearm.length + max(radii), 0.0, EVER)
    places = (as_complex(pairs).tolist() for pairs in (edges.a, edges.b, edges.velocity))
    traits = edges.radius.tolist(), in_series(arm.stiffness, edges.stiffness).tolist(), edges.shape.tolist()
    features = (
        (link, start, span, velocity, radius + radii[link], stiffness, shape)
        for a, b, velocity, radius, stiffness, shape in zip(*places, *traits, strict=True)
        for start, span in ((a, 0j), (b, 0j), (a, b - a))
        for link in (0, 1)
    )
    return list(dict.fromkeys(features))


def _shared(hits: list[Load]) -> list[Load]:
    """Scale the forces of each patch so that together they are its greatest."""
    shared = []
    for link, place, force in hits:
        patch = [
            abs(other)
            for other_link, _, other in hits
            if (other_link == "upper_arm") == (link == "upper_arm") and one_patch(force, other)
        ]
        shared.append((link, place, force * (max(patch) / (sum(patch) or 1.0))))
    return shared
