"""Travelling with a cane, against the simulator's truth."""

import json
import math

import numpy as np
import pytest
import shapely
from pytest import approx

from feelway.missions import load
from feelway.worlds import load_world

ROBOT = "bonten-maru-ii-cane"
ROOM = [[-1, -1.2], [4, -1.2], [4, 1.2], [-1, 1.2], [-1, -1.2]]


def navigate(world, robot=ROBOT, **options):
    return load("touch-navigate").run(world=world, robot=robot, **options)


def assert_arrives(result, within=0.1):
    assert result.status == "success", result.reason
    assert math.dist(result.truth.pose[:2], result.world.goal[:2]) < within
    assert (result.truth.collisions, result.truth.fell) == (0, False)
    assert result.truth.peak_force <= 12


def block(x, y, size, **traits):
    return {"box": {"at": [x, y], "size": size}, **traits}


@pytest.mark.parametrize(
    "things",
    [
        {"obstacles": [block(1.3, 0.1, [0.1, 0.1], height=0.1)]},
        {"obstacles": [{"circle": {"at": [1.4, -0.15], "radius": 0.01}, "height": 0.3}]},
        {"obstacles": [block(1.6, 0.2, [0.8, 1.4], bottom=0.7, height=0.72)]},
        {"obstacles": [block(1.5, 0.0, [0.4, 0.4], bottom=0.64, height=0.65)]},
        {"obstacles": [block(1.5, 0.4, [0.5, 0.5], bottom=1.2, height=1.22)]},
        {"drops": [block(1.6, -0.1, [0.8, 0.8])]},
    ],
    ids=["low box", "thin leg", "table top", "slab level with the grip", "shelf at the head", "stairwell"],
)
def test_it_finds_what_the_arms_cannot_and_goes_round(things):
    result = navigate({**things, "goal": [2.8, 0]})
    assert_arrives(result)
    assert max(abs(y) for _, _, y, _ in result.truth.path) > 0.1
    assert not result.warnings


def test_it_walks_under_what_is_over_its_head():
    result = navigate({"obstacles": [block(1.2, 0, [0.5, 4], bottom=1.4)], "goal": [2.2, 0]})
    assert_arrives(result)
    assert max(abs(y) for _, _, y, _ in result.truth.path) < 0.05


def test_it_crosses_ten_metres_of_floor_in_150_s_and_feels_while_it_walks():
    result = navigate({"goal": [10, 0]})
    assert_arrives(result)
    assert result.sim_time < 150


def test_a_drop_across_the_whole_room_walls_the_goal_off():
    result = navigate({"walls": [ROOM], "drops": [block(1.8, 0, [0.6, 2.4])], "goal": [3.2, 0]})
    assert "walled off" in result.reason
    assert not result.truth.fell
    assert max(x for _, x, _, _ in result.truth.path) < 1.3


@pytest.mark.parametrize(
    ("robot", "noise", "seed"), [(ROBOT, "none", 1), (ROBOT, "realistic", 2), ("unitree-g1-cane", "none", 3)]
)
def test_it_crosses_a_furnished_home(robot, noise, seed):
    assert_arrives(navigate("random-homes", robot, noise=noise, seed=seed), within=0.3)


def test_it_crosses_the_real_house(shared_data):
    route = json.loads((shared_data / "homes" / "routes.json").read_text())[1]
    assert_arrives(navigate(shared_data / "homes" / "aws_house.yaml", **route))


@pytest.mark.parametrize(
    "robot",
    [
        {"extends": "wheeled-torso", "arms": {"left": {"cane": {}}}},
        {"extends": "wheeled-torso", "base": {"drive": "differential"}, "arms": {"right": {"cane": {}}}},
        {"extends": ROBOT, "arms": {"right": {"cane": {"length": "90 cm", "tip_speed": 1}}}},
    ],
    ids=["in the left hand, on a base", "on a differential base", "short and slow"],
)
def test_other_robots_and_other_canes_do_too(robot):
    assert_arrives(navigate({"obstacles": [block(1.2, 0, [0.3, 0.3], height=0.2)], "goal": [2.2, 0]}, robot))


