import math

import pytest
from pytest import approx

from feelway.motion import Pose
from feelway.skills import SkillFailed
from feelway.skills.vision import (
    arrived,
    camera_works,
    check_progress,
    detect_obstacles,
    evade,
    limit_stride,
    look_around,
    plan_arcs,
    plan_route,
    repel,
    route_is_open,
    stride_is_safe,
    take_stride,
)


def test_obstacles_are_listed_nearest_first_with_their_velocities(skill_bench):
    skill_bench.post((1.2, 0.6), radius=0.1, height=0.5)
    skill_bench.post((2.4, -0.8), radius=0.2, velocity=(0, 0.1))
    for _ in range(4):
        skill_bench.wait(1)
        found = skill_bench.run(detect_obstacles)
    post, mover = found
    assert (post.position, post.velocity) == (approx((1.2, 0.6), abs=0.1), (0, 0))
    assert (mover.position, mover.velocity) == (approx((2.4, -0.4), abs=0.03), approx((0, 0.1), abs=0.01))


def test_looking_around_finds_what_is_beside_and_just_behind_the_robot(skill_bench):
    skill_bench.post((0, 1.5))
    skill_bench.post((-0.4, 0), height=0.1)
    assert skill_bench.run(detect_obstacles) == []
    skill_bench.run(look_around)
    behind, beside = skill_bench.run(detect_obstacles)
    assert (*behind.position, *beside.position) == approx((-0.4, 0, 0, 1.5), abs=0.06)


def test_the_camera_works_until_it_drops_out(skill_bench):
    skill_bench.add("faults", {"dropout": {"sensor": "camera", "at": "1 s"}})
    skill_bench.run(camera_works)
    skill_bench.wait(1)
    with pytest.raises(SkillFailed, match="blank"):
        skill_bench.run(camera_works)


def test_arcs_end_at_the_goal_with_its_heading(skill_bench):
    assert skill_bench.run(plan_arcs, goal=(3, 2, "90 deg")).end == approx((3, 2, math.pi / 2))


def test_a_push_turns_the_stride_away_from_a_post(skill_bench):
    skill_bench.post((1, -0.2), radius=0.1)
    skill_bench.run(look_around)
    skill_bench.run(plan_arcs, goal=(4, 0))
    assert skill_bench.run(limit_stride).heading == 0
    assert skill_bench.run(limit_stride, push=skill_bench.run(repel)).heading > 0.1
    assert skill_bench.run(repel, standing=False) == (0, 0)


def test_a_stride_into_a_wall_is_not_safe_and_evading_touches_nothing(skill_bench):
    skill_bench.wall(distance=0.2)
    skill_bench.run(look_around)
    with pytest.raises(SkillFailed, match=r"within 2\.5 cm"):
        skill_bench.run(stride_is_safe, stride=Pose(0.2, 0))
    skill_bench.run(plan_arcs, goal=(4, 0))
    skill_bench.run(take_stride, stride=skill_bench.run(evade))
    skill_bench.wait(3)
    assert skill_bench.truth.pose.x <= 0


def test_a_route_closes_when_something_is_seen_on_it(skill_bench):
    skill_bench.post((2, 0), radius=0.2)
    skill_bench.run(plan_route, goal=(4, 0))
    skill_bench.run(route_is_open)
    skill_bench.run(look_around)
    with pytest.raises(SkillFailed, match="in the way"):
        skill_bench.run(route_is_open)
    assert skill_bench.run(plan_route, goal=(4, 0)).length > 4.1
    skill_bench.run(route_is_open)


def test_arriving_takes_the_heading_too(skill_bench):
    skill_bench.run(arrived, goal=(0, 0))
    with pytest.raises(SkillFailed, match=r"0\.00 m and 90°"):
        skill_bench.run(arrived, goal=(0, 0, "90 deg"))


def test_standing_about_is_getting_nowhere(skill_bench):
    for _ in range(19):
        skill_bench.run(check_progress, goal=(4, 0))
        skill_bench.wait(5)
    with pytest.raises(SkillFailed, match="getting nowhere"):
        skill_bench.run(check_progress, goal=(4, 0))
