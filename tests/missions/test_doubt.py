"""`$doubt`, and how a mission says that it cannot be sure of having arrived."""

import math

import pytest

from feelway.harness import SkillBench
from feelway.missions import load

BIAS = {"bias": {"sensor": "odometry", "scale": "2 %", "heading": "1 deg/m"}}
WAYS = [
    ("touch-navigate", "bonten-maru-ii"),
    ("touch-navigate", "bonten-maru-ii-cane"),
    ("touch-navigate", "turtlebot4"),
    ("navigate", "turtlebot4"),
]


def miss(result):
    return math.dist(result.truth.pose[:2], result.world.goal[:2])


@pytest.mark.parametrize(("mission", "robot"), WAYS)
def test_on_an_empty_floor_a_biased_robot_owns_to_its_doubt(mission, robot):
    result = load(mission).run(robot=robot, world={"goal": [8.5, 0], "faults": [BIAS]}, noise="realistic")
    doubt = result.blackboard["doubt"]
    assert result.status == "success"
    assert 0.4 < miss(result) < doubt < 1.5
    assert result.reason.endswith(f"but the robot is sure of its place only to within {doubt:.2f} m")
    assert [f"{doubt:.2f} m" in warning.message for warning in result.warnings] == [True]


@pytest.mark.parametrize("backend", ["sim", "mujoco"])
@pytest.mark.parametrize("noise", ["none", "realistic"])
def test_a_fault_changes_nothing_that_the_robot_is_told(backend, noise):
    told = []
    for faults in [], [BIAS, {"slip": {"chance": 0.5}}]:
        with SkillBench(world={"faults": faults}, backend=backend, noise=noise) as bench:
            told.append(bench.robot.odometry_error)
    assert told[0] == told[1]


@pytest.mark.parametrize(("mission", "robot"), WAYS[2:])
def test_the_run_warns_of_a_fault_that_a_robot_with_no_noise_has_not_found(mission, robot):
    result = load(mission).run(robot=robot, world={"goal": [8.5, 0], "faults": [BIAS]})
    assert result.blackboard["doubt"] < 0.05
    assert ["may be far too small" in warning.message for warning in result.warnings] == [True]


@pytest.mark.parametrize(("mission", "robot"), WAYS[2:])
def test_true_odometry_gives_no_warning(mission, robot):
    result = load(mission).run(robot=robot, world={"goal": [12, 0]})
    assert (result.status, result.warnings, "but" in result.reason) == ("success", [], False)
    assert result.blackboard["doubt"] < 0.05


def test_a_mission_may_bear_more_doubt():
    mission = load("touch-navigate")
    options = {"robot": "turtlebot4", "world": {"goal": [8, 0]}, "noise": "realistic"}
    assert mission.run(**options).warnings
    assert not mission.run(**options, parameters={"max_doubt": "2 m"}).warnings


@pytest.mark.parametrize("noise", ["none", "realistic"])
@pytest.mark.parametrize(("mission", "robot"), [WAYS[0], WAYS[3]])
def test_walls_teach_a_biased_robot_where_it_is(mission, robot, noise):
    outline = [[-1, -2], [10, -2], [10, 2], [-1, 2], [-1, -2]]
    walls = [outline, [[2, -2], [2, 1]], [[4.5, 2], [4.5, -1]], [[7, -2], [7, 1]]]
    world = {"walls": walls, "goal": [9, 0], "faults": [BIAS]}
    result = load(mission).run(robot=robot, world=world, noise=noise)
    assert (result.status, result.truth.collisions, "but" in result.reason) == ("success", 0, False)
    assert noise == "none" or not result.warnings
    assert miss(result) < result.blackboard["doubt"] + 0.03 < 0.5


def test_a_bumper_is_not_made_falsely_sure_by_a_wall_that_seems_square():
    result = load("touch-navigate").run(robot="turtlebot4", noise="realistic", seed=101047)
    assert miss(result) < result.blackboard["doubt"]
