"""Nav2's actions, against the simulator's truth."""

import math

import numpy as np
import pytest
import shapely
from pytest import approx

from feelway.missions import load
from feelway.skills import nav2
from feelway.skills.nav2.costmaps import GLOBAL, LOCAL, Costmaps

RADIUS = 0.171


def run(tree, world=None, **options):
    mission = {"robot": "turtlebot4", "world": world, "parameters": {"map": ""}, "tree": tree}
    return load(mission).run(max_time=200, **options)


def test_a_planned_path_clears_an_obstacle_and_is_followed_to_the_goals_heading(bench):
    bench.post((1, 0), 0.3)
    path = bench.run(nav2.compute_path_to_pose, goal=[1, 1.2, "-90 deg"])["path"]
    assert shapely.LineString([c[:2] for c in path.corners]).distance(shapely.Point(1, 0)) > 0.3 + RADIUS
    bench.run(nav2.follow_path)
    assert bench.truth.pose == approx((1, 1.2, -math.pi / 2), abs=0.03)
    assert (bench.saved["error_code_id"], bench.truth.collisions) == (0, 0)


def test_the_planner_fails_with_its_code_and_an_empty_path(bench):
    bench.pen(0, 0)
    assert bench.error_of(nav2.compute_path_to_pose, goal=[3, 0]) == 208
    assert not bench.saved["path"]
    assert bench.error_of(nav2.follow_path) == 103
    assert bench.error_of(nav2.compute_path_through_poses, goals=[[0.2, 0], [3, 0]]) == 308
    assert bench.error_of(nav2.compute_path_through_poses, goals=[]) == 309
    assert bench.error_of(nav2.compute_path_to_pose, goal=[1e9, 0]) == 204


def test_a_dead_lidar_times_the_planner_and_the_controller_out(bench):
    bench.add("faults", {"dropout": {"sensor": "lidar", "at": 1, "duration": 100}})
    assert bench.error_of(nav2.follow_path, path=[[0, 0], [5, 0]]) == 107
    assert bench.truth.pose.x < 0.7
    assert bench.error_of(nav2.compute_path_to_pose, goal=[3, 0]) == 207


def test_the_controller_stops_short_of_an_obstacle_on_its_path(bench):
    bench.wall(1.0)
    assert bench.error_of(nav2.follow_path, path=[[0, 0], [2, 0]]) == 104
    assert 0.1 < 1 - RADIUS - bench.truth.pose.x < 0.4


def test_the_progress_checker_fails_a_robot_that_gets_nowhere(bench):
    bench.configure(robot={"extends": "turtlebot4", "base": {"speed": 0.04}})
    assert bench.error_of(nav2.follow_path, path=[[0, 0], [2, 0]]) == 105
    assert bench.robot.time == approx(10, abs=0.7)


def test_a_path_that_doubles_back_is_followed_to_its_far_end(bench):
    bench.run(nav2.follow_path, path=[[0, 0], [1, 0], [0, 0]])
    assert max(row[1] for row in bench.truth.path) > 0.9
    assert bench.truth.pose[:2] == approx((0, 0), abs=0.03)


def test_the_controller_publishes_its_tracking_error(bench):
    bench.start(nav2.follow_path, path=[[0, -0.3], [2, -0.3]])
    assert bench.saved["tracking_feedback"].position_tracking_error == approx(0.3)
    bench.halt()
    assert not bench.says(nav2.is_within_path_tracking_bounds, max_error_left=0.2)
    assert bench.says(nav2.is_within_path_tracking_bounds, max_error_right=0.2)


@pytest.mark.parametrize(
    ("skill", "arguments", "pose"),
    [
        (nav2.spin, {"spin_dist": -7.0}, (0, 0, math.tau - 7)),
        (nav2.back_up, {"backup_dist": 0.3, "backup_speed": 0.15}, (-0.3, 0, 0)),
        (nav2.back_up, {"backup_dist": -0.2}, (-0.2, 0, 0)),
        (nav2.drive_on_heading, {"dist_to_travel": 2, "speed": 0.2, "time_allowance": 12}, (2, 0, 0)),
        (nav2.drive_on_heading, {"dist_to_travel": -1, "speed": -9}, (-1, 0, 0)),
    ],
)
def test_a_recovery_moves_as_far_as_it_is_told(bench, skill, arguments, pose):
    bench.run(skill, **arguments)
    assert bench.truth.pose == approx(pose, abs=0.01)


def test_a_recovery_fails_before_a_collision_or_when_its_time_is_up(bench):
    bench.wall(0.35, "180 deg")
    bench.wall(1.0)
    assert bench.error_of(nav2.back_up, backup_dist=0.3, backup_speed=0.15) == 714
    assert bench.error_of(nav2.drive_on_heading, dist_to_travel=2, speed=0.2) == 723
    assert 0.2 < bench.truth.pose.x < 1 - RADIUS - 0.1
    assert bench.error_of(nav2.spin, spin_dist=6, time_allowance=1) == 701
    assert bench.error_of(nav2.drive_on_heading, dist_to_travel=-1, speed=0.2) == 724


