"""Messages against the types that are installed: what `check` finds, and what is sent."""

import math
import sys

import numpy as np
import pytest
from pytest import approx

from feelway.formats.errors import InputError
from feelway.missions import check
from feelway.motion.geometry import Pose
from feelway.robots.ros2.graph.interfaces import slot_of
from feelway.robots.ros2.graph.messages import from_ros, to_ros


def sent(type_, value):
    """As it comes out of the middleware's own serialiser."""
    from rclpy.serialization import deserialize_message, serialize_message

    slot = slot_of(type_.replace("/", "/msg/"))
    message = to_ros(slot, value, lambda: 12.5, "message")
    return from_ros(slot, deserialize_message(serialize_message(message), slot.message))


def test_every_kind_of_field_comes_back_as_it_went():
    from rclpy.serialization import deserialize_message, serialize_message
    from test_msgs import message_fixtures

    names = (
        "BasicTypes",
        "Arrays",
        "BoundedSequences",
        "UnboundedSequences",
        "MultiNested",
        "Strings",
        "WStrings",
    )
    for name in (*names, "Builtins", "Nested", "Empty", "Defaults"):
        slot = slot_of(f"test_msgs/msg/{name}")
        for original in message_fixtures.get_test_msg(name):
            heard = deserialize_message(serialize_message(original), slot.message)
            fields = from_ros(slot, heard)
            assert sent(f"test_msgs/{name}", fields) == fields == sent(f"test_msgs/{name}", heard)
            assert to_ros(slot, fields, float, name) == heard


def test_short_forms_stand_for_times_places_and_constants():
    assert sent("builtin_interfaces/Duration", -1.25) == {"sec": -2, "nanosec": 750_000_000}
    assert sent("std_msgs/Header", "map") == {"stamp": {"sec": 12, "nanosec": 500_000_000}, "frame_id": "map"}
    for place in ([1, 2, -3], Pose(1, 2, -3), np.array([1, 2, -3.0]), {"x": 1, "y": 2, "heading": -3}):
        pose = sent("geometry_msgs/Pose", place)
        assert (*pose.position.values(), pose.orientation.yaw) == approx((1, 2, 0, -3))
    assert sent("geometry_msgs/Point", Pose(1, 2, 3)).z == 0
    assert sent("geometry_msgs/Point", [1, 2, 3]).z == 3
    assert sent("diagnostic_msgs/DiagnosticStatus", {"level": "ERROR"}).level == 2
    assert sent("sensor_msgs/LaserScan", {"ranges": np.array([1, math.inf])}).ranges == [1, math.inf]


def test_an_array_of_each_kind_of_number_is_sent_whole():
    kinds = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)] + ["float32", "float64"]
    given = {f"{kind}_values": (np.arange(20_000) % 100).astype(kind) for kind in kinds}
    heard = sent("test_msgs/UnboundedSequences", given)
    assert all(np.array_equal(heard[name], values) for name, values in given.items())
    with pytest.raises(InputError, match="must be from 0 to 255"):
        sent("test_msgs/UnboundedSequences", {"uint8_values": np.array([1, 256])})


@pytest.mark.parametrize(
    ("type_", "value", "said"),
    [
        ("std_msgs/UInt8", {"data": 256}, "'message.data' must be from 0 to 255"),
        ("std_msgs/Int64", {"data": 10**400}, "must be from"),
        ("std_msgs/Int32", {"data": math.nan}, "expected a finite number"),
        ("std_msgs/Int32", {"data": True}, "expected a number"),
        ("std_msgs/Float32", {"data": 1e39}, "cannot hold"),
        ("std_msgs/String", {"data": 3}, "expected text"),
        ("std_msgs/String", {"data": "a\0b"}, "cannot send"),
        ("std_msgs/String", {"data": "\ud800"}, "cannot send"),
        ("test_msgs/Strings", {"bounded_string_value": "x" * 23}, "at most 22 characters"),
        ("test_msgs/Arrays", {"bool_values": [True]}, "exactly 3 items"),
        ("nav_msgs/Path", {"poses": [[1, 2]]}, r"'message.poses\[0\]' needs its frame"),
        ("builtin_interfaces/Duration", 1e10, "must be from"),
    ],
)
def test_a_value_that_would_crash_rclpy_is_refused(type_, value, said):
    with pytest.raises(InputError, match=said):
        sent(type_, value)


