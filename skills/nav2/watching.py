"""Nav2's conditions that compare the present with the last time that they were asked."""

import math
from dataclasses import dataclass
from typing import Any

from feelway.formats.errors import SkillFailed
from feelway.formats.units import Duration, Length
from feelway.robots.motion import in_control
from feelway.robots.robot import Robot
from feelway.skills.condition import as_condition
from feelway.skills.nav2.costmaps import pose_on_map
from feelway.skills.nav2.ports import AnyPath, Goal, Goals, Name
from feelway.skills.parameters import IfSaved
from feelway.skills.skill import skill

#: A node that has not been asked for longer than this, in seconds, begins afresh.
PAUSE = 0.5


@dataclass
class _Note:
    """What one node noted, when it did, and when it was last asked."""

    value: Any
    time: float
    asked_at: float


class _Notes(dict[str, _Note]):
    """By the nodes' paths."""

    def __init__(self, robot: Robot) -> None:
        super().__init__()


def _note(robot: Robot, value: object, *, lasts: bool = False) -> tuple[_Note, bool]:
    """The running node's note, and whether it has only now been made, of this value."""
    owner, notes = getattr(in_control.get(), "owner", None), robot.memory(_Notes)
    node = owner.path if owner else ""
    if is_new := node not in notes or (not lasts and robot.time - notes[node].asked_at > PAUSE + 1e-6):
        notes[node] = _Note(value, robot.time, robot.time)
    notes[node].asked_at = robot.time
    return notes[node], is_new


def _expire(robot: Robot, note: _Note, is_new: bool, seconds: float) -> None:
    if is_new or robot.time - note.time < seconds - 1e-9:
        raise SkillFailed(f"{seconds:g} s have not passed")
    note.time = robot.time


@as_condition
@skill
async def goal_updated(robot: Robot, goal: IfSaved[Goal], goals: IfSaved[Goals]) -> None:
    """Succeed if the goal or the goals have changed since it was last asked. After a pause, it begins afresh.

    Args:
        goal: The goal to watch.
        goals: The goals to watch.
    """
    note, _ = _note(robot, (goal, goals))
    if note.value == (goal, goals):
        raise SkillFailed("the goal is the same")
    note.value = goal, goals


@as_condition
@skill
async def global_updated_goal(robot: Robot, goal: IfSaved[Goal], goals: IfSaved[Goals]) -> None:
    """Succeed the first time in a run, and whenever the goal or the goals have changed since it was asked.

    Args:
        goal: The goal to watch.
        goals: The goals to watch.
    """
    note, is_new = _note(robot, (goal, goals), lasts=True)
    if note.value == (goal, goals) and not is_new:
        raise SkillFailed("the goal is the same")
    note.value = goal, goals


@as_condition
@skill
async def time_expired(robot: Robot, seconds: Duration = 1.0) -> None:
    """Succeed once each time that a period has passed. After a pause in being asked, it begins afresh.

    Args:
        seconds: The period.
    """
    _expire(robot, *_note(robot, None), seconds)


@as_condition
@skill
async def path_expiring_timer(robot: Robot, path: IfSaved[AnyPath], seconds: Duration = 1.0) -> None:
    """Succeed once each time that a period has passed with no new path.

    Args:
        path: The path to watch.
        seconds: The period.
    """
    note, is_new = _note(robot, path, lasts=True)
    if note.value != path:
        note.value, note.time = path, robot.time
    _expire(robot, note, is_new, seconds)


@as_condition
@skill
async def distance_traveled(
    robot: Robot, distance: Length = 1.0, global_frame: Name = "", robot_base_frame: Name = ""
) -> None:
    """Succeed once each time that the robot has moved a distance. After a pause, it begins afresh.

    Args:
        distance: In a straight line.
    """
    place = pose_on_map(robot)[:2]
    note, is_new = _note(robot, place)
    if is_new or math.dist(place, note.value) < distance:
        raise SkillFailed(f"the robot has not moved {distance:g} m")
    note.value = place
