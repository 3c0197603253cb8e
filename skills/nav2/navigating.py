"""Nav2's navigator as a leaf: all that its default trees do, for a tree that only says where to go."""

import math
from collections.abc import Sequence
from contextlib import suppress

from feelway.formats.errors import SkillFailed
from feelway.motion.geometry import Target
from feelway.motion.lidar.path import Path
from feelway.robots.motion import in_control
from feelway.robots.robot import Robot
from feelway.skills.nav2.actions import ERRORS, Outcome, done
from feelway.skills.nav2.conditions import CONTROLLER_CODES, PLANNER_CODES
from feelway.skills.nav2.costmaps import clear_entire_costmap, pose_on_map
from feelway.skills.nav2.following import follow_path
from feelway.skills.nav2.paths import goals_ahead
from feelway.skills.nav2.planning import THROUGH_POSES, TO_POSE, PlannerCodes, plan, plan_through
from feelway.skills.nav2.ports import Goal, Goals, Milliseconds, Name
from feelway.skills.nav2.recoveries import back_up, nav2_wait, spin
from feelway.skills.parameters import IfSaved, Live
from feelway.skills.skill import skill

#: It plans this often, in seconds, and takes a goal on the way as passed from this near, in m.
REPLANNING, PASSED = 1.0, 0.5
#: What it does after each failure, in turn.
RECOVERIES = (
    lambda robot: clear_entire_costmap(robot),
    lambda robot: spin(robot),
    lambda robot: nav2_wait(robot, 5.0),
    lambda robot: back_up(robot, 0.3, 0.15),
)


@skill(uses=("base", "lidar"), saves=ERRORS)
async def navigate_to_pose(
    robot: Robot,
    goal: IfSaved[Goal],
    behavior_tree: Name = "",
    server_name: Name = "",
    server_timeout: Milliseconds = None,
) -> Outcome:
    """Go to a goal, planning once a second. After failures it clears, spins, waits and backs up, in turn.

    Args:
        goal: Where to go.
    """
    return await _navigate(robot, [goal] if goal else [], TO_POSE, behavior_tree)


@skill(uses=("base", "lidar"), saves=ERRORS)
async def navigate_through_poses(
    robot: Robot,
    goals: IfSaved[Goals],
    behavior_tree: Name = "",
    server_name: Name = "",
    server_timeout: Milliseconds = None,
) -> Outcome:
    """Go through several goals, as `navigate_to_pose` goes to one.

    Args:
        goals: Each but the last is passed within 0.5 m.
    """
    return await _navigate(robot, goals or [], THROUGH_POSES, behavior_tree)


async def _navigate(robot: Robot, goals: Sequence[Target], codes: PlannerCodes, tree: str) -> Outcome:
    if tree and (activity := in_control.get()):
        activity.warn(f"does not run '{tree:.80}', but its own way of navigating. Run that file by itself")
    path, planned_at = Path(), -math.inf

    def current() -> Path:
        nonlocal goals, path, planned_at
        goals = goals_ahead(goals, pose := pose_on_map(robot), PASSED)
        if robot.time - planned_at >= REPLANNING:
            path, planned_at = plan_through(robot, pose, goals, codes), robot.time
        return path

    recoveries = iter(RECOVERIES)
    while True:
        try:
            path, planned_at = await plan(robot, None, goals, codes), robot.time
            await follow_path(robot, Live(current))
            return done()
        except SkillFailed as failure:
            errors = {name: failure.outputs.get(name) for name in ERRORS}
            may_help = errors["error_code_id"] in (*PLANNER_CODES, *CONTROLLER_CODES)
            if not (may_help and (recovery := next(recoveries, None))):
                raise SkillFailed(str(failure), outputs=errors) from None
        await robot.base.stop()
        with suppress(SkillFailed):
            await recovery(robot)