def test_a_box_does_not_spin_where_its_corner_would_hit(bench):
    bench.configure(robot={"extends": "turtlebot4", "body": {"radius": None, "depth": 0.8, "width": 0.3}})
    bench.wall(0.3, "90 deg")
    assert bench.error_of(nav2.spin) == 703
    assert bench.truth.collisions == 0


def test_without_collision_checks_a_bump_is_still_a_failure(bench):
    bench.wall(0.5)
    assert (
        bench.error_of(nav2.drive_on_heading, dist_to_travel=1, speed=0.2, disable_collision_checks=True)
        == 723
    )
    assert bench.truth.pose.x == approx(0.5 - RADIUS, abs=0.03)
    assert bench.says(nav2.is_stuck)


def test_clearing_forgets_what_is_out_of_sight_in_one_costmap_and_keeps_what_is_seen(bench):
    bench.post((3.5, 0), 0.2)
    bench.box((1, 1), (0.1, 1))
    costmaps = bench.robot.memory(Costmaps)

    def holds(costmap, place):
        return np.abs(costmaps.obstacles(costmap) - place).min() < 0.25

    bench.run(nav2.follow_path, path=[[0, 0], [0, 1], [0.5, 1]])
    assert holds(GLOBAL, 3.5)
    bench.run(nav2.clear_costmap_around_robot, reset_distance=2, service_name="global_costmap/clear")
    assert holds(GLOBAL, 3.5)
    bench.run(nav2.clear_entire_costmap, service_name="global_costmap/clear_entirely_global_costmap")
    assert (holds(GLOBAL, 3.5), holds(LOCAL, 3.5), holds(GLOBAL, 1 + 1j)) == (False, True, True)
    bench.run(nav2.clear_costmap_except_region, service_name="local_costmap/clear")
    assert not holds(LOCAL, 3.5)
    bench.run(nav2.follow_path, path=[[0.5, 1], [0, 0]])
    assert holds(GLOBAL, 3.5)


def test_a_known_map_is_planned_on_before_it_is_seen_and_outlasts_clearing():
    world = {"walls": [[[9, -1], [9, 1]]], "goal": [10, 0]}
    tree = ["clear_entire_costmap", "compute_path_to_pose"]
    assert run(tree, world).blackboard["path"].length == approx(10)
    assert run(tree, world, parameters={"map": "walls"}).blackboard["path"].length > 10.5


def test_a_path_is_valid_until_something_stands_on_what_is_left_of_it(bench):
    bench.post((2, 0), 0.1)
    assert not bench.says(nav2.validate_path, path=[[0, 0], [3, 0]])
    assert bench.saved["collision_poses"][0].x == approx(1.9 - RADIUS, abs=0.06)
    assert bench.says(nav2.validate_path, path=[[0, 0], [3, 0]], max_lookahead_distance=1.5)
    assert bench.says(nav2.validate_path, path=[[3, 0], [-1, 0]])
    assert bench.says(nav2.validate_path, path=[[0, 0.5], [3, 0.5]])
    assert not bench.says(nav2.validate_path, path=[[0, 0.5], [3, 0.5]], max_cost=50)
    assert not bench.says(nav2.validate_path, path=None)
    assert bench.says(nav2.check_pose_occupancy, pose=[1.8, 0])
    assert not bench.says(nav2.check_pose_occupancy, pose=[1.8, 0], use_footprint=False)
    left = bench.run(nav2.remove_in_collision_goals, input_goals=[[1, 0], [1.8, 0]])["output_goals"]
    assert left == [(1, 0, None)]


def test_a_cancelled_controller_stops_and_does_not_claim_to_have_arrived():
    cancelling = [{"wait": 2}, "cancel_control"]
    result = run({"parallel": [{"follow_path": [[0, 0], [5, 0]]}, cancelling]})
    assert (result.status, "cancelled" in result.reason) == ("failure", True)
    assert result.truth.pose.x < 0.8


def test_navigating_goes_round_what_the_lidar_cannot_see():
    world = {"obstacles": [{"circle": {"at": [1, 0], "radius": 0.15}, "height": 0.1}], "goal": [2, 0]}
    result = run("navigate_to_pose", world)
    assert (result.status, result.truth.collisions) == ("success", 0)
    assert result.truth.pose[:2] == approx((2, 0), abs=0.05)


def test_navigating_through_poses_passes_each_and_defaults_to_the_goal():
    result = run({"navigate_through_poses": [[2, 0], [2, 2], [0, 0]]})
    driven = shapely.LineString([row[1:3] for row in result.truth.path])
    assert max(driven.distance(shapely.Point(place)) for place in ((2, 0), (2, 2))) < 0.5
    assert run("navigate_through_poses", goal=[1, 1]).truth.pose[:2] == approx((1, 1), abs=0.03)


def test_navigating_tries_each_recovery_and_then_fails_with_the_planners_code(bench):
    bench.pen(0, 0, 0.9)
    assert bench.error_of(nav2.navigate_to_pose, goal=[3, 0]) == 208
    assert bench.truth.pose == approx((0, -0.3, 1.57), abs=0.01)


def test_an_arrival_by_dead_reckoning_alone_is_not_passed_off_as_sure():
    result = run({"follow_path": [[0, 0], [40, 0]]}, noise="realistic")
    assert result.status == "success"
    assert "sure of its place only to within" in result.reason
