"""What a world holds that a robot cannot find: things that its sense misses, and faults of its odometry."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from feelway.formats.errors import Problem
from feelway.missions.language.tree import Node
from feelway.robots.description import Description
from feelway.robots.parts.catalogue import LOCOMOTION
from feelway.skills.skill import Skill
from feelway.worlds.faults import Bias, Drift, Slip
from feelway.worlds.shapes import Shape
from feelway.worlds.world import World

#: What juts no further than this, in m, from something that is sensed is within any berth given to that.
HARMLESS = 0.03
#: A robot with no more doubt than this, in m, has not found its odometry out.
TRUSTING = 0.1

_MOVING = {LOCOMOTION, "legs", "base"}
_ARMS = {"arm", "arms", "left_arm", "right_arm"}


@dataclass(frozen=True)
class Sense:
    """A way of finding what is ahead.

    Attributes:
        does: What the robot does with it, such as "feel with its arms".
        span: From how low to how high it finds things.
        robot: Whose it is.
    """

    does: str
    span: tuple[float, float]
    robot: Description

    def meets(self, shape: Shape) -> bool:
        return shape.height > self.span[0] and shape.bottom <= self.span[1]


def guiding_senses(needs: Iterable[tuple[Node, str]], robot: Description) -> tuple[Sense, ...]:
    """Those that a node of a mission uses as it moves the body. `needs` pairs each node with its parts."""
    uses = defaultdict(set)
    for node, part in needs:
        uses[node].add(part)
        if isinstance(node.callee, Skill):
            uses[node].update(filter(robot.offers, node.callee.uses_if_any))
    # Beside a cane, the arms only hold it and hang.
    uses.update({node: each - _ARMS for node, each in uses.items() if "cane" in each})
    parts = set().union(*(each for each in uses.values() if each & _MOVING))
    senses = []
    if parts & _ARMS and robot.arms:
        levels = [arm.shoulder[2] + side * arm.radius for arm in robot.arms.values() for side in (-1, 1)]
        low, high = min(levels), max(levels)
        does = f"feel with its arms, which sweep {(low + high) / 2:.2f} m above the floor"
        senses.append(Sense(does, (low, high), robot))
    if "lidar" in parts and robot.lidar:
        level = robot.lidar.position[2]
        does = f"see with its lidar, which scans {level:.2f} m above the floor"
        senses.append(Sense(does, (level, level), robot))
    elif "bumper" in parts and robot.body and not senses:
        senses.append(Sense("feel with its bumper", (0.0, robot.body.height), robot))
    return tuple(senses)


def blind_spots(senses: Sequence[Sense], world: World) -> list[Problem]:
    """At most one warning: for the first of these senses that misses something."""
    for sense in senses:
        if things := _missed(sense, world):
            start = shapely.Point(world.start.position)
            area, said = min(things, key=lambda thing: shapely.distance(thing[0], start))
            x, y = shapely.get_coordinates(shapely.point_on_surface(area))[0]
            count, example = (f"{len(things)} things", "The nearest") if things[1:] else ("1 thing", "It")
            message = (
                f"the world '{world.name}' holds {count} that the robot '{sense.robot.name}' cannot "
                f"{sense.does}. {example} is {said}, at ({x:z.2f}, {y:z.2f}). Keep the robot's way clear "
                "of such things, or choose a robot that can sense them, such as one with a cane"
            )
            return [Problem(message, severity="warning")]
    return []


def blind_trust(world: World, noise: float, doubt: object) -> list[Problem]:
    """A warning if a simulated robot has ended sure of its place because it was told nothing of a fault."""
    faults = (each for each in world.faults if isinstance(each, Bias | Drift))
    spoilt = world.faults_of(Slip) or any(each.sensor == "odometry" for each in faults)
    if noise or not spoilt or not isinstance(doubt, float) or doubt > TRUSTING:
        return []
    message = (
        "the world's faults spoil the odometry, but with no noise the robot is told that it is exact. So "
        f"its $doubt of {doubt:.2f} m may be far too small. With --noise realistic it allows for errors"
    )
    return [Problem(message, severity="warning")]


def _missed(sense: Sense, world: World) -> list[tuple[shapely.Geometry, str]]:
    """Where each thing is, and what to say of it. Shapes that touch, as a table's do, are one thing."""
    if sense.robot.body is None:
        return []
    drops = () if sense.robot.offers("cliff_sensors") else world.drops
    things: list[tuple[shapely.Geometry, str]] = [
        (drop.outline, f"{drop.name}, where there is no floor") for drop in drops
    ]
    missed = [
        each for each in world.shapes if not sense.meets(each) and each.bottom < sense.robot.body.height
    ]
    for velocity in dict.fromkeys(shape.velocity for shape in missed):
        together = [shape for shape in missed if shape.velocity == velocity]
        sensed = [shape for shape in world.shapes if shape.velocity == velocity and sense.meets(shape)]
        things += [(area, _said(shape, sense)) for area, shape in _jutting(together, sensed)]
    return things


def _jutting(shapes: Sequence[Shape], sensed: Sequence[Shape]) -> list[tuple[shapely.Geometry, Shape]]:
    """Of each group of shapes that touch, the largest area that juts from what is sensed, and its shape."""
    outlines = np.array([shape.outline for shape in shapes], dtype=object)
    guards = np.array([shape.outline for shape in sensed], dtype=object)
    near = np.unique(shapely.STRtree(guards).query(outlines, "dwithin", HARMLESS)[1])
    guarded = shapely.union_all(shapely.buffer(guards[near], HARMLESS, quad_segs=2))
    jutting = shapely.difference(outlines, guarded)
    sizes, tree = shapely.area(jutting), shapely.STRtree(outlines)
    groups = shapely.get_parts(shapely.union_all(outlines))
    largest = [max(tree.query(group, "intersects"), key=lambda index: sizes[index]) for group in groups]
    return [(jutting[index], shapes[index]) for index in largest if sizes[index]]


def _said(shape: Shape, sense: Sense) -> str:
    if shape.height <= sense.span[0]:
        return f"{shape.name}, only {shape.height:.2f} m high"
    return f"{shape.name}, {shape.bottom:.2f} m above the floor"
