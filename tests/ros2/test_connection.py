import threading

import pytest

from feelway.formats.errors import InputError
from feelway.missions import load
from feelway.robots.ros2 import open_ros2
from feelway.skills import Robot, skill

WAITS = "robot: no-robot\ntree: {wait: 0.2 s}"


def test_a_robot_with_no_parts_runs_again_and_again_and_leaves_no_thread():
    threads = set(threading.enumerate())
    assert [load(WAITS).run(backend="ros2").status for _ in range(2)] == ["success"] * 2
    assert set(threading.enumerate()) <= threads


def test_the_command_takes_ros_arguments_up_to_two_dashes(start, tmp_path):
    (tmp_path / "m.yaml").write_text(WAITS)
    run = start("feelway", "run", "m.yaml", "--backend=ros2", "--ros-args", "-r", "__ns:=/a", "--", "--json")
    assert run.finish() == 0, run.output
    assert run.events[0]["status"] == "success"


def test_wrong_ros_arguments_are_bad_input_and_spoil_no_later_run():
    for wrong in ("--nonsense", "-r no-arrow"):
        with pytest.raises(InputError, match="--ros-args: ROS 2 refuses"):
            load(WAITS).run(backend="ros2", ros_args=wrong)
    assert load(WAITS).run(backend="ros2").status == "success"


def test_an_exception_goes_through_the_stops_in_a_node_that_the_arguments_have_named():
    heard = []

    def opener(setup):
        backend = open_ros2(setup)
        heard.append(backend.connection.node.get_fully_qualified_name())
        backend.stops.listen(heard.append)
        return backend

    @skill
    async def slip(robot: Robot) -> None:
        raise ZeroDivisionError("oops")

    mission = load("robot: no-robot\ntree: slip", skills=[slip])
    assert mission.run(backend=opener, ros_args="-r __ns:=/kitchen").status == "error"
    assert heard[0] == "/kitchen/feelway"
    assert "oops" in heard[1]
