"""Nav2's paths, poses and conditions."""

import math
from random import Random

import pytest
import shapely
from pytest import approx

from feelway.formats.errors import InputError, SkillFailed
from feelway.missions import load
from feelway.motion.geometry import Target
from feelway.motion.lidar.path import Path
from feelway.skills import nav2

CORNER = [[-1, 0], [2, 0], [2, 2]]


@pytest.mark.parametrize("seed", range(20))
def test_a_path_measures_as_shapely_does(seed):
    draw = Random(seed)
    corners = [Target(draw.uniform(-3, 3), draw.uniform(-3, 3)) for _ in range(draw.randint(2, 5))]
    corners.insert(1, corners[seed % 2])
    path, line = Path(tuple(corners)), shapely.LineString([each[:2] for each in corners])
    assert path.length == approx(line.length)
    index = draw.randrange(len(path.places))
    assert path.pose_at(index)[:2] == approx(line.interpolate(path.length - path.left_after(index)).coords[0])
    ahead, behind = path.index_at(index, 1.0), path.index_at(index, -0.5)
    wanted = min(1.0, path.left_after(index)) + min(0.5, path.length - path.left_after(index))
    assert -1e-6 < wanted - path.between(behind, ahead).length < 0.1
    assert path.index_at(index, 0.0) == path.index_at(index, -0.0) == index
    rounded = shapely.LineString([each[:2] for each in path.rounded(0.15).corners])
    assert rounded.hausdorff_distance(line) < 0.08
    assert rounded.length <= line.length + 1e-9


@pytest.mark.parametrize(
    "written",
    [
        "0;map;1;2;0;0;0;0.70710678;0.70710678",
        [0, "map", 1, 2, 0, 0, 0, 1, 1],
        "1;2;1.5707963",
        'json:{"pose": {"position": {"x": 1, "y": 2}, "orientation": {"z": 1, "w": 1}}}',
    ],
)
def test_a_pose_may_be_written_as_in_nav2s_xml(bench, written):
    assert bench.run(nav2.append_goal_pose_to_goals, goal_pose=written) == [approx((1, 2, math.pi / 2))]


@pytest.mark.parametrize("header", ["", "0;map;"])
def test_goals_may_be_too(bench, header):
    written = f"{header}0;map;1;2;0;0;0;0;1;0;map;3;4;0;0;0;0;1"
    assert bench.run(nav2.get_next_few_goals, input_goals=written, num_goals=5) == [(1, 2, 0), (3, 4, 0)]


@pytest.mark.parametrize(
    "written",
    ["0;base_link;1;2;0;0;0;0;1", "kitchen", "json:{", 'json:{"pose": 3}', "0;map;x;2;0;0;0;0;1", "nan;1"],
)
def test_a_pose_that_is_none_on_the_map_is_refused(bench, written):
    with pytest.raises(InputError, match="goal_pose"):
        bench.run(nav2.append_goal_pose_to_goals, goal_pose=written)


def test_paths_are_cut_and_joined(bench):
    assert bench.run(nav2.truncate_path, input_path=CORNER).corners[-1] == approx((2, 1, math.pi / 2))
    local = bench.run(nav2.truncate_path_local, input_path=CORNER, distance_forward=3, distance_backward=0.5)
    assert [each[:2] for each in local.corners] == [approx((-0.5, 0)), (2, 0), approx((2, 1))]
    rest = bench.run(nav2.truncate_path_local, input_path=CORNER, distance_forward=-1, distance_backward=0)
    assert rest.length == approx(4)
    assert bench.run(
        nav2.concatenate_paths, input_path1=CORNER, input_path2=[[2, 2], [3, 2]]
    ).length == approx(6)
    assert bench.run(nav2.get_pose_from_path, path=CORNER, index=-1) == {"pose": (2, 2, None)}
    with pytest.raises(SkillFailed, match="101 poses"):
        bench.run(nav2.get_pose_from_path, path=CORNER, index=101)
    assert 4.9 < bench.run(nav2.smooth_path, unsmoothed_path=CORNER)["smoothed_path"].length < 4.99
    assert bench.says(nav2.is_goal_nearby, path=CORNER, proximity_threshold=4.1)
    assert not bench.says(nav2.is_goal_nearby, path=CORNER, proximity_threshold=3.9)


def test_only_the_first_goals_are_passed_and_never_the_last(bench):
    def left(goals):
        return [goal.x for goal in bench.run(nav2.remove_passed_goals, input_goals=goals)["output_goals"]]

    assert left([[0.1, 0], [2, 0], [0.2, 0], [3, 0]]) == [2, 0.2, 3]
    assert left([[0.1, 0], [0.2, 0]]) == [0.2]


def test_error_codes_are_told_apart(bench):
    assert bench.says(nav2.would_a_planner_recovery_help, error_code=208)
    assert not bench.says(nav2.would_a_planner_recovery_help, error_code=105)
    assert not bench.says(nav2.would_a_controller_recovery_help, error_code=None)
    assert bench.says(nav2.are_error_codes_present, error_code=105, error_codes_to_check="104;105")


def yeses(condition, action, **options):
    """When a condition says yes, if it is asked at every tick while an action runs."""
    tree = {"reactive_sequence": [{"force_success": condition}, action]}
    result = load({"robot": "turtlebot4", "tree": tree}).run(**options)
    assert result.status == "success"
    name = condition if isinstance(condition, str) else next(iter(condition))
    return [each.start for each in result.skills if (each.skill, each.status) == (name, "success")]


def test_conditions_that_remember_say_yes_once_each_time():
    assert yeses({"time_expired": "2 s"}, {"wait": 5}) == approx([2, 4])
    assert yeses(
        {"distance_traveled": "45 cm"}, {"drive_on_heading": {"dist_to_travel": 1, "speed": 0.2}}
    ) == approx([2.35, 4.6], abs=0.2)
    moving_the_goal = [{"wait": 1}, {"set": {"goal": [3, 3]}}, {"wait": 1}]
    assert yeses("goal_updated", moving_the_goal, goal=[1, 1]) == approx([1.05])
    assert yeses("global_updated_goal", moving_the_goal, goal=[1, 1]) == approx([0, 1.05])
    new_path = [{"wait": 1.5}, {"set": {"path": CORNER}}, {"wait": 1.5}]
    assert yeses("path_expiring_timer", new_path) == approx([1, 2.55])


def test_conditions_on_the_robot(bench):
    assert bench.says(nav2.is_battery_low, min_battery=1)
    assert not bench.says(nav2.is_battery_low, min_battery=0.5)
    assert not bench.says(nav2.is_battery_charging)
    assert bench.says(nav2.goal_reached, goal=[0.2, 0, 3])
    assert not bench.says(nav2.goal_reached, goal=[0.3, 0])
    assert bench.says(nav2.transform_available, child="base_link", parent="map")
    assert not bench.says(nav2.transform_available, child="dock", parent="map")
    assert bench.says(nav2.check_stop_status, duration_stopped=500)
    assert bench.robot.time == approx(0.5)
    bench.start(nav2.spin)
    bench.wait(0.5)
    bench.halt()
    assert not bench.says(nav2.check_stop_status)
