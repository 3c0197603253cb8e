import math

import numpy as np
import pytest
import shapely
from pytest import approx

from feelway.motion.distances import as_pairs
from feelway.motion.routes import Berth, along, find_route

BERTH = Berth(0.3, 0.55)


def walls(*polylines):
    return np.concatenate([along(np.array(corners, dtype=complex), 0.02) for corners in polylines])


def room(route, points):
    return shapely.LineString(as_pairs(route)).distance(shapely.MultiPoint(as_pairs(points)))


def route_among(points, goal, start=0j, tolerance=0.25):
    return find_route(points, start, goal, BERTH, tolerance)


@pytest.mark.parametrize("goal", [3.33 + 1.27j, -900 + 400j, 0.01j, 0j])
def test_open_floor_is_crossed_in_a_straight_line(goal):
    route = route_among(np.empty(0, dtype=complex), goal)
    assert (route[0], route[-1]) == (0, goal)
    assert np.abs(np.diff(route)).sum() == approx(abs(goal), rel=0.005)


@pytest.mark.parametrize("bearing", [0, 0.4, 2, -math.pi / 2])
def test_a_post_dead_ahead_is_passed_widely_on_the_right(bearing):
    ahead = np.exp(1j * bearing)
    route = route_among(np.array([2 * ahead]), 4 * ahead)
    assert (route / ahead).imag.min() < -0.45
    assert room(route, np.array([2 * ahead])) > 0.45
    assert np.abs(np.diff(route)).sum() < 4.25


@pytest.mark.parametrize(("width", "passable"), [(0.68, True), (0.58, False)])
def test_a_door_is_passed_through_its_middle_if_the_body_fits(width, passable):
    points = walls([2 + 1j, 2 + 2j, -1 + 2j, -1 - 2j, 2 - 2j, 2 + (1 - width) * 1j])
    route = route_among(points, 4 + 0j)
    assert (route is not None) == passable
    assert not passable or room(route, points) >= width / 2 - 0.03


def test_the_search_widens_to_get_out_of_a_deep_pocket():
    points = walls([-9 + 1j, 1 + 1j, 1 - 1j, -9 - 1j])
    route = route_among(points, 3 + 0j)
    assert route.real.min() < -9.3
    assert room(route, points) >= 0.3


def test_a_goal_in_a_closed_room_has_no_route():
    assert route_among(walls([2 + 1j, 4 + 1j, 4 - 1j, 2 - 1j, 2 + 1j]), 3 + 0j) is None


def test_a_goal_against_a_wall_is_approached_within_the_tolerance():
    points = walls([2 + 3j, 2 - 3j])
    assert route_among(points, 1.85 + 0j)[-1] == approx(1.7, abs=0.06)
    assert route_among(points, 1.85 + 0j, tolerance=0.1) is None


def test_a_start_against_a_wall_may_leave_it():
    points = walls([0.16 + 3j, 0.16 - 3j])
    assert room(route_among(points, -1 + 2j), points) == approx(0.16, abs=0.01)


def test_random_clutter_has_a_route_whenever_shapely_finds_room():
    random = np.random.default_rng(0)
    fence = walls([-1 - 1.5j, 5 - 1.5j, 5 + 1.5j, -1 + 1.5j, -1 - 1.5j])

    def joined(points, radius):
        solid = shapely.MultiPoint(as_pairs(points)).buffer(radius)
        ends = shapely.MultiPoint([(0, 0), (4, 0)])
        return any(
            part.contains(ends)
            for part in shapely.get_parts(shapely.box(-0.7, -1.5 + radius, 4.7, 1.5 - radius) - solid)
        )

    outcomes = set()
    for _ in range(25):
        posts = random.uniform(0.7, 3.3, 22) + 1j * random.uniform(-1.5, 1.5, 22)
        route = route_among(np.append(posts, fence), 4 + 0j)
        outcomes.add(route is None)
        if route is None:
            assert not joined(posts, 0.335)
        else:
            assert room(route, posts) > 0.28
    assert outcomes == {True, False}
