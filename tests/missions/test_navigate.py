import math
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml
from pytest import approx

from feelway.formats.errors import InputError
from feelway.formats.journal import Journal
from feelway.formats.recording.reader import read_recording
from feelway.formats.ros_maps import save_map
from feelway.missions import check, load
from feelway.missions.mission import restore
from feelway.missions.running.rerun import run_again
from feelway.worlds import load_world

DATA = Path(__file__).parents[3] / "shared" / "data"
NAVIGATE = load("navigate")
OUTER = [[-1, -4], [7, -4], [7, 4], [-1, 4], [-1, -4]]
#: Walls between the start and the goal. The baffle hides the door from the start.
BAFFLE = [[1.5, -2.5], [1.5, 2.5]]
DOOR_LEFT, DOOR_RIGHT, SHUT = [[3, -4], [3, 3]], [[3, 4], [3, -3]], [[3, -4], [3, 4]]
ROBOTS = {
    "holonomic": {"base": {"drive": "holonomic", "speed": 0.6}, "body": {"depth": 0.4, "width": 0.4}},
    "long box": {"body": {"depth": 0.8, "width": 0.4}},
    "narrow view": {"lidar": {"field_of_view": "90 deg", "beams": 90, "range": [0.3, 4], "rate": 5}},
    "fast": {"base": {"speed": 2, "acceleration": 0.8}},
    "slow": {"base": {"speed": 0.12, "turn_speed": 0.4, "acceleration": 0.1, "turn_acceleration": 0.5}},
}


class Touches(Journal):
    count = 0

    def touch(self, *_):
        self.count += 1


def rooms(*walls):
    return {"walls": [OUTER, BAFFLE, *walls], "goal": [5, 0]}


def arrives(world, within=0.05, bumps=0, **options):
    touches = Touches()
    result = NAVIGATE.run(world=world, journal=touches, **options)
    assert result.status == "success", result.reason
    assert math.dist(result.truth.pose[:2], result.world.goal[:2]) < within
    assert (touches.count <= bumps, result.truth.collisions) == (True, 0)
    # On an open floor nothing corrects the odometry, and a robot that slips says so.
    unaided = options.get("noise") and isinstance(world, dict) and not world.get("walls")
    expected = ("cannot see with its lidar", *(["sure of its place only"] if unaided else []))
    assert [each for each in result.warnings if not any(text in each.message for text in expected)] == []
    return result


def written(folder, world):
    (path := folder / "plan.yaml").write_text(yaml.safe_dump(world))
    return str(path)


def path_of(result):
    return np.array(result.truth.path)


@pytest.mark.parametrize("seed", [1, 3])
@pytest.mark.parametrize("noise", ["none", "realistic"])
def test_it_crosses_a_building(seed, noise):
    arrives("random-rooms", 0.1, seed=seed, noise=noise)


@pytest.mark.parametrize("seed", range(3))
def test_it_passes_things_that_creep(seed):
    arrives("random-movers", 0.1, seed=seed)


@pytest.mark.parametrize("robot", ROBOTS)
def test_other_bases_go_through_a_narrow_door_and_face_as_asked(robot):
    world = {**rooms([[3, -4], [3, 1]], [[3, 1.8], [3, 4]]), "goal": [5, 0, "120 deg"]}
    result = arrives(world, robot={"extends": "turtlebot4", "name": "other", **ROBOTS[robot]})
    assert result.truth.pose.heading == approx(math.radians(120), abs=0.03)


@pytest.mark.parametrize(
    "fault", [{"drift": {"sensor": "odometry", "rate": 0.02}}, {"slip": {"chance": 0.1, "angle": 0.05}}]
)
def test_scan_matching_undoes_most_of_what_the_wheels_get_wrong(fault):
    # The same way, driven by odometry alone.
    world, corners = {"faults": [fault]}, [[1.2, 3], [3.4, 3.4], [5, 0]]
    blind = load({"robot": "turtlebot4", "tree": {"follow_waypoints": {"waypoints": corners}}}).run(
        world=world, noise="realistic"
    )
    assert blind.status == "success"
    arrives({**rooms(DOOR_LEFT), **world}, math.dist(blind.truth.pose[:2], (5, 0)) / 3, noise="realistic")


