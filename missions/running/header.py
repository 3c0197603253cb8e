"""A run, described for the viewer and for running it again."""

import dataclasses
import math

import shapely

from feelway.formats.recording.header import Figure, Header, Outline, Ring, Scene, Solid
from feelway.missions.running.options import Settings
from feelway.missions.running.plan import Plan
from feelway.robots.description import Description
from feelway.robots.parts.catalogue import KINDS
from feelway.worlds.shapes import MATERIALS, Shape
from feelway.worlds.world import World


def header_to_draw(name: str, tree: Outline, world: World, robot: Description, seed: int) -> Header:
    """What a picture of the run needs."""
    described = robot.model_dump(mode="json", exclude_none=True)
    return Header(name, tree, _scene(world), _figure(robot), seed, robot=described)


def header_to_record(plan: Plan, tree: Outline, world: World, settings: Settings) -> Header:
    """What the picture needs, and everything that decides the run."""
    return dataclasses.replace(
        header_to_draw(plan.name, tree, world, plan.robot, settings.seed),
        mission=plan.document(),
        world=world.to_document(),
        options=settings.to_document(),
    )


def _scene(world: World) -> Scene:
    solids, drops = tuple(map(_solid, world.shapes)), tuple(map(_rings, world.drops))
    scene = Scene(solids, world.plane, world.start, name=world.name, drops=drops)
    if world.goal is None:
        return scene
    x, y, heading = world.goal
    return dataclasses.replace(scene, goal=(x, y) if heading is None else (x, y, heading))


def _rings(shape: Shape) -> list[Ring]:
    return [
        [(x, y) for x, y in shapely.get_coordinates(ring)[:-1].round(5).tolist()]
        for ring in shapely.get_rings(shape.outline)
    ]


def _solid(shape: Shape) -> Solid:
    material = ""
    if math.isfinite(shape.stiffness):
        named = (name for name, stiffness in MATERIALS.items() if stiffness == shape.stiffness)
        material = next(named, f"{shape.stiffness:g} N/m")
    return Solid(_rings(shape), shape.height, shape.velocity, material, shape.bottom)


def _figure(robot: Description) -> Figure:
    radii = [arm.radius for arm in robot.arms.values()]
    outlines = {
        name: [[(x, y) for x, y in line.round(4).tolist()] for line in outline(block, robot.footprint)]
        for name, block in robot.blocks.items()
        if robot.body and name in KINDS and (outline := KINDS[name].outline)
    }
    return Figure(
        robot.name,
        body=(robot.body.depth, robot.body.width) if robot.body else None,
        foot=(robot.legs.foot_length, robot.legs.foot_width) if robot.legs else None,
        arm_radius=max(radii, default=Figure.arm_radius),
        round=bool(robot.body and robot.body.radius),
        outlines=outlines,
    )