def test_check_finds_each_wrong_type_and_field_at_its_line():
    mission = """\
robot: no-robot
parameters: {kind: std_msgs/Strin}
tree:
  - ros_action:
      action: /spin
      type: nav2_msgs/action/Spin
      goal:
        target_yaw: 90 deg
        time_alowance: 10 s
      save_as: {result: spun, feedback: so_far}
  - check: $spun.total_elapsed_time.seconds < 5 s
  - check: $spun.eror_code == 0
  - check: saved($so_far) and $so_far.angle > 0
  - ros_action:
      action: /backup
      type: nav2_msgs/action/BackUp
      goal:
        target: {x: 30 cm, w: 1}
        speed: $spun.error_msg
        time_allowance: 3 m
        disable_collision_checks: maybe
  - ros_service: {service: /a, type: std_srvs/srv/SetBol}
  - ros_receive: {topic: /a, type: std_msg/msg/Bool}
  - ros_receive: {topic: /a, type: $kind}
  - ros_publish: {topic: /a, type: std_msgs/UInt8, message: {data: 300}}
  - ros_publish: {topic: /a, type: std_msgs/String, message: hello}
  - ros_publish: {topic: /a, type: diagnostic_msgs/DiagnosticStatus, message: {level: EROR}}
  - ros_publish: {topic: /a, type: geometry_msgs/PoseStamped, message: [1, 2]}
  - ros_publish: {topic: /a, type: geometry_msgs/Quaternion, message: 90}
"""
    expected = {
        9: "Did you mean 'time_allowance'?",
        12: "Did you mean 'error_code'?",
        13: "has no field 'angle'",
        18: "'goal.target' (geometry_msgs/Point) has no field 'w'",
        19: "'goal.speed': expected a number, not text",
        20: "'goal.time_allowance': expected a duration",
        21: "expected true or false",
        22: "Did you mean 'SetBool'?",
        23: "Did you mean 'std_msgs'?",
        24: "Did you mean 'String'?",
        25: "must be from 0 to 255",
        26: "a mapping of the fields of std_msgs/String (data)",
        27: "Did you mean 'ERROR'?",
        28: "needs its frame too",
        29: "Did you mean 90 deg?",
    }
    problems = check(mission)
    assert [each.location.line for each in problems] == list(expected), problems
    for each in problems:
        assert expected[each.location.line] in each.message


def test_check_passes_sound_messages():
    mission = """\
robot: no-robot
tree:
  - ros_receive: {topic: /a, type: geometry_msgs/PoseStamped, save_as: there}
  - ros_action:
      action: /plan
      type: nav2_msgs/ComputePathToPose
      goal:
        goal: $there
        start: {header: {frame_id: map, stamp: now}, pose: $pose}
        viapoints: [{header: map, pose: [1 m, 50 cm, 90 deg]}, {header: map, pose: {x: 1, y: $pose.y}}]
        planner_id: 2
        use_start: yes
      save_as: plan
  - ros_action: {action: /follow, type: nav2_msgs/FollowPath, goal: {path: $plan.path}}
  - check: $plan.path.poses[-1].pose.orientation.yaw < 10 deg
  - ros_publish:
      {topic: /b, type: geometry_msgs/Twist, message: {linear: {x: 10 cm/s}, angular: [0, 0, 5 deg/s]}}
  - ros_publish: {topic: /c, type: std_msgs/Empty}
"""
    assert check(mission) == []


def test_a_type_imports_only_a_package_of_interfaces():
    (problem,) = check("tree: {ros_receive: {topic: a, type: this/msg/Zen}}")
    assert "no package of interfaces 'this'" in problem.message
    assert "this" not in sys.modules
