"""A base node that imports nothing of ours, on the wall clock."""

import math

import pytest

from feelway.missions import load
from feelway.motion import Pose
from feelway.skills import Robot, skill

TOUR = """
tree:
  - walk: {distance: 0.3 m}
  - turn: {angle: 90 deg}
  - walk_to: {target: [0.3, 0.2]}
"""
STEP = "tree: {walk: {distance: 5 cm}}"
SWITCHED_ON = Pose(3.0, -1.0, 2.0)


def travelled(base):
    base.tell(asked=True)
    state = base.wait_for("state", asked=True)
    return Pose(state["x"], state["y"], state["heading"]).relative_to(SWITCHED_ON)


@pytest.mark.parametrize("flags", [(), ("--stamped", "--skew=-7200")], ids=["Twist", "TwistStamped"])
def test_walk_turn_and_walk_to_drive_it_within_its_limits(start, rover, wait_until, flags):
    base = start("base.py", *flags)
    result = load(TOUR).run(robot=rover(), backend="ros2")
    assert result.status == "success", result.reason
    assert result.truth is None
    x, y, heading = travelled(base)
    assert (x, y) == pytest.approx((0.3, 0.2), abs=0.03)
    assert heading == pytest.approx(math.pi / 2, abs=0.15)
    wait_until(lambda: not base.heard("velocity")[-1]["forward"], "a last velocity of zero")
    heard = base.heard("velocity")
    assert 0.15 < max(abs(each["forward"]) for each in heard) <= 0.2
    assert 0.7 < max(abs(each["turn"]) for each in heard) <= 1.0
    assert not any(each["left"] for each in heard)
    if flags:
        assert {each["frame"] for each in heard} == {"base_footprint"}
        assert max(abs(each["age"]) for each in heard) < 100


def test_a_namespace_and_a_remapping_reach_it(start, rover):
    base = start("base.py", "--ros-args", "-r", "__ns:=/left", "-r", "odom:=wheels/pose")
    result = load(STEP).run(robot=rover(), backend="ros2", ros_args="-r __ns:=/left -r odom:=wheels/pose")
    assert result.status == "success", result.reason
    assert travelled(base).x == pytest.approx(0.05, abs=0.02)


def test_only_the_parts_that_are_used_are_waited_for(start, rover):
    start("base.py", "--without", "scan", "bumper")
    result = load(STEP).run(robot=rover(), backend="ros2")
    assert result.status == "success", result.reason
    [warning] = result.warnings
    assert "will not be stopped by its bumper, as nothing publishes /bumper" in warning.message


def test_a_skill_that_does_not_say_that_it_uses_the_base_waits_for_it_all_the_same(start, rover):
    @skill
    async def nudge(robot: Robot) -> None:
        await robot.base.go_to(robot.pose.moved(0.05))

    base = start("base.py")
    result = load("tree: nudge", skills=[nudge]).run(robot=rover(), backend="ros2")
    assert result.status == "success", result.reason
    assert travelled(base).x == pytest.approx(0.05, abs=0.02)


def test_a_bump_stops_it_and_fails_the_walk(start, rover, wait_until, tmp_path):
    base = start("base.py", "--timeout=60")
    (tmp_path / "m.yaml").write_text("tree: {walk: {distance: 20 m}}")
    run = start("feelway", "run", "m.yaml", "--backend=ros2", "--robot", rover())
    base.wait_for("velocity", forward=0.2)
    base.tell(bumper=True)
    assert run.finish() == 1, run.output
    assert "bumper met something" in run.output
    wait_until(lambda: not base.heard("velocity")[-1]["forward"], "a last velocity of zero")


def test_an_idle_base_is_left_to_other_nodes(start, rover):
    base = start("base.py")
    mission = load("tree: [{walk: {distance: 5 cm}}, {wait: 2 s}]")
    assert mission.run(robot=rover(), backend="ros2").status == "success"
    speeds = [each["forward"] or each["turn"] for each in base.heard("velocity")]
    assert 1 <= len(speeds) - 1 - max(at for at, speed in enumerate(speeds) if speed) <= 15


@pytest.mark.parametrize(
    ("flags", "ros2", "said"),
    [
        (["--ros-args", "-r", "odom:=wheels"], {}, "nothing publishes /odom (there is /wheels). Start it"),
        (["--ros-args", "-r", "__ns:=/a"], {}, "nothing subscribes to /cmd_vel (there is /a/cmd_vel)"),
        (["--latched"], {}, "/small_base asks for a quality of service on /cmd_vel"),
        ([], {"stamped": True}, "/cmd_vel as geometry_msgs/msg/Twist, not as geometry_msgs/msg/TwistStamped"),
        ([], {"odom": "scan"}, "publishes /scan as sensor_msgs/msg/LaserScan, not as nav_msgs/msg/Odometry"),
    ],
    ids=["missing", "in a namespace", "quality of service", "wrong twist", "wrong type"],
)
def test_what_is_wrong_with_a_topic_is_named_before_anything_moves(
    start, rover, wait_until, flags, ros2, said
):
    base = start("base.py", *flags)
    base.wait_for("ready")
    results = []

    def is_named():
        # On a busy machine, the first look may end before the node has been found.
        results.append(
            load(STEP).run(robot=rover(discovery_timeout=1 + len(results), **ros2), backend="ros2")
        )
        return said in results[-1].reason or len(results) > 8

    wait_until(is_named)
    assert said in results[-1].reason
    assert {(each.status, each.ticks) for each in results} == {("error", 0)}
    assert not any(each["forward"] or each["turn"] for each in base.heard("velocity"))


def test_with_no_robot_at_all_the_domain_is_named(rover, ros_domain):
    reason = load(STEP).run(robot=rover(discovery_timeout=0.2), backend="ros2").reason
    assert f"No other node is to be seen in the domain {ros_domain}" in reason


def test_use_sim_time_with_no_clock_is_named():
    mission = load("robot: no-robot\ntree: succeed")
    robot = {"extends": "no-robot", "ros2": {"discovery_timeout": 0.2}}
    result = mission.run(robot=robot, backend="ros2", ros_args="-p use_sim_time:=true")
    assert "no time has come on /clock" in result.reason