@pytest.mark.parametrize("speed", [0.3, 1.0])
@pytest.mark.parametrize(("degrees", "corridor"), [(180, True), (0, True), (90, False), (-135, False)])
def test_it_keeps_clear_of_a_person_who_would_walk_into_it(speed, degrees, corridor):
    velocity = speed * np.array((math.cos(math.radians(degrees)), math.sin(math.radians(degrees))))
    start = (3, 0) - 10 * velocity - ((1.5, 0) if degrees == 0 and speed < 0.4 else (0, 0))
    person = {"circle": {"at": start.tolist(), "radius": 0.25}, "velocity": velocity.tolist()}
    walls = [[[-20, y], [20, y]] for y in (-0.8, 0.8)] if corridor else []
    path = path_of(arrives({"walls": walls, "obstacles": [person], "goal": [6, 0]}, 0.2, noise="realistic"))
    assert np.hypot(*(path[:, 1:3] - start - path[:, :1] * velocity).T).min() > 0.25 + 0.171 + 0.05


def test_it_finds_its_way_round_what_is_lower_than_the_lidar():
    box = {"box": {"at": [1.5, 0], "size": [0.3, 1.0]}, "height": 0.1}
    result = arrives({"obstacles": [box], "goal": [3, 0]}, bumps=5)
    assert shapely.LineString(path_of(result)[:, 1:3]).distance(shapely.box(1.35, -0.5, 1.65, 0.5)) < 0.175


def test_it_finds_its_way_round_a_drop():
    arrives({"drops": [{"box": {"at": [1.5, 0], "size": [0.6, 1.0]}}], "goal": [3, 0]}, bumps=8)


def test_it_stops_as_near_as_it_fits_to_a_goal_by_a_wall():
    result = arrives({"walls": [[[2, -2], [2, 2]]], "goal": [1.9, 0]}, 0.25)
    assert 1.65 < result.truth.pose.x < 1.82


def test_a_goal_that_is_walled_off_is_a_failure_in_words():
    result = NAVIGATE.run(world=rooms(SHUT))
    assert (result.status, result.truth.collisions) == ("failure", 0)
    assert "the goal (5.00, 0.00) is walled off" in result.reason


def test_the_base_stops_when_the_lidar_drops_out():
    result = NAVIGATE.run(world={"goal": [5, 0], "faults": [{"dropout": {"sensor": "lidar", "at": 4}}]})
    assert result.status == "failure"
    assert "the lidar's scans are blank, so the robot has stopped" in result.reason
    assert result.truth.pose.x < 0.31 * 4.4


def test_it_goes_on_after_a_short_dropout():
    arrives({"goal": [3, 0], "faults": [{"dropout": {"sensor": "lidar", "at": 4, "duration": 2}}]})


def test_the_checker_says_that_a_robot_has_no_lidar():
    assert "needs a lidar" in " ".join(each.message for each in check("navigate", robot="wheeled-torso"))
    assert check("navigate") == []


@pytest.mark.parametrize(("door", "side"), [(DOOR_LEFT, 1), (DOOR_RIGHT, -1)])
def test_a_floor_plan_leads_straight_to_the_hidden_door(tmp_path, door, side):
    result = arrives(rooms(door), parameters={"map": written(tmp_path, rooms(door))})
    assert (side * path_of(result)[:, 2]).min() > -0.1


