"""Nav2's controller: it follows whatever path is on the blackboard, and checks its own progress."""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from feelway.formats.errors import MotionFailed, SkillFailed
from feelway.formats.units import Angle, Length, Speed
from feelway.motion.distances import Planar
from feelway.motion.driving import Twist
from feelway.motion.geometry import Pose, wrap
from feelway.motion.lidar.following import Chassis, Follower
from feelway.motion.lidar.path import Path
from feelway.motion.routes import CELL
from feelway.robots.robot import Robot
from feelway.skills.caveats import MAX_DOUBT, warn_of_doubt
from feelway.skills.lidar.driving import back_away
from feelway.skills.nav2.actions import ERRORS, Code, GoalHandle, Outcome, aborted, done
from feelway.skills.nav2.costmaps import Costmaps
from feelway.skills.nav2.ports import AnyPath, Milliseconds, Name
from feelway.skills.outputs import save_outputs
from feelway.skills.parameters import IfSaved, Live
from feelway.skills.skill import skill

#: The progress checker wants this distance, in m, in this time, in seconds. They are Nav2's defaults.
PROGRESS, PROGRESS_TIME = 0.5, 10.0
#: So is this: how near to the path's end, in m and rad, will do if the robot can get no nearer.
GOAL_TOLERANCE = 0.25
#: It stops for an obstacle on the path within this distance, in m, and gives up after this many seconds.
LOOKAHEAD, PATIENCE = 0.3, 1.5
#: It looks this far along the path for its place, and follows none that is further off than this, in m.
WINDOW = 1.5
_UNNAMED: Any = ""


@dataclass(frozen=True)
class Tracking:
    """How well a path is being followed.

    Attributes:
        position_tracking_error: Positive to the left of the path.
        heading_tracking_error: Positive if the robot heads to the right of it.
    """

    position_tracking_error: Length = 0.0
    heading_tracking_error: Angle = 0.0
    distance_to_goal: Length = 0.0
    remaining_path_length: Length = 0.0
    speed: Speed = 0.0


class Followed(Outcome):
    tracking_feedback: Tracking


class Progress:
    """How far along a path the robot has come. It takes one leg at a time, from cusp to cusp."""

    def __init__(self) -> None:
        self.path, self.index, self.leg_end = Path(), 0, 0

    def leg(self, path: Path | None, pose: Pose) -> Planar:
        """The places from the nearest to the end of its leg."""
        if not path:
            raise aborted(Code.FOLLOW_INVALID_PATH, "there is no path")
        if path != self.path:
            self.path, self.index = path, path.nearest(pose)
            self.leg_end = path.cusp_after(self.index)
        path, position = self.path, complex(pose.x, pose.y)
        self.index = path.nearest(pose, self.index, min(self.leg_end, path.index_at(self.index, WINDOW)))
        while not self.on_last_leg and self.leg_end - self.index <= 1:
            self.index, self.leg_end = self.leg_end, path.cusp_after(self.leg_end)
        if (off := abs(path.places[self.index] - position)) > WINDOW:
            raise aborted(Code.FOLLOW_INVALID_PATH, f"the path comes no nearer than {off:.2f} m to the robot")
        return path.places[self.index : self.leg_end + 1]

    @property
    def on_last_leg(self) -> bool:
        return self.leg_end == len(self.path.places) - 1

    def is_near_end(self, pose: Pose) -> bool:
        end = self.path.corners[-1]
        turn = 0.0 if end.heading is None else abs(wrap(end.heading - pose.heading))
        return max(self.path.left_after(self.index), math.dist(pose[:2], end[:2]), turn) <= GOAL_TOLERANCE

    def tracking(self, pose: Pose, speed: float) -> Tracking:
        path = self.path
        x, y, heading = path.pose_at(max(0, min(self.index, len(path.places) - 2)))
        heading = pose.heading if heading is None else heading
        aside = (complex(pose.x - x, pose.y - y) * cmath.rect(1.0, -heading)).imag
        to_goal = math.dist(pose[:2], path.corners[-1][:2])
        return Tracking(aside, wrap(heading - pose.heading), to_goal, path.left_after(self.index), speed)


