"""What Nav2's leaves send and make of the answers, in each of its releases. ROS 2 itself is faked."""

import math

import pytest
from pytest import approx

from feelway.formats.errors import MotionFailed
from feelway.missions import load
from feelway.motion.geometry import Pose
from feelway.robots import Backend, Motion, Parts, Robot
from feelway.robots.parts.ros2 import ON_MAP, Goal, Message, Ros2, Span

MOVE = "target speed time_allowance"
PLANNER = "start planner_id use_start"
ROUTE = "start_id start goal_id goal use_start use_poses"
#: The fields of each goal and request, from Nav2's source.
HUMBLE = {
    "ComputePathToPose": f"goal {PLANNER}",
    "ComputePathThroughPoses": f"goals {PLANNER}",
    "SmoothPath": "path smoother_id max_smoothing_duration check_for_collisions",
    "FollowPath": "path controller_id goal_checker_id",
    "NavigateToPose": "pose behavior_tree",
    "NavigateThroughPoses": "poses behavior_tree",
    "Spin": "target_yaw time_allowance",
    "BackUp": MOVE,
    "DriveOnHeading": MOVE,
    "Wait": "time",
    "AssistedTeleop": "time_allowance",
    "IsPathValid": "path",
    "ClearEntireCostmap": "request",
    "ClearCostmapAroundRobot": "reset_distance",
    "ClearCostmapExceptRegion": "reset_distance",
    "Empty": "",
}
MAIN = HUMBLE | {
    "ComputePathToPose": f"goal viapoints {PLANNER}",
    "ComputePathThroughPoses": f"goals:nav_msgs/Goals {PLANNER}",
    "FollowPath": "path controller_id goal_checker_id progress_checker_id path_handler_id",
    "NavigateThroughPoses": "poses:nav_msgs/Goals behavior_tree",
    "Spin": "target_yaw time_allowance disable_collision_checks",
    "BackUp": f"{MOVE} disable_collision_checks",
    "DriveOnHeading": f"{MOVE} disable_collision_checks",
    "IsPathValid": "path max_cost consider_unknown_as_obstacle layer_name footprint stop_at_first_collision "
    "max_lookahead_distance",
    "ClearEntireCostmap": "plugins",
    "ClearCostmapAroundPose": "pose reset_distance plugins",
    "GetCosts": "use_footprint poses",
    "Toggle": "enable",
    "ComputeRoute": ROUTE,
    "ComputeAndTrackRoute": ROUTE,
    "DockRobot": "use_dock_id dock_id dock_pose dock_type max_staging_time navigate_to_staging_pose",
    "UndockRobot": "dock_type max_undocking_time",
    "FollowObject": "pose_topic tracked_frame max_duration",
}


def path(*places, frame="map"):
    poses = (
        {
            "position": {"x": x, "y": y},
            "orientation": {"x": 0, "y": 0, "z": math.sin(a / 2), "w": math.cos(a / 2)},
        }
        for x, y, a in places
    )
    return {"header": {"frame_id": frame}, "poses": [{"pose": each} for each in poses]}


SECONDS = Span(sec=2, nanosec=500_000_000)
NODES = Message(nodes=[Message(position=Message(x=4.0, y=5.0))])
ANSWER = Message(
    path=path((0, 0, 0), (0.1, 0, 0)),
    **dict.fromkeys(
        ("smoothing_duration", "planning_time", "total_elapsed_time", "execution_duration"), SECONDS
    ),
    **dict.fromkeys(("was_completed", "is_valid", "success"), True),
    num_retries=1,
    route=NODES,
    costs=[255.0, 254.0, 10.0],
)


