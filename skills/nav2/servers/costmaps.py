"""The costmaps' services, and the planner's check of a path."""

from collections.abc import Sequence

from feelway.formats.errors import SkillFailed
from feelway.motion.geometry import Target
from feelway.robots.parts.ros2 import Endpoint
from feelway.robots.robot import Robot
from feelway.skills.nav2 import costmaps, planning
from feelway.skills.nav2.costmaps import LETHAL
from feelway.skills.nav2.servers.clients import Ports, Server, ask, installed
from feelway.skills.nav2.servers.places import path_message, stamped, stamped_list

GET_COSTS = Server("service", "global_costmap/get_cost_global_costmap", "GetCosts")
#: The cost of a cell of which nothing is known.
NO_INFORMATION = 255


@Server("service", "{costmap}/clear_entirely_{costmap}", "ClearEntireCostmap").serves(
    costmaps.clear_entire_costmap
)
@Server("service", "{costmap}/clear_around_{costmap}", "ClearCostmapAroundRobot").serves(
    costmaps.clear_costmap_around_robot
)
@Server("service", "{costmap}/clear_except_{costmap}", "ClearCostmapExceptRegion").serves(
    costmaps.clear_costmap_except_region
)
@Server("service", "{costmap}/clear_around_pose_{costmap}", "ClearCostmapAroundPose").serves(
    costmaps.clear_costmap_around_pose
)
async def _clear(robot: Robot, ports: Ports, server: Endpoint) -> None:
    request = {name: value for name, value in vars(ports).items() if name in ("reset_distance", "pose")}
    if "pose" in request:
        if ports.pose is None:
            raise SkillFailed("it has been given no pose")
        request["pose"] = stamped(robot, ports.pose)
    plugins = ports.plugins.split(";") if isinstance(ports.plugins, str) else list(ports.plugins or ())
    await ask(robot, server, installed(robot, server, request, plugins=([*filter(None, plugins)], [])))


@Server("service", "is_path_valid", "IsPathValid").serves(planning.validate_path)
async def _validate(robot: Robot, ports: Ports, server: Endpoint) -> planning.Validity:
    if not ports.path:
        raise SkillFailed("there is no path")
    request = installed(
        robot,
        server,
        {"path": path_message(robot, ports.path)},
        max_cost=(ports.max_cost, LETHAL),
        consider_unknown_as_obstacle=(ports.consider_unknown_as_obstacle, False),
        layer_name=(ports.layer_name, ""),
        footprint=(str(ports.footprint or ""), ""),
        stop_at_first_collision=(ports.stop_at_first_collision, True),
        max_lookahead_distance=(ports.max_lookahead_distance, -1.0),
    )
    request, response = await ask(robot, server, request)
    if response.is_valid:
        return {"collision_poses": []}
    poses = request["path"]["poses"]
    hit = [poses[at]["pose"] for at in response.invalid_pose_indices if 0 <= at < len(poses)]
    where = f" at ({hit[0].x:z.2f}, {hit[0].y:z.2f})" if hit else ""
    raise SkillFailed(f"the path is blocked{where}", outputs={"collision_poses": hit})


@GET_COSTS.serves(planning.check_pose_occupancy)
async def _occupancy(robot: Robot, ports: Ports, server: Endpoint) -> None:
    if ports.pose is None:
        raise SkillFailed("it has been given no pose")
    if not await _occupied(robot, ports, server, [ports.pose]):
        raise SkillFailed(f"({ports.pose.x:z.2f}, {ports.pose.y:z.2f}) is free")


@GET_COSTS.serves(planning.remove_in_collision_goals)
async def _remove_occupied(robot: Robot, ports: Ports, server: Endpoint) -> planning.GoalsLeft:
    goals = ports.input_goals or []
    occupied = await _occupied(robot, ports, server, goals) if goals else []
    left = [goal for goal in goals if goal not in occupied]
    return {"output_goals": left, "output_waypoint_statuses": ports.input_waypoint_statuses}


async def _occupied(robot: Robot, ports: Ports, server: Endpoint, places: Sequence[Target]) -> list[Target]:
    request = {"use_footprint": ports.use_footprint, "poses": stamped_list(robot, server, "poses", places)}
    request, response = await ask(robot, server, request)
    asked = request["poses"]["goals"] if isinstance(request["poses"], dict) else request["poses"]
    if len(response.costs) != len(asked):
        raise SkillFailed(f"'{server.name}' gave {len(response.costs)} costs for {len(asked)} poses")
    return [
        each["pose"]
        for each, cost in zip(asked, response.costs, strict=True)
        if cost >= ports.cost_threshold and (cost != NO_INFORMATION or ports.consider_unknown_as_obstacle)
    ]
