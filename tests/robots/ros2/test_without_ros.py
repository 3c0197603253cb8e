"""The block `ros2`, the command line, and what is said where there is no ROS 2."""

import sys

import pytest

from feelway.cli.main import main
from feelway.cli.options import with_ros_args_joined
from feelway.formats.errors import InputError
from feelway.missions import load
from feelway.robots import load_robot
from feelway.robots.ros2.backend import require_fit
from feelway.robots.ros2.stops import Stops


@pytest.fixture(autouse=True)
def _no_rclpy(monkeypatch):
    """Even where there is one: nothing here may reach a robot."""
    monkeypatch.setitem(sys.modules, "rclpy", None)
    monkeypatch.delenv("ROS_DISTRO", raising=False)


@pytest.mark.parametrize("command", ["serve", "run navigate --goal 1,0 --backend ros2 --ros-args -r a:=b"])
def test_without_rclpy_one_message_says_what_to_source(command, capsys):
    with pytest.raises(SystemExit) as ended:
        main(command.split())
    [message] = capsys.readouterr().err.splitlines()
    assert ended.value.code == 2
    assert "source /opt/ros/jazzy/setup.bash" in message


def test_where_ros_is_sourced_the_python_is_blamed(monkeypatch):
    monkeypatch.setenv("ROS_DISTRO", "humble")
    with pytest.raises(InputError, match=r"/opt/ros/humble/setup\.bash.*the Python that ROS 2 was built for"):
        load("tree: succeed").run(robot="no-robot", backend="ros2")


def test_a_real_robot_is_never_sent_to_the_goal_of_a_made_up_world():
    with pytest.raises(InputError, match="--goal X,Y, counted from where the robot stands"):
        load("navigate").run(backend="ros2")
    with pytest.raises(InputError, match="--goal X,Y, counted from where the robot stands"):
        load("navigate").trial(2, backend="ros2")


def test_ros_arguments_run_to_two_dashes_and_may_come_again():
    words = ["run", "--ros-args", "-p", "a:=b c", "--", "m.yaml", "--ros-args", "-r", "x:=y"]
    assert with_ros_args_joined(words) == ["run", "m.yaml", "--ros-args=-p 'a:=b c' -r x:=y"]
    assert with_ros_args_joined(["run", "--", "-m.yaml", "--ros-args"]) == ["run", "--", "-m.yaml"]
    with pytest.raises(InputError, match="Add --backend ros2"):
        load("tree: succeed").run(ros_args="-r x:=y")


def test_the_block_is_inherited_key_by_key_and_a_robot_without_one_dumps_none():
    robot = load_robot(
        {"extends": "turtlebot4", "ros2": {"bumper": {"topic": "/a/hazards"}, "discovery_timeout": "1 min"}}
    )
    assert (robot.ros2.bumper.topic, robot.ros2.bumper.each, robot.ros2.discovery_timeout) == (
        "/a/hazards",
        "detections",
        60,
    )
    assert load_robot(robot.model_dump(mode="json", exclude_none=True)) == robot
    assert "ros2" not in load_robot().model_dump()


@pytest.mark.parametrize(
    ("block", "said"),
    [
        ({"odom": "wheel odom"}, "a topic's name is words and slashes"),
        ({"odometry": "odom"}, "odom"),
        ({"bumper": {"topic": "b", "type": "Bool"}}, "such as std_msgs/msg/Bool"),
        ({"bumper": {"topic": "b", "field": ["a", "b"], "names": ["c"]}}, "values of one 'field'"),
        ({"joint_trajectory": {"left": "a"}}, "no topic for the right arm"),
        ({"odom_timeout": "3 m"}, "odom_timeout"),
    ],
)
def test_a_wrong_block_is_refused(block, said):
    with pytest.raises(InputError, match=said):
        load_robot({"extends": "wheeled-torso", "ros2": block})


@pytest.mark.parametrize(("robot", "said"), [("bonten-maru-ii", "legs"), ("isora", "a haptic arm")])
def test_a_robot_that_no_usual_topic_drives_is_refused(robot, said):
    with pytest.raises(InputError, match=f"cannot drive {said}.*such as turtlebot4"):
        require_fit(load_robot(robot), "it")


def test_every_listener_hears_a_stop_although_one_raises():
    stops, heard = Stops(), []
    for listener in (heard.append, int, heard.append):
        stops.listen(listener)
    with pytest.raises(ValueError, match="first"):
        stops.stop("first", final=True)
    assert (heard, stops.final) == (["first"] * 2, "first")
