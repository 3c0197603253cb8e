"""Nav2's route server. No simulator has a route graph, so there these need a stand-in."""

from typing import Any

from feelway.formats.errors import SkillFailed
from feelway.formats.units import Duration
from feelway.motion.geometry import Target
from feelway.motion.lidar.path import Path
from feelway.robots.parts.ros2 import ROS2, Message
from feelway.robots.robot import Robot
from feelway.skills.nav2.actions import ERRORS, Code, Outcome, aborted, done
from feelway.skills.nav2.ports import AnyPath, Goal, Milliseconds, Name
from feelway.skills.nav2.servers.clients import Server, outcome, send
from feelway.skills.nav2.servers.places import path_from, stamped
from feelway.skills.outputs import save_outputs
from feelway.skills.parameters import IfSaved, Live
from feelway.skills.skill import skill

COMPUTE = Server("action", "compute_route", "ComputeRoute")
TRACK = Server("action", "compute_and_track_route", "ComputeAndTrackRoute")

_TRACKED = ("last_node_id", "next_node_id", "current_edge_id", "rerouted", "route")
_NONE: Any = None


class Routed(Outcome):
    route: Message
    path: AnyPath
    planning_time: Duration


class Tracked(Outcome):
    last_node_id: int
    next_node_id: int
    current_edge_id: int
    rerouted: bool
    route: Message
    path: AnyPath
    execution_duration: Duration


@COMPUTE.behind
@skill(uses=ROS2, saves=("route", "path", "planning_time", *ERRORS))
async def compute_route(
    robot: Robot,
    goal: IfSaved[Goal] = None,
    start: IfSaved[Goal] = None,
    goal_id: IfSaved[int] = None,
    start_id: IfSaved[int] = None,
    use_poses: bool = False,
    use_start: bool = False,
    server_name: Name = "",
    server_timeout: Milliseconds = None,
) -> Routed:
    """Have Nav2's route server find a way through its graph.

    Args:
        goal: Where to go, with `use_poses`.
        start: Where from, with `use_start` too. Else it is from the robot.
        goal_id: The node to go to, without `use_poses`.
        start_id: The node to go from.
        use_poses: Whether the ends are places, and not nodes.
        use_start: Whether to heed `start`.
    """
    ends = _ends(robot, goal, start if use_start else None, goal_id, start_id, use_poses)
    result = await outcome(send(robot, COMPUTE.at(server_name), ends), Code.ROUTE_UNKNOWN, path=Path())
    path, time = path_from(robot, result.path), result.planning_time.seconds
    return {"route": result.route, "path": path, "planning_time": time, **done()}


@TRACK.behind
@skill(uses=ROS2, saves=(*_TRACKED, "path", "execution_duration", *ERRORS))
async def compute_and_track_route(
    robot: Robot,
    goal: Live[IfSaved[Goal]] = _NONE,
    start: Live[IfSaved[Goal]] = _NONE,
    goal_id: Live[IfSaved[int]] = _NONE,
    start_id: Live[IfSaved[int]] = _NONE,
    use_poses: bool = False,
    use_start: bool = False,
    server_name: Name = "",
    server_timeout: Milliseconds = None,
) -> Tracked:
    """As `compute_route`, and then run until the route is done, saving where on it the robot is.

    Args:
        goal: A new one takes effect as it runs, as do the next three.
        start: As for `compute_route`.
        goal_id: Likewise.
        start_id: Likewise.
        use_poses: Likewise.
        use_start: Likewise.
    """

    def ends() -> dict[str, Any]:
        return _ends(
            robot, goal.value, start.value if use_start else None, goal_id.value, start_id.value, use_poses
        )

    sent, heard = send(robot, TRACK.at(server_name), wanted := ends()), None
    while not sent.done:
        if (now := ends()) != wanted:
            sent.update(wanted := now)
        if sent.feedback is not None and sent.feedback is not heard:
            heard = sent.feedback
            save_outputs(**{name: heard[name] for name in _TRACKED}, path=path_from(robot, heard.path))
        await robot.next_tick()
    # As in Nav2, it leaves no route behind for a controller to follow.
    over: Any = {**dict.fromkeys(_TRACKED, 0), "rerouted": False, "route": Message(nodes=[]), "path": Path()}
    result = await outcome(sent, Code.ROUTE_UNKNOWN, **over)
    tracked: Tracked = over | {"execution_duration": result.execution_duration.seconds, **done()}
    return tracked


@TRACK.behind
@skill(uses=ROS2)
async def cancel_compute_and_track_route(
    robot: Robot, server_name: Name = "", server_timeout: Milliseconds = None
) -> None:
    """Cancel any `compute_and_track_route` that is running."""
    await TRACK.cancel(robot, server_name)


@skill(uses=ROS2, saves="goals")
async def extract_route_nodes_as_goals(robot: Robot, route: IfSaved[Message]) -> list[Target]:
    """Give the places of a route's nodes. It fails if there are none.

    Args:
        route: From `compute_route`.
    """
    if not (route and route.get("nodes")):
        raise SkillFailed("the route has no nodes")
    return [Target(node.position.x, node.position.y) for node in route.nodes]


def _ends(
    robot: Robot,
    goal: Target | None,
    start: Target | None,
    goal_id: int | None,
    start_id: int | None,
    use_poses: bool,
) -> dict[str, Any]:
    if not use_poses:
        if goal_id is None:
            raise aborted(Code.ROUTE_UNKNOWN, "it has been given no goal_id, and not use_poses", path=Path())
        return {"goal_id": goal_id, "start_id": start_id or 0}
    if goal is None:
        raise aborted(Code.ROUTE_UNKNOWN, "it has been given no goal", path=Path())
    return {
        "use_poses": True,
        "goal": stamped(robot, goal),
        **({"use_start": True, "start": stamped(robot, start)} if start else {}),
    }
