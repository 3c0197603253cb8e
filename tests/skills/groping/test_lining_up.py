from math import degrees, radians

import pytest
from pytest import approx

from feelway.harness import SkillBench
from feelway.missions import load
from feelway.skills import SkillFailed
from feelway.skills.feeling import feel_around, feel_to
from feelway.skills.groping import (
    check_left,
    confirm_obstacle,
    correct_angle,
    correct_distance,
    grope,
    rotate_back_left,
    search_wall,
    side_step,
    walk_along_wall,
)

SIDES = pytest.mark.parametrize(("side", "sign"), [("right", -1), ("left", 1)])


def grope_a_wall(bench, side="right", heading=0.0, distance=0.45):
    """The wall runs along x, so the true y is the distance from it and the true heading the angle to it."""
    bench.add("walls", {"points": [(-5, 0), (5, 0)], "thickness": 0})
    bench.configure(start=(0, distance if side == "right" else -distance, heading))
    bench.run(search_wall, side=side)
    return bench.run(grope)


@SIDES
@pytest.mark.parametrize("clearance", [0.4, 0.7])
def test_correct_distance_ends_at_the_clearance_without_turning(skill_bench, side, sign, clearance):
    grope_a_wall(skill_bench, side, radians(40 * sign))
    skill_bench.run(correct_distance, clearance=clearance)
    assert skill_bench.truth.pose == approx((0, -sign * clearance, radians(40 * sign)), abs=0.003)


def test_correct_distance_does_not_back_into_a_post(skill_bench):
    skill_bench.post((0.1, 0.75), radius=0.015)
    grope_a_wall(skill_bench, heading=radians(-90), distance=0.35)
    skill_bench.run(correct_distance, clearance=0.7)
    assert skill_bench.truth.pose.y == approx(0.7, abs=0.003)
    assert skill_bench.truth.pose.x < -0.12


def test_correct_distance_fails_safely_between_two_walls(skill_bench):
    skill_bench.add("walls", [(-5, 0.85), (5, 0.85)])
    grope_a_wall(skill_bench)
    with pytest.raises(SkillFailed, match=r"in the way|cannot feel"):
        skill_bench.run(correct_distance, clearance=0.8)


def test_a_clearance_inside_the_elbows_is_refused(skill_bench):
    grope_a_wall(skill_bench)
    with pytest.raises(SkillFailed, match=r"0\.2 m is too small"):
        skill_bench.run(correct_distance, clearance=0.2)


@SIDES
def test_correct_angle_turns_parallel_on_the_spot(skill_bench, side, sign):
    grope_a_wall(skill_bench, side, radians(80 * sign))
    skill_bench.run(check_left)
    skill_bench.run(correct_angle)
    assert skill_bench.truth.pose == approx((0, -sign * 0.45, 0), abs=0.003)


@SIDES
def test_check_left_finds_a_post_and_the_robot_turns_back_to_face_it(skill_bench, side, sign):
    skill_bench.post((0.45, -sign * 0.5), radius=0.015)
    grope_a_wall(skill_bench, side, radians(80 * sign))
    with pytest.raises(SkillFailed, match="is in the way"):
        skill_bench.run(check_left)
    skill_bench.run(rotate_back_left, back=0.05)
    x, y, heading = skill_bench.truth.pose
    assert (x, abs(y), degrees(heading)) == approx((-0.05, 0.49, 0), abs=0.1)
    assert x < 0
    assert abs(y) > 0.45


@pytest.mark.parametrize("y", [-0.3, -0.22, -0.1, 0.0, 0.01, 0.17, 0.3])
def test_confirm_obstacle_covers_the_whole_width(skill_bench, y):
    skill_bench.post((0.42, y), radius=0.005)
    assert skill_bench.run(confirm_obstacle) == approx((0.42, y), abs=0.01)


def test_confirm_obstacle_ignores_what_is_beside_the_way(skill_bench):
    skill_bench.wall(0.38, "-90 deg")
    with pytest.raises(SkillFailed, match="nothing in the way"):
        skill_bench.run(confirm_obstacle)


@SIDES
def test_side_step_goes_sideways(skill_bench, side, sign):
    skill_bench.run(side_step, towards=side, distance="20 cm")
    assert skill_bench.truth.pose == approx((0, sign * 0.2, 0), abs=0.002)


@pytest.mark.parametrize("x", [-0.12, 0.0, 0.12])
def test_side_step_never_steps_into_a_post(skill_bench, x):
    skill_bench.post((x, 0.4), radius=0.015)
    try:
        skill_bench.run(side_step, distance=0.3)
    except SkillFailed:
        assert skill_bench.truth.pose.y < 0.17
    assert skill_bench.truth.collisions == 0


def test_walk_along_wall_stops_short_of_a_post_and_finishes_once_past_it(skill_bench):
    skill_bench.post((0.8, 0.25), radius=0.015)
    grope_a_wall(skill_bench)
    with pytest.raises(SkillFailed, match=r"something at \(0\.[78]., 0\.2.\) is in the way"):
        skill_bench.run(walk_along_wall, distance=1.2)
    skill_bench.run(side_step, distance=0.2)
    skill_bench.run(walk_along_wall, distance=1.2)
    assert skill_bench.truth.pose == approx((1.2, 0.65, 0), abs=0.003)


def test_correct_distance_feels_behind_for_the_turn_too(skill_bench):
    grope_a_wall(skill_bench, heading=radians(-50), distance=0.42)
    skill_bench.run(correct_distance)
    before = skill_bench.robot.time
    skill_bench.run(correct_angle)
    # To go behind and come back takes the arms over 9 s.
    assert skill_bench.robot.time - before < 9


def test_a_box_beside_the_elbow_is_stepped_away_from():
    result = load("groping").run(world="random-wall", seed=14)
    assert result.status == "success", result.reason
    assert result.blackboard["wall"].seen_from == (0, 0, 0)


def test_a_shoulder_of_short_range_feels_for_a_whole_side_step_at_once(skill_bench):
    skill_bench.configure(robot="unitree-g1")
    skill_bench.run(side_step)
    assert skill_bench.truth.pose == approx((0, 0.15, 0), abs=0.003)
    assert skill_bench.robot.time < 45


def test_arms_that_feel_late_are_carried_less_near_to_what_they_have_touched():
    def approach(latency):
        """To where the tucked elbow is 2 cm from a post."""
        arms = {side: {"latency": latency} for side in ("left", "right")}
        with SkillBench(robot={"extends": "bonten-maru-ii", "arms": arms}) as bench:
            bench.post((0.187, 0.46), radius=0.01)
            bench.run(feel_around, behind=False)
            bench.run(feel_to, target=(0, 0.113))
            return bench.truth.pose.y

    assert approach("0 ms") == approx(0.113, abs=0.002)
    with pytest.raises(SkillFailed, match="in the way"):
        approach("40 ms")