@skill(uses=("base", "lidar"), saves=("tracking_feedback", *ERRORS))
async def follow_path(
    robot: Robot,
    path: Live[IfSaved[AnyPath]],
    controller_id: Live[IfSaved[Name]] = _UNNAMED,
    goal_checker_id: Live[IfSaved[Name]] = _UNNAMED,
    progress_checker_id: Live[IfSaved[Name]] = _UNNAMED,
    path_handler_id: Live[IfSaved[Name]] = _UNNAMED,
    server_name: Name = "",
    server_timeout: Milliseconds = None,
) -> Followed:
    """Drive along a path to its end. It stops for an obstacle, and does not steer round it.

    It fails with 104 once it has been blocked for 1.5 s, and with 105 if it has not moved 0.5 m in 10 s.

    Args:
        path: A new one takes effect as it drives. If it is empty or over 1.5 m away, this fails with 103.
    """
    try:
        await _follow(robot, path)
    except SkillFailed as failure:
        if failure.outputs:
            raise
        code = Code.FOLLOW_UNKNOWN if isinstance(failure, MotionFailed) else Code.CONTROLLER_TIMED_OUT
        raise aborted(code, str(failure)) from None
    return done()  # type: ignore[return-value]  # The feedback has been published.


async def _follow(robot: Robot, path: Live[Path | None]) -> None:
    costmaps, handle = robot.memory(Costmaps), GoalHandle(robot, "follow_path")
    lidar_map, follower, place = costmaps.lidar_map, Follower(), Progress()
    await lidar_map.look()
    baseline, progressed_at, free_at = lidar_map.pose, robot.time, robot.time
    while True:
        pose, period, chassis = lidar_map.pose, lidar_map.period, lidar_map.chassis
        places, near = place.leg(path.value, pose), costmaps.near(pose, chassis.concern(period) + LOOKAHEAD)
        tracking = place.tracking(pose, math.hypot(*robot.base.velocity[:2]))
        save_outputs(tracking_feedback=tracking)
        heading = place.path.corners[-1].heading if place.on_last_leg else None
        twist = follower.twist(places, CELL, heading, pose, near, chassis, period)
        if math.dist(pose[:2], baseline[:2]) > PROGRESS:
            baseline, progressed_at = pose, robot.time
        trouble = None
        where = f"at ({pose.x:z.2f}, {pose.y:z.2f}), with {tracking.remaining_path_length:.2f} m to go"
        if robot.time - free_at > PATIENCE:
            trouble = aborted(Code.PATIENCE_EXCEEDED, f"an obstacle has stopped the robot {where}")
        elif robot.time - progressed_at > PROGRESS_TIME:
            said = f"the robot has not moved {PROGRESS:g} m in {PROGRESS_TIME:g} s, and is {where}"
            trouble = aborted(Code.FAILED_TO_MAKE_PROGRESS, said)
        if twist is None and any(robot.base.velocity) and not trouble:
            await robot.base.stop()  # It may overshoot in stopping, and then goes on.
            continue
        if twist is None or (trouble and place.is_near_end(pose)):
            await robot.base.stop()
            warn_of_doubt(robot, lidar_map.slam.doubt(robot.pose), MAX_DOUBT)
            return
        if trouble or handle.cancelled:
            await robot.base.stop()
            raise trouble or aborted(Code.NONE, f"it was cancelled {where}")
        blocked = any(twist[:2]) and _is_blocked(places, pose, near, chassis)
        if await lidar_map.drive(Twist(turn=twist.turn) if blocked else twist, pose, near) and not blocked:
            free_at = robot.time
        elif lidar_map.bump:
            costmaps.bumped_at = robot.time
            await back_away(robot)
            free_at = robot.time


def _is_blocked(places: Planar, pose: Pose, near: Planar, chassis: Chassis) -> bool:
    """Whether the body would touch something on the next stretch, that it is not already as near to."""
    ahead = places[1 : 2 + round(LOOKAHEAD / CELL)]
    if not (ahead.size and near.size):
        return False
    least = np.minimum(np.abs(near - complex(pose.x, pose.y)) - 0.01, chassis.half_width + chassis.rounding)
    return bool((np.abs(near - ahead[:, None]) < least).any())
