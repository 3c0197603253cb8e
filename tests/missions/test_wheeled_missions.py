from math import degrees, dist

import pytest
import shapely
from pytest import approx

from feelway.harness import SkillBench
from feelway.missions import check, load
from feelway.skills import Robot, SkillFailed, skill
from feelway.skills.feeling import FeltMap, feel_ahead, feel_to

DIFFERENTIAL = {"extends": "wheeled-torso", "base": {"drive": "differential"}}
ROUND = {"extends": "wheeled-torso", "body": {"radius": 0.2}}
ROOM = [[-1, -1.5], [4, -1.5], [4, 1.5], [-1, 1.5], [-1, -1.5]]
PARTED = {"walls": [ROOM, [[1.5, -1.5], [1.5, 0.6]]], "goal": [3, -1, "90 deg"]}


@pytest.mark.parametrize("robot", ["wheeled-torso", DIFFERENTIAL])
def test_groping_lines_a_base_up_with_the_wall(robot):
    world = {"walls": [[[-2, -0.42], [4, -0.42]]], "start": [0, 0, "-25 deg"]}
    result = load("groping").run(robot=robot, world=world, noise="realistic")
    assert (result.status, result.warnings) == ("success", [])
    assert result.truth.pose[:2] == approx((1.2, 0.08), abs=0.05)
    assert degrees(result.truth.pose.heading) == approx(0, abs=2)


@pytest.mark.parametrize("robot", ["wheeled-torso", DIFFERENTIAL, ROUND])
def test_a_base_moves_only_into_felt_space(robot):
    bench = SkillBench(robot=robot)
    bench.post((1.0, 0.1), radius=0.015)
    with pytest.raises(SkillFailed, match="is in the way"):
        bench.run(feel_to, target=(2, 0))
    assert bench.truth.pose.x > 0.3


@pytest.mark.parametrize("robot", ["wheeled-torso", "turtlebot4"])
def test_touch_navigate_finds_the_way_round_a_partition(robot):
    result = load("touch-navigate").run(robot=robot, world=PARTED)
    assert (result.status, result.truth.collisions, result.warnings) == ("success", 0, [])
    assert result.truth.pose == approx(result.world.goal, abs=0.02)


@pytest.mark.parametrize("seed", [111, 155])
def test_a_bumper_gets_out_of_a_wedge_and_of_a_corner_that_its_bumps_have_closed(seed):
    robot = {"extends": "turtlebot4", "lidar": None, "battery": None}
    result = load("touch-navigate").run(robot=robot, seed=seed)
    assert (result.status, result.truth.collisions) == ("success", 0)
    assert dist(result.truth.pose[:2], result.world.goal[:2]) < 0.2


def test_a_bumper_says_when_the_goal_is_walled_off():
    world = {"obstacles": [{"box": {"at": [2, 0], "size": [1, 1]}}], "goal": [2, 0]}
    result = load("touch-navigate").run(robot="turtlebot4", world=world)
    assert (result.status, result.truth.collisions) == ("failure", 0)
    assert "is walled off" in result.reason


def test_a_skill_of_ones_own_reads_the_felt_map():
    bench = SkillBench()
    bench.wall(distance=0.4)
    bench.run(feel_ahead)
    felt = bench.robot.memory(FeltMap)
    assert felt.touches[:, 0] == approx(0.4, abs=0.005)
    assert felt.is_free([(0.28, 0.1), (0.6, 0), (50, -50)]).tolist() == [True, False, False]
    assert felt.pose == approx(bench.truth.pose)


def test_a_bumpers_map_has_its_touches_within_5_cm_of_the_truth():

    @skill(saves="touches")
    async def read_map(robot: Robot) -> list:
        return robot.memory(FeltMap).touches.tolist()

    tree = [{"drive_by_bumper": {"goal": "$goal"}}, "read_map"]
    result = load({"robot": "turtlebot4", "world": PARTED, "tree": tree}, skills=[read_map]).run()
    gaps = [result.world.clearance(shapely.Point(touch)) for touch in result.blackboard["touches"]]
    assert len(gaps) > 3
    assert max(gaps) < 0.055


def test_a_box_is_warned_of_unless_its_bumper_goes_all_round():
    box = {"extends": "turtlebot4", "body": {"depth": 0.42, "width": 0.31}}
    assert "may swing a corner" in str(check("touch-navigate", robot=box)[0])
    result = load("touch-navigate").run(
        robot={**box, "bumper": {"arc": "360 deg", "zones": 10}}, world=PARTED
    )
    assert (result.status, result.truth.collisions, result.warnings) == ("success", 0, [])