class Fake(Ros2, Backend):
    """Every goal gives `feedback` after a tick, and ends with `end` and `answer` after another."""

    node = None

    def __init__(self, release, end="succeeded", feedback=None, **answer):
        self.release, self.end, self.feedback, self.answer = release, end, feedback, Message(ANSWER | answer)
        self.sent, self.goals, self.now = [], [], 0.0

    def open(self, setup):
        self.robot = Robot(
            setup.description, Parts(lambda: self.now, lambda: Pose(0, 0), others={"ros2": self})
        )
        return self

    def advance(self, until):
        self.now = until
        for goal in self.goals:
            if goal.is_accepted:
                goal.end, goal.answer = self.end, self.answer
                goal.finish(self.answer) if self.end == "succeeded" else goal.fail(f"it was {self.end}")
            goal.is_accepted, goal.feedback = True, self.feedback

    def stop(self):
        pass

    def fields(self, endpoint):
        return dict(each.partition(":")[::2] for each in self.release[endpoint.type.split("/")[2]].split())

    def missing(self, at):
        return None

    def send_goal(self, action, goal=None, discovery_timeout=0):
        self._note(action, goal)
        self.goals.append(Goal(lambda: None, lambda newer: self._note(action, newer)))
        return self.goals[-1]

    def call(self, service, request=None, discovery_timeout=0):
        self._note(service, request)
        motion = Motion()
        motion.finish(self.answer)
        return motion

    def cancel_goals(self, action, discovery_timeout=0):
        return self.call(action, {})

    def locate(self, frames):
        if frames in (ON_MAP, self.on_map):
            return Pose(0.05, 0.2)
        if frames.child != "odom":
            raise MotionFailed("there is no such frame")
        return Pose(10, 0, math.pi / 2)

    def latest(self, topic):
        return None

    publish = receive = None

    def _note(self, endpoint, fields):
        assert fields.keys() <= self.fields(endpoint).keys()
        self.sent.append((endpoint.name, fields))

    def run(self, *nodes):
        return load("robot: turtlebot4\ntree:\n" + "".join(f"- {each}\n" for each in nodes)).run(
            backend=self.open
        )


IN_EVERY_RELEASE = {
    "compute_path_to_pose: {goal: [1, 2], start: [0, 1]}": "compute_path_to_pose",
    "compute_path_through_poses: {goals: [[1, 2]]}": "compute_path_through_poses",
    "smooth_path: {unsmoothed_path: $path}": "smooth_path",
    "validate_path": "is_path_valid",
    "is_path_valid": "is_path_valid",
    "follow_path: {controller_id: Careful}": "follow_path",
    "navigate_to_pose: {goal: [1, 2]}": "navigate_to_pose",
    "navigate_through_poses: {goals: [[1, 2]], server_name: elsewhere}": "elsewhere",
    "spin": "spin",
    "back_up": "backup",
    "drive_on_heading": "drive_on_heading",
    "nav2_wait": "wait",
    "assisted_teleop": "assisted_teleop",
    "cancel_control": "follow_path",
    "cancel_back_up": "backup",
    "cancel_assisted_teleop": "assisted_teleop",
    "clear_entire_costmap: {service_name: a}": "a",
    "clear_costmap_around_robot: {service_name: b}": "b",
    "clear_costmap_except_region: {service_name: c}": "c",
    "reinitialize_global_localization": "reinitialize_global_localization",
}


@pytest.mark.parametrize("release", [HUMBLE, MAIN], ids=["humble", "main"])
def test_each_leaf_calls_its_server_with_the_fields_that_the_release_has(release):
    fake = Fake(release)
    result = fake.run(*IN_EVERY_RELEASE)
    assert (result.status, result.warnings) == ("success", [])
    assert [name for name, _ in fake.sent] == list(IN_EVERY_RELEASE.values())
    assert fake.sent[0][1]["use_start"]
    goals = [{"header": {"frame_id": "map"}, "pose": (1, 2, None)}]
    assert fake.sent[1][1]["goals"] == (
        goals if release is HUMBLE else {"header": {"frame_id": "map"}, "goals": goals}
    )
    assert result.blackboard["smoothing_duration"] == 2.5


