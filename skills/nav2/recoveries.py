"""Nav2's behaviour server: spinning, driving straight and waiting."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from feelway.formats.units import Duration, Length, Speed
from feelway.motion.distances import inside_frame
from feelway.motion.driving import Twist
from feelway.motion.geometry import Pose, wrap
from feelway.motion.lidar.following import braking_from, gaps_to_keep
from feelway.robots.motion import in_control
from feelway.robots.robot import Robot
from feelway.skills.nav2.actions import ERRORS, Code, GoalHandle, Outcome, aborted, done, failing_with
from feelway.skills.nav2.costmaps import Costmaps, costmaps_now
from feelway.skills.nav2.ports import Milliseconds, Name
from feelway.skills.skill import skill

#: They choose a velocity this often, in seconds.
PERIOD = 0.1
#: Nav2's defaults: how far ahead they look for a collision, in seconds, and the fastest spin, in rad/s.
FORESIGHT, SPIN_SPEED = 2.0, 1.0
#: A move is over with this much left, in m or rad.
LEFT_OVER = 0.002


class _Action(NamedTuple):
    name: str
    unknown: Code
    timeout: Code
    collision: Code


_SPIN = _Action("spin", Code.SPIN_UNKNOWN, Code.SPIN_TIMEOUT, Code.SPIN_COLLISION_AHEAD)
_BACK_UP = _Action("back_up", Code.BACK_UP_UNKNOWN, Code.BACK_UP_TIMEOUT, Code.BACK_UP_COLLISION_AHEAD)
_DRIVE = _Action("drive_on_heading", Code.DRIVE_UNKNOWN, Code.DRIVE_TIMEOUT, Code.DRIVE_COLLISION_AHEAD)


@skill(uses=("base", "lidar"), saves=ERRORS)
async def spin(
    robot: Robot,
    spin_dist: float = 1.57,
    time_allowance: Duration = 10.0,
    disable_collision_checks: bool = False,
    is_recovery: bool = True,
    server_name: Name = "",
    server_timeout: Milliseconds = None,
) -> Outcome:
    """Turn on the spot, at up to 1 rad/s.

    Args:
        spin_dist: The angle, counter-clockwise.
        time_allowance: After this it fails with 701. 0 is no limit.
        disable_collision_checks: Unless this is true, it fails with 703 if the body would hit something.
    """
    return await _move(robot, _SPIN, spin_dist, SPIN_SPEED, time_allowance, not disable_collision_checks)


@skill(uses=("base", "lidar"), saves=ERRORS)
async def back_up(
    robot: Robot,
    backup_dist: Length = 0.15,
    backup_speed: Speed = 0.025,
    time_allowance: Duration = 10.0,
    disable_collision_checks: bool = False,
    server_name: Name = "",
    server_timeout: Milliseconds = None,
) -> Outcome:
    """Drive straight backwards.

    Args:
        backup_dist: How far. Its sign does not count.
        backup_speed: Nor does this one's.
        time_allowance: After this it fails with 711. 0 is no limit.
        disable_collision_checks: Unless this is true, it fails with 714 if the body would hit something.
    """
    if backup_dist and not backup_speed:
        raise aborted(Code.BACK_UP_INVALID_INPUT, "its speed is 0")
    checks = not disable_collision_checks
    return await _move(robot, _BACK_UP, -abs(backup_dist), abs(backup_speed), time_allowance, checks)


@skill(uses=("base", "lidar"), saves=ERRORS)
async def drive_on_heading(
    robot: Robot,
    dist_to_travel: Length = 0.15,
    speed: Speed = 0.025,
    time_allowance: Duration = 10.0,
    disable_collision_checks: bool = False,
    server_name: Name = "",
    server_timeout: Milliseconds = None,
) -> Outcome:
    """Drive straight ahead, or backwards.

    Args:
        dist_to_travel: How far.
        speed: If its sign is not the distance's, this fails with 724.
        time_allowance: After this it fails with 721. 0 is no limit.
        disable_collision_checks: Unless this is true, it fails with 723 if the body would hit something.
    """
    if dist_to_travel and dist_to_travel * speed <= 0:
        raise aborted(Code.DRIVE_INVALID_INPUT, f"{speed:g} m/s does not take it {dist_to_travel:g} m")
    return await _move(
        robot, _DRIVE, dist_to_travel, abs(speed), time_allowance, not disable_collision_checks
    )


@skill(saves=ERRORS)
async def nav2_wait(
    robot: Robot, wait_duration: Duration = 1.0, server_name: Name = "", server_timeout: Milliseconds = None
) -> Outcome:
    """Wait, while the costmaps go on being updated. In XML this is `Wait`.

    Args:
        wait_duration: How long. Its sign does not count.
    """
    handle, deadline = GoalHandle(robot, "wait"), robot.time + abs(wait_duration)
    while (left := deadline - robot.time) > 1e-6 and not handle.cancelled:
        await robot.sleep(min(left, 0.25))
        if robot.description.base and robot.description.lidar:
            costmaps_now(robot)
    return done()


async def _move(
    robot: Robot, action: _Action, amount: float, speed: float, allowance: float, checks: bool
) -> Outcome:
    """Turn by an angle or drive a distance, as the odometry measures it."""
    base, costmaps, handle = robot.base, robot.memory(Costmaps), GoalHandle(robot, action.name)
    turns, limits, sense = action is _SPIN, base.limits, math.copysign(1.0, amount)
    speed = min(speed, limits.turn_speed if turns else limits.speed)
    # Gently, since a base that brakes at its limit lags behind its commands, and overshoots.
    braking = (limits.turn_acceleration if turns else limits.acceleration) / 3
    began, before, moved = robot.time, robot.pose, 0.0
    said: Callable[[float], str] = (lambda a: f"{math.degrees(a):.0f}°") if turns else "{:.2f} m".format
    with failing_with(action.unknown):
        while (left := abs(amount) - moved) > LEFT_OVER and not handle.cancelled:
            await costmaps.lidar_map.look()
            so_far, trouble = f"after {said(max(moved, 0.0))} of {said(abs(amount))}", None
            ahead = min(left, speed * max(FORESIGHT, PERIOD + speed / braking))
            if 0 < allowance <= robot.time - began:
                trouble = aborted(action.timeout, f"its {allowance:g} s ran out {so_far}")
            elif checks and _would_collide(costmaps, sense * ahead, turns):
                trouble = aborted(action.collision, f"an obstacle is in the way {so_far}")
            else:
                velocity = sense * braking_from(left, speed, braking, PERIOD)
                journey = base.drive(*Twist(turn=velocity) if turns else Twist(velocity), duration=PERIOD)
                await robot.first(journey, timer := robot.sleep(PERIOD))
                if journey.done and (met := journey.result()):
                    costmaps.bumped_at, trouble = robot.time, aborted(action.collision, f"{met}, {so_far}")
                await timer
            if trouble:
                await base.stop()
                raise trouble
            step, before = robot.pose.relative_to(before), robot.pose
            moved += sense * (wrap(step.heading) if turns else step.x)
        await base.stop()
    if left > LEFT_OVER and (activity := in_control.get()):
        activity.warn(f"was cancelled with {said(left)} left, which counts as a success, as in Nav2")
    return done()


def _would_collide(costmaps: Costmaps, ahead: float, turns: bool) -> bool:
    pose, chassis = costmaps.lidar_map.pose, costmaps.lidar_map.chassis
    near = inside_frame(costmaps.near(pose, chassis.radius + 0.05 + (not turns) * abs(ahead)), pose)
    steps = np.linspace(0.0, ahead, 2 + int(abs(ahead) / 0.03))
    poses = [Pose(0.0, 0.0, step) if turns else Pose(step, 0.0, 0.0) for step in steps]
    return bool((chassis.gaps(inside_frame(near, poses)) < gaps_to_keep(near, chassis)).any())
