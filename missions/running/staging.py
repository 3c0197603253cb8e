"""The world in which a run takes place, and what is left of it when the robot is a real one."""

import math

from feelway.formats.errors import InputError
from feelway.missions.running.options import Settings
from feelway.missions.running.plan import Plan
from feelway.robots.description import Description
from feelway.worlds.loading import WorldTemplate, open_world
from feelway.worlds.world import World


def draw_world(template: WorldTemplate, robot: Description, settings: Settings) -> World:
    """One draw of it, with room for this robot."""
    footprint, height = (robot.footprint, robot.body.height) if robot.body else (None, math.inf)
    return template.draw(
        settings.seed, start=settings.start, goal=settings.goal, footprint=footprint, height=height
    )


def world_of(plan: Plan, settings: Settings) -> World:
    """Raises InputError if it lacks a goal that the mission needs."""
    # A real robot must not set off for wherever a made-up building has its goal.
    made_up = settings.backend == "ros2" and plan.world.is_random and not plan.world_is_chosen
    world = draw_world(open_world() if made_up else plan.world, plan.robot, settings)
    lacks_goal = plan.goal_read_at and world.goal is None and "goal" not in plan.values
    is_only_mocked = settings.mock_unknown and plan.absent.unfed and not plan.uses
    if lacks_goal and not (is_only_mocked or unfed_in(world, plan, settings)):
        raise InputError(
            "this needs $goal. Give one with --goal X,Y, counted from where the robot stands. "
            "For 'feelway serve', you may give the same --world and --seed instead"
            if made_up
            else f"this needs $goal, and the world '{world.name}' has none. Give one with --goal X,Y",
            plan.goal_read_at,
        )
    return world


def unfed_in(world: World, plan: Plan, settings: Settings) -> dict[str, str]:
    """The skills that --mock-unknown replaces as nothing will save their keys, as `stand_in` takes them."""
    if not (settings.mock_unknown and plan.absent.unfed):
        return {}
    calls = (call for script in (settings.mock_unknown, *settings.mock.values()) for call in script)
    has_goal = world.goal is not None or "goal" in plan.values
    return dict.fromkeys(plan.absent.unfed(has_goal, any(call.result is not None for call in calls)), "")


def surroundings_in(world: World, settings: Settings) -> World:
    """On ROS 2 a world gives only its start and its goal. The rest is not really there, and is not drawn."""
    if settings.backend != "ros2":
        return world
    return World(start=world.start, goal=world.goal, name="what the robot sensed")