def test_scans_hold_the_pose_to_a_floor_plan_along_a_corridor_of_biased_odometry():
    corridor = {
        "walls": [[[-1, -0.8], [24, -0.8], [24, 0.8], [-1, 0.8], [-1, -0.8]]],
        "obstacles": [{"box": {"at": [21, 0.65], "size": [1.5, 0.3]}}],
        "goal": [22, -0.1],
        "faults": [{"bias": {"sensor": "odometry", "scale": "1 %", "heading": "-1 deg/m"}}],
    }
    unaided = NAVIGATE.run(world=corridor, noise="realistic")
    assert math.dist(unaided.truth.pose[:2], corridor["goal"]) > 0.08
    arrives(corridor, noise="realistic", parameters={"map": "walls"})


@pytest.mark.parametrize(
    "plan", [(DOOR_RIGHT,), (SHUT,), (), (DOOR_LEFT, [[4, -1], [6, -1], [6, 1], [4, 1], [4, -1]])]
)
def test_a_wrong_floor_plan_does_not_stop_it(tmp_path, plan):
    arrives(rooms(DOOR_LEFT), parameters={"map": written(tmp_path, rooms(*plan))})


@pytest.mark.parametrize(
    ("kind", "heights"),
    [("obstacles", {"height": 0.1}), ("obstacles", {"bottom": 0.3, "height": 0.4}), ("drops", {})],
)
def test_what_only_the_floor_plan_shows_is_not_met(tmp_path, kind, heights):
    world = {kind: [{"box": {"at": [1.5, 0], "size": [0.3, 1.0]}, **heights}], "goal": [3, 0]}
    arrives(world, parameters={"map": Path(written(tmp_path, world))})


def test_a_recording_and_a_trial_need_no_file_of_the_floor_plan(tmp_path):
    grid = np.zeros((80, 80), dtype=bool)
    grid[:70, 39:41] = True
    plan, record = save_map(tmp_path / "plan", grid, 0.1, (-1, -4)), tmp_path / "run.mcap"
    options = {"world": rooms(DOOR_LEFT), "parameters": {"map": str(plan)}, "noise": "realistic"}
    unrecorded, result = NAVIGATE.run(**options), NAVIGATE.run(**options, record=record)
    assert result.truth.path == unrecorded.truth.path
    assert result.blackboard["map"] == str(plan)
    attachments = NAVIGATE.plan(parameters=options["parameters"]).attachments
    plan.unlink()
    assert NAVIGATE.plan(parameters=options["parameters"], attachments=attachments).attachments == attachments
    recorded = read_recording(record)
    again = restore(recorded.header.mission).plan(world=recorded.header.world, robot=recorded.header.robot)
    assert run_again(recorded, again)[1] is None


def test_a_mission_may_name_its_floor_plan_itself_or_pass_it_on(tmp_path):
    written(tmp_path, rooms(DOOR_LEFT))
    (mission := tmp_path / "mission.yaml").write_text(
        "robot: turtlebot4\n"
        "behaviours: {recall: {parameters: [file], do: {recall_lidar_floor_plan: $file}}}\n"
        "tree: [recall_lidar_floor_plan: plan.yaml, recall: ./plan.yaml]"
    )
    assert load(mission).run().status == "success"


@pytest.mark.parametrize(
    ("name", "words"),
    [("nowhere.yaml", "nowhere.yaml"), ("random-rooms", "to chance"), ("contour-box", "no floor plan")],
)
def test_a_floor_plan_that_cannot_be_one_is_refused_before_the_run(name, words):
    with pytest.raises(InputError, match=words):
        NAVIGATE.run(parameters={"map": name})
    assert words in check("navigate", parameters={"map": name})[0].message


@pytest.mark.skipif(not DATA.is_dir(), reason="the third-party maps are not here")
def test_it_crosses_a_real_house():
    path = DATA / "maps" / "aws_house" / "map.yaml"
    world = load_world(path, start=(7.475, -1.125, 2.1), goal=(3.975, 4.925, 2.1))
    arrives(world, parameters={"map": str(path)})