def test_it_turns_round_for_a_goal_behind_and_ends_at_its_heading():
    result = navigate({"obstacles": [block(-0.9, 0, [0.2, 0.6], height=0.15)], "goal": [-1.8, 0, "90 deg"]})
    assert_arrives(result)
    assert result.truth.pose.heading == approx(math.pi / 2, abs=0.01)


@pytest.mark.parametrize("fault", [{"false_touch": {"chance": 0.05}}, {"dropout": {"sensor": "force"}}])
def test_a_faulty_sensor_never_leads_it_into_anything(fault):
    world = {"obstacles": [block(1.3, 0, [0.3, 0.5], height=0.3)], "goal": [2.5, 0], "faults": [fault]}
    result = navigate(world, seed=1, max_time=400)
    assert result.truth.collisions == 0
    assert result.status != "success" or math.dist(result.truth.pose[:2], (2.5, 0)) < 0.3


def test_when_the_lights_go_out_it_takes_up_the_cane():
    world = load_world("dark-flat").to_document()
    world["obstacles"].append(block(3, -0.2, [0.4, 0.4], height=0.12))
    assert_arrives(load("lights-out").run(world=world, robot=ROBOT), within=0.25)


def test_map_room_shorelines_round_low_furniture_and_saves_it(tmp_path):
    bench = block(0.3, 1.0, [1.0, 0.4], height=0.2)
    room = [[-1.2, -1.2], [1.8, -1.2], [1.8, 1.2], [-1.2, 1.2], [-1.2, -1.2]]
    world = {"walls": [room], "obstacles": [bench]}
    result = load("map-room").run(world=world, robot=ROBOT, parameters={"file": str(tmp_path / "room.yaml")})
    assert (result.status, result.truth.collisions, list(result.warnings)) == ("success", 0, [])
    saved = load_world({"map": str(tmp_path / "room.yaml"), "start": list(result.truth.pose)})
    assert saved.overlaps(shapely.Point(0.3, 0.85))
    trodden = np.array(result.truth.path)[:, 1:3]
    assert not any(saved.overlaps(point) for point in shapely.points(trodden[5:]))


def test_the_arms_skills_work_after_the_cane_has_been_out():
    tree = [
        "hold_cane",
        {"settle_by_cane": [0.5, 0]},
        {"timeout": {"after": 3, "do": {"settle_by_cane": [2, 0]}}},
    ]
    tree[-1] = {"force_success": tree[-1]}
    result = load({"tree": [*tree, "feel_ahead", "lower_arms"]}).run(robot=ROBOT)
    assert result.status == "success", result.reason


def two_rooms(*between):
    walls = [[[0.3, -1.2], *ROOM[1:3], [0.3, 1.2], [0.3, -1.2]]]
    return {"walls": walls, "obstacles": list(between), "start": [0.9, 0, 0], "goal": [3.2, 0]}


def test_a_gap_too_narrow_for_the_cane_is_felt_through_and_passed_sideways():
    assert_arrives(navigate(two_rooms(block(1.8, 0.75, [0.1, 0.9]), block(1.8, -0.75, [0.1, 0.9]))))


@pytest.mark.parametrize(
    "more",
    [
        {"drops": [block(2.3, 0, [0.6, 2.4])]},
        {"drops": [block(1.5, -0.85, [0.5, 0.7])]},
        {"obstacles": [block(1.8, 0.75, [0.1, 0.9]), block(1.8, -0.75, [0.5, 0.9], height=0.5)]},
    ],
    ids=["stairs go down behind it", "or beside it", "one side is too low for the arms"],
)
def test_but_not_if_the_arms_could_not_keep_it_safe(more):
    world = two_rooms(block(1.8, 0.75, [0.1, 0.9]), block(1.8, -0.75, [0.1, 0.9])) | more
    result = navigate(world, max_time=700)
    assert (result.truth.collisions, result.truth.fell) == (0, False)
    assert max(x for _, x, _, _ in result.truth.path) < 1.7