def test_the_newer_servers():
    tracked = Message(
        last_node_id=1, next_node_id=2, current_edge_id=3, rerouted=True, route=NODES, path=ANSWER.path
    )
    fake = Fake(MAIN, feedback=tracked)
    result = fake.run(
        "dock_robot: {use_dock_id: false, dock_pose: [1, 2, 0]}",
        "undock_robot",
        "follow_object",
        "toggle_collision_monitor: false",
        "clear_costmap_around_pose: {pose: [1, 2], plugins: 'a;b', service_name: around}",
        "remove_in_collision_goals: {input_goals: [[1, 1], [2, 2], [3, 3]]}",
        "compute_route: {goal_id: 7}",
        "extract_route_nodes_as_goals",
        "parallel: [compute_and_track_route: {goal: [1, 2], use_poses: true}, "
        "retry: {attempts: 3, do: {check: saved($next_node_id) and $next_node_id == 2}}]",
    )
    assert result.status == "success", result.reason
    sent = dict(fake.sent)
    assert sent["dock_robot"]["dock_pose"]["pose"] == (1, 2, 0)
    assert sent["collision_monitor/toggle"] == {"enable": False}
    assert sent["around"]["plugins"] == ["a", "b"]
    assert sent["compute_route"] == {"goal_id": 7, "start_id": 0}
    assert result.blackboard["output_goals"] == [(1, 1, None), (3, 3, None)]
    assert result.blackboard["goals"] == [(4, 5, None)]
    assert not result.blackboard["path"]


def test_a_port_that_the_release_lacks_is_named():
    result = Fake(HUMBLE).run("spin: {disable_collision_checks: true}")
    assert "leaves out 'disable_collision_checks'" in result.warnings[0].message
    result = Fake(HUMBLE).run("compute_path_to_pose: {goal: [1, 2], viapoints: [[0, 1]]}")
    assert result.status == "error"
    assert "has no 'viapoints'" in result.reason


@pytest.mark.parametrize(
    ("end", "answer", "code"),
    [
        ("aborted", {}, 200),
        ("aborted", {"error_code": 208}, 208),
        ("rejected", {}, 1),
        ("lost", {}, 2),
        ("canceled", {}, 0),
    ],
)
def test_each_end_of_a_goal_has_its_error_code(end, answer, code):
    result = Fake(HUMBLE, end, **answer).run("compute_path_to_pose: {goal: [1, 2]}")
    assert (result.status, result.blackboard["error_code_id"]) == ("failure", code)
    assert not result.blackboard["path"]


def test_a_planners_headings_survive_truncation_and_its_frame_is_brought_to_the_map():
    fake = Fake(MAIN, path=path(*((-0.1 * at, 0, 0) for at in range(10)), frame="odom"))
    fake.run(
        "compute_path_to_pose: {goal: [1, 2]}",
        "truncate_path_local: {input_path: $path, pose: [10, -0.4], distance_backward: 0}",
        "follow_path: {path: $output_path}",
    )
    poses = [each["pose"] for each in fake.sent[-1][1]["path"]["poses"]]
    assert poses == [approx((10, -0.1 * at, math.pi / 2)) for at in range(4, 10)]


def test_a_path_that_is_written_by_its_corners_is_filled_in_and_speed_is_limited():
    fake = Fake(MAIN)
    fake.run("follow_path: {path: [[0, 0], [0, 1]]}", "back_up: {backup_speed: 5 m/s}")
    poses = [each["pose"] for each in fake.sent[0][1]["path"]["poses"]]
    assert poses == [approx((0, 0.05 * at, math.pi / 2)) for at in range(21)]
    assert fake.sent[1][1]["speed"] == 0.31


def test_the_tracking_error_is_worked_out_where_the_controller_does_not_tell_it():
    fake = Fake(HUMBLE, feedback=Message(distance_to_goal=0.75, speed=0.25))
    tracking = fake.run("follow_path: {path: [[0, 0], [1, 0]]}").blackboard["tracking_feedback"]
    assert (tracking.position_tracking_error, tracking.distance_to_goal, tracking.speed) == approx(
        (0.2, 0.75, 0.25)
    )
