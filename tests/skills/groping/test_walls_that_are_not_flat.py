"""Curves, pillars, jambs and short walls, judged by the nearest true surface."""

import math

import numpy as np
import pytest
import shapely
from pytest import approx

from feelway.missions import load
from feelway.skills import SkillFailed
from feelway.skills.groping import correct_angle, grope, search_wall, walk_along_wall

WALL = [(-2, -0.5), (4, -0.5)]


def curve(radius, side=-1):
    """A wall 0.5 m to one side, convex if the radius is positive."""
    turns = np.linspace(-1.2, 2.2, 171) / radius
    return np.column_stack((radius * np.sin(turns), side * (0.5 + radius * (1 - np.cos(turns))))).tolist()


def assert_as_asked(result, clearance=0.5):
    assert result.status == "success", result.reason
    x, y, heading = result.truth.pose
    body = shapely.Point(x, y)
    nearest = min(result.world.shapes, key=lambda shape: shape.core.distance(body) - shape.radius)
    near_x, near_y = shapely.shortest_line(nearest.core, body).coords[0]
    bearing = math.remainder(math.atan2(near_y - y, near_x - x) - heading, math.tau)
    assert abs(math.degrees(bearing)) == approx(90, abs=5)
    assert nearest.core.distance(body) - nearest.radius == approx(clearance, abs=0.1)
    assert result.truth.collisions == 0


@pytest.mark.parametrize(("radius", "side"), [(-2, -1), (2, -1), (-1.2, 1), (1, 1), (-8, 1), (8, -1)])
def test_groping_follows_a_curve_on_either_side(radius, side):
    result = load("groping").run(world={"walls": [curve(radius, side)]}, noise="realistic")
    assert_as_asked(result)
    assert math.hypot(*result.truth.pose.position) > 0.6
    assert result.truth.pose.heading == approx(side * 1.2 / radius, abs=0.15)


@pytest.mark.parametrize("clearance", [0.4, 0.75])
def test_a_curve_is_followed_at_a_clearance_from_which_the_hand_cannot_slide_on_it(clearance):
    result = load("groping").run(world={"walls": [curve(3)]}, parameters={"clearance": clearance})
    assert_as_asked(result, clearance)


@pytest.mark.parametrize("radius", [1.5, -1.5])
def test_grope_gives_a_curve_s_tangent_at_the_nearest_point(skill_bench, radius):
    skill_bench.add("walls", {"points": curve(radius), "thickness": 0})
    skill_bench.run(search_wall)
    wall = skill_bench.run(grope)
    assert wall.curvature == approx(1 / radius, rel=0.1)
    assert (wall.distance, math.degrees(wall.bearing)) == approx((0.5, -90), rel=0.01)


def test_groping_takes_no_round_pillar_for_a_wall():
    result = load("groping").run(world={"obstacles": [{"circle": {"at": [0.1, -0.8], "radius": 0.3}}]})
    assert result.status == "failure"
    assert "radius of 0.30 m, as a pillar does" in result.reason


def test_groping_takes_no_square_pillar_for_a_wall():
    result = load("groping").run(world={"obstacles": [{"box": {"at": [0.2, -0.75], "size": [0.5, 0.5]}}]})
    assert result.status == "failure"
    assert "the wall does not go on: it was last felt at (0." in result.reason


def test_grope_takes_no_jamb_for_a_wall(skill_bench):
    skill_bench.add("obstacles", {"box": {"at": [0.2, -1.5], "size": [0.09, 2]}})
    skill_bench.run(search_wall)
    with pytest.raises(SkillFailed, match="as a door's jamb"):
        skill_bench.run(grope)


@pytest.mark.parametrize("seed", range(5))
def test_groping_beside_a_doorway_does_not_end_square_to_the_wall(seed):
    world = {
        "walls": [{"points": [[-2, -0.55], [-0.55, -0.55]], "thickness": 0.1}],
        "obstacles": [{"box": {"at": [1.8, -0.55], "size": [3.1, 0.1]}}],
    }
    result = load("groping").run(world=world, seed=seed, noise="realistic")
    if result.status == "success":
        assert_as_asked(result)
    else:
        assert "jamb" in result.reason or "the wall does not go on" in result.reason


def test_groping_gets_round_a_post_by_a_wall_on_the_left():
    world = {"walls": [[(-2, 0.5), (4, 0.5)]], "obstacles": [{"circle": {"at": [0.7, 0], "radius": 0.05}}]}
    result = load("groping").run(world=world)
    assert (result.status, result.blackboard["wall"].side) == ("success", "left")
    assert result.truth.pose == approx((1.2, -0.45, 0), abs=0.01)


@pytest.mark.parametrize("depth", [0.1, 0.35])
def test_groping_comes_back_to_the_wall_beyond_a_pier(depth):
    pier = {"box": {"at": [0.95, depth / 2 - 0.5], "size": [0.3, depth]}}
    assert_as_asked(load("groping").run(world={"walls": [WALL], "obstacles": [pier]}))


def test_groping_stops_short_of_a_corner_that_would_be_nearer_than_the_wall():
    assert_as_asked(load("groping").run(world={"walls": [[(-2, -0.5), (1.62, -0.5), (1.62, 2)]]}))


def test_walk_along_wall_passes_a_doorway_and_fails_beyond_the_wall_s_end(skill_bench):
    for points in ([(-2, -0.5), (0.6, -0.5)], [(1.4, -0.5), (2.2, -0.5)]):
        skill_bench.add("walls", {"points": points, "thickness": 0})
    for each in (search_wall, grope, correct_angle):
        skill_bench.run(each)
    skill_bench.run(walk_along_wall, distance=1.9)
    assert skill_bench.truth.pose == approx((1.9, 0, 0), abs=0.01)
    with pytest.raises(SkillFailed, match=r"last felt at \(2\.[012]., -0\.50\)"):
        skill_bench.run(walk_along_wall, distance=10)
    assert skill_bench.truth.pose.x < 4


@pytest.mark.parametrize("seed", range(12))
def test_groping_ends_as_asked_or_says_what_it_felt(seed):
    result = load("groping").run(world="random-surfaces", seed=seed, noise="realistic")
    if result.status == "success":
        assert_as_asked(result)
    else:
        assert result.status == "failure"
        assert any(word in result.reason for word in ("felt", "surface", "touch"))
        assert "convex" not in result.world.shapes[0].name


@pytest.mark.parametrize("lean", [30, 40])
def test_groping_takes_no_door_that_leans_towards_it_for_a_post(lean):
    tip = 1.55 - 0.9 * math.cos(math.radians(lean)), -0.5 + 0.9 * math.sin(math.radians(lean))
    world = {"walls": [[(-2, -0.5), (0.65, -0.5)], [tip, (1.55, -0.5), (5, -0.5)]]}
    assert_as_asked(load("groping").run(world=world))


def test_groping_does_not_back_from_a_door_s_frame_to_the_other_jamb():
    assert_as_asked(load("groping").run(world="random-surfaces", seed=1163, noise="realistic"))


@pytest.mark.parametrize("seed", [10046, 10156])
def test_a_hand_that_has_slid_round_a_pillar_comes_back_to_say_so(seed):
    result = load("groping").run(world="random-surfaces", seed=seed, noise="realistic")
    assert "as a pillar does" in result.reason


def test_a_hand_that_has_squeezed_past_a_jamb_comes_back_the_same_way():
    assert_as_asked(load("groping").run(world="random-surfaces", seed=10020, noise="realistic"))
