"""Taking up a floor plan, and saying where on it the robot is."""

import math
from typing import Annotated

from feelway.motion.floor_plan import NamedFloorPlan
from feelway.motion.geometry import wrap
from feelway.motion.localising.belief import same_place
from feelway.skills import Angle, Length, Pose, Positive, Robot, SkillFailed, skill
from feelway.skills.condition import as_condition
from feelway.skills.feeling.felt_map import FeltMap
from feelway.skills.localising.plan_fix import adopt, plan_fix

#: The robot says that it knows its place only if it is this sure.
SURE = 0.995
#: A place with less chance than this is not worth naming as a rival.
RIVAL = 1 - SURE
FIVE_DEGREES = math.radians(5)


@skill()
async def recall_floor_plan(robot: Robot, map: NamedFloorPlan = "", lost: bool = False) -> None:
    """Take up a floor plan: routes over the felt map then use it, and touches hold the pose to it.

    Args:
        map: A ROS map, a world file, or "walls" for only the walls of the world that is run. With "", this
            does nothing.
        lost: Whether the robot may be anywhere on it. If not, it is in the frame of the start.
    """
    if not isinstance(map, str):
        adopt(robot, map, lost)
    elif map:
        raise SkillFailed(
            f"the floor plan '{map}' was not opened before the run. Name it in the mission, or in a parameter"
        )
    elif lost:
        raise SkillFailed("a robot that is lost needs a floor plan to find itself on. Name one as 'map'")


@skill(saves="place")
async def estimate_place(robot: Robot) -> Pose:
    """Give the likeliest pose on the floor plan, however doubtful it is."""
    plan_fix(robot)
    x, y, heading = robot.memory(FeltMap).pose
    return Pose(x, y, wrap(heading))


@as_condition
@skill()
async def is_localised(
    robot: Robot,
    tolerance: Annotated[Length, Positive] = 0.25,
    heading_tolerance: Annotated[Angle, Positive] = FIVE_DEGREES,
) -> None:
    """Succeed if the robot is 99.5 % sure of its pose on the floor plan. If not, say where else it may be.

    Args:
        tolerance: How far out the place may be.
        heading_tolerance: How far out the heading may be.
    """
    belief, pose = plan_fix(robot).belief, robot.memory(FeltMap).pose
    distance, turn = belief.doubt(pose, SURE)
    if distance <= tolerance and turn <= heading_tolerance:
        return
    places = [place for place in belief.places(6) if place.chance > RIVAL]
    if belief.nowhere > 0.5 or not places:
        raise SkillFailed("nothing that the robot has touched tells it where on the floor plan it is")
    if sum(place.chance for place in places) < 0.5:
        likeliest = f"{_told(places[0].pose)}, at {100 * places[0].chance:.0f} %"
        raise SkillFailed(f"many places cannot be told apart; the likeliest is {likeliest}")
    if len(places) > 1 and not same_place(places[0].pose, places[1].pose):
        one, other = (f"{_told(place.pose)} at {100 * place.chance:.0f} %" for place in places[:2])
        more = ", and there are others" * (len(places) > 2)
        raise SkillFailed(f"two places cannot be told apart: {one} and {other}{more}")
    place = belief.place_near(pose)
    if place.chance < SURE:
        raise SkillFailed(
            f"the robot is only {math.floor(100 * place.chance)} % sure of being near {_told(pose)}"
        )
    raise SkillFailed(
        f"the robot is near {_told(pose)}, but is sure of that only within {distance:.2f} m "
        f"and {math.degrees(turn):.0f}°"
    )


def _told(pose: Pose) -> str:
    return f"({pose.x:z.2f}, {pose.y:z.2f}, {math.degrees(wrap(pose.heading)):z.0f}°)"
