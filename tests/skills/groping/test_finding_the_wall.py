from math import degrees, radians

import pytest
from pytest import approx

from feelway.skills import SkillFailed
from feelway.skills.feeling import lower_arms
from feelway.skills.groping import grope, search_wall
from feelway.skills.walking import walk


@pytest.mark.parametrize(
    ("side", "bearing"),
    [("right", 0), ("right", -35), ("right", -60), ("right", -90), ("left", 20), ("left", 90)],
)
def test_grope_measures_a_wall_at_any_bearing(skill_bench, side, bearing):
    skill_bench.wall(distance="45 cm", bearing=radians(bearing))
    contact = skill_bench.run(search_wall, side=side)
    wall = skill_bench.run(grope, contact=contact)
    assert contact.link == "hand"
    assert degrees(wall.bearing) == approx(bearing, abs=0.1)
    assert wall.distance == approx(0.45 - skill_bench.world.shapes[0].radius, abs=0.001)
    assert wall.side == side
    assert skill_bench.truth.peak_force < 15


def test_grope_is_within_a_degree_under_noise(skill_bench):
    skill_bench.configure(noise="realistic", seed=4)
    skill_bench.wall(distance=0.45, bearing="-60 deg")
    skill_bench.run(search_wall)
    assert degrees(skill_bench.run(grope).bearing) == approx(-60, abs=1)


def test_a_wall_stays_true_after_the_robot_moves(skill_bench):
    skill_bench.wall(distance=0.5, bearing="-90 deg", thickness=0)
    skill_bench.run(search_wall)
    wall = skill_bench.run(grope)
    skill_bench.run(walk, distance=0.4, left=0.1)
    assert wall.locate(skill_bench.robot.pose) == approx((0.4, 0.6), abs=0.002)


def test_the_same_wall_can_be_groped_again_and_again(skill_bench):
    skill_bench.configure(world="right-wall")
    bearings = []
    for _ in range(3):
        skill_bench.run(search_wall)
        bearings.append(degrees(skill_bench.run(grope).bearing))
        skill_bench.run(lower_arms)
    assert bearings == approx([-80] * 3, abs=0.1)


def test_with_no_wall_in_reach_the_search_fails_and_says_how_far_it_felt(skill_bench):
    skill_bench.wall(distance=1.0)
    with pytest.raises(SkillFailed, match=r"right hand touched nothing within 0\.47 m"):
        skill_bench.run(search_wall)
    assert skill_bench.truth.pose == (0, 0, 0)


def test_the_search_can_advance_to_a_far_wall(skill_bench):
    skill_bench.wall(distance=1.3, thickness=0)
    contact = skill_bench.run(search_wall, advance="2 m")
    assert contact.point.x == approx(1.3, abs=0.002)
    assert 0.8 < skill_bench.truth.pose.x < 1.1


def test_an_advancing_search_is_not_surprised_by_a_post_on_the_other_side(skill_bench):
    skill_bench.post((0.9, 0.2), radius=0.015)
    with pytest.raises(SkillFailed, match="in the way"):
        skill_bench.run(search_wall, advance="2 m")
    assert skill_bench.truth.collisions == 0


@pytest.mark.parametrize(("distance", "bearing"), [(0.36, -90), (0.29, -90), (0.2, 0)])
def test_a_wall_too_near_for_the_hand_is_stepped_away_from(skill_bench, distance, bearing):
    skill_bench.wall(distance, radians(bearing), thickness=0)
    skill_bench.run(search_wall)
    wall = skill_bench.run(grope)
    assert degrees(wall.bearing) == approx(bearing, abs=0.2)
    assert wall.locate(skill_bench.world.start)[1] == approx(distance, abs=0.002)
    assert wall.distance > distance + 0.05


@pytest.mark.parametrize(
    "points",
    [
        pytest.param([(-2, -0.5), (0.3, -0.5), (0.3, -0.43)], id="inside corner"),
        pytest.param([(-2, -0.5), (0.22, -0.5), (0.22, -2)], id="outside corner"),
        pytest.param([(-2, -0.5), (0.2, -0.5)], id="the end of a wall"),
    ],
)
def test_a_corner_does_not_bend_the_fit(skill_bench, points):
    skill_bench.add("walls", {"points": points, "thickness": 0})
    skill_bench.run(search_wall)
    wall = skill_bench.run(grope)
    assert degrees(wall.bearing) == approx(-90, abs=0.5)
    assert wall.distance == approx(0.5, abs=0.003)


def test_a_pillar_is_no_wall(skill_bench):
    skill_bench.post((0.2, -0.6), radius=0.08)
    skill_bench.run(search_wall)
    with pytest.raises(SkillFailed, match="not flat"):
        skill_bench.run(grope)


def test_grope_finds_a_contact_again_that_the_hand_has_left(skill_bench):
    skill_bench.wall(0.45, "-45 deg")
    skill_bench.run(search_wall)
    skill_bench.run(lower_arms)
    assert degrees(skill_bench.run(grope).bearing) == approx(-45, abs=0.2)


def test_a_halted_grope_stops_the_hand(skill_bench):
    skill_bench.wall(0.45, "-60 deg")
    skill_bench.run(search_wall)
    skill_bench.start(grope)
    skill_bench.wait("1 s")
    skill_bench.halt()
    skill_bench.wait("0.3 s")
    arm = skill_bench.robot.arm("right")
    stopped_at = arm.hand
    skill_bench.wait("2 s")
    assert not arm.moving
    assert arm.hand == stopped_at
