"""Missions on a floor plan by touch, judged by the simulator's truth."""

import math

import pytest

from feelway.missions import load
from feelway.motion.geometry import wrap
from feelway.worlds import load_world, save_world

ROBOTS = ("bonten-maru-ii", "bonten-maru-ii-cane", "turtlebot4")
OBLONG = [[0, 0], [4, 0], [4, 2.6], [0, 2.6], [0, 0]]
CROOKED = [[0, 0], [4, 0], [3.2, 2.6], [0, 2], [0, 0]]
#: Two rooms, with a near door at y = 1 and a far one at y = 4.
TWO_ROOMS = [
    [[0, 0], [7, 0], [7, 5], [0, 5], [0, 0]],
    [[3.5, 0], [3.5, 0.5]],
    [[3.5, 1.5], [3.5, 3.5]],
    [[3.5, 4.5], [3.5, 5]],
]
CUPBOARD = {"box": {"at": [1.2, 0.2], "size": [1.2, 0.4]}}


def bias(sign):
    return {"bias": {"sensor": "odometry", "scale": f"{2 * sign} %", "heading": f"{-1.5 * sign} deg/m"}}


def navigate(world, plan="walls", **options):
    world = {"walls": TWO_ROOMS, "start": [1, 1, 0], "goal": [6, 1], **world}
    result = load("touch-navigate").run(world=world, parameters={"map": plan}, noise="realistic", **options)
    return result, math.dist(result.truth.pose[:2], result.world.goal[:2])


def localise(walls, plan="walls", obstacles=(), **options):
    world = {"walls": [walls], "obstacles": list(obstacles), "start": [1.5, 1.1, 0.4], "faults": ["lost"]}
    return load("touch-localise").run(world=world, parameters={"map": plan}, noise="realistic", **options)


@pytest.mark.parametrize(("robot", "sign"), list(zip(ROBOTS, (1, -1, 1), strict=True)))
def test_a_plan_holds_the_pose_against_a_bias_and_round_a_door_that_is_shut(robot, sign):
    door = {"box": {"at": [3.5, 1], "size": [0.04, 1]}}
    result, miss = navigate({"obstacles": [door, CUPBOARD], "faults": [bias(sign)]}, robot=robot)
    assert result.status == "success", result.reason
    assert miss < result.blackboard["doubt"] < 0.25
    assert not result.truth.collisions


def test_a_route_makes_straight_for_the_door_on_the_plan():
    ends = {"start": [1, 2.5, 0], "goal": [6, 2.5]}
    result, _ = navigate(ends, robot="turtlebot4")
    crossing = next(index for index, row in enumerate(result.truth.path) if row[1] > 3.5)
    assert not [row for row in result.truth.path[:crossing] if row[1] > 3.2 and 1.7 < row[2] < 3.3]


def test_a_wall_that_is_gone_is_walked_through_if_the_plan_leaves_no_other_way(tmp_path):
    save_world(load_world({"walls": [TWO_ROOMS[0], [[3.5, 0], [3.5, 5]]]}), tmp_path / "plan.yaml")
    result, miss = navigate({"walls": TWO_ROOMS[:1]}, tmp_path / "plan.yaml")
    assert result.status == "success", result.reason
    assert miss < 0.2


def test_arms_keep_away_from_a_drop_that_only_the_plan_tells_of(tmp_path):
    world = {"walls": TWO_ROOMS[:1], "drops": [{"box": {"at": [3.5, 1], "size": [1, 2]}}]}
    save_world(load_world(world), tmp_path / "plan.yaml")
    result, miss = navigate(world, tmp_path / "plan.yaml")
    assert result.status == "success", result.reason
    assert miss < 0.2


@pytest.mark.parametrize("robot", ROBOTS)
def test_a_lost_robot_finds_itself_in_a_room_whose_cupboard_is_not_on_the_plan(robot):
    result = localise(CROOKED, obstacles=[CUPBOARD], robot=robot, seed=1)
    assert result.status == "success", result.reason
    place, truth = result.blackboard["place"], result.truth.pose
    assert math.dist(place[:2], truth[:2]) < result.blackboard["doubt"] < 0.25
    assert abs(wrap(place[2] - truth[2])) < math.radians(4)


@pytest.mark.parametrize("robot", ROBOTS[1:])
def test_in_a_symmetric_room_it_names_the_two_places(robot):
    result = localise(OBLONG, robot=robot)
    assert result.status == "failure"
    assert "two places cannot be told apart" in result.reason
    assert result.blackboard["doubt"] > 0.5
    place, truth = result.blackboard["place"], result.truth.pose
    assert min(math.dist(place[:2], each) for each in (truth[:2], (4 - truth[0], 2.6 - truth[1]))) < 0.15


def test_it_is_not_sure_on_the_plan_of_another_room(tmp_path):
    save_world(load_world({"walls": [[*OBLONG[:3], [1, 5], [0, 0]]]}), tmp_path / "plan.yaml")
    assert localise(CROOKED, tmp_path / "plan.yaml", robot="turtlebot4").status == "failure"


@pytest.mark.parametrize(("plan", "told"), [("", "needs a floor plan"), ("walls", "no wall at a height")])
def test_with_no_walls_to_go_by_it_says_so_and_stays(plan, told):
    result = load("touch-localise").run(world={"start": [0, 0, 0]}, parameters={"map": plan})
    assert told in result.reason
    assert result.sim_time == 0


def test_having_found_itself_it_goes_to_a_goal_on_the_plan():
    mission = load(
        {
            "robot": "turtlebot4",
            "world": {"walls": [CROOKED], "start": [1.5, 1.1, 2], "goal": [3, 0.8], "faults": ["lost"]},
            "tree": [
                {"recall_floor_plan": {"map": "walls", "lost": True}},
                "find_place",
                {"approach_by_floor_plan": {"goal": "$goal"}},
                {"drive_by_bumper": {"goal": "$goal"}},
            ],
        }
    )
    result = mission.run(noise="realistic")
    assert result.status == "success", result.reason
    assert math.dist(result.truth.pose[:2], (3, 0.8)) < 0.15


def test_the_walls_of_a_home_are_without_its_furniture():
    home = load_world("random-homes", 3)
    walls = home.walls_only()
    assert {shape.name for shape in walls.shapes} == {"a wall", "the outer wall"}
    assert len(walls.shapes) == sum(shape.name.endswith(" wall") for shape in home.shapes)
    assert not walls.drops
