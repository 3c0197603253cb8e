import math

import numpy as np
import pytest
from pytest import approx

from feelway.motion.geometry import Pose, Target, wrap
from feelway.motion.vision.arcs import published_path, shortest_path

START = Pose(0, 0, 0)


def dubins_length(goal, radius):
    """The optimum over all six words, by Shkel and Lumelsky's closed forms."""
    d, bearing = math.hypot(goal.x, goal.y) / radius, math.atan2(goal.y, goal.x)
    lengths = []
    for mirror in (1, -1):
        a, b = -mirror * bearing, mirror * (goal.heading - bearing)
        sa, sb, ca, cb, cab = math.sin(a), math.sin(b), math.cos(a), math.cos(b), math.cos(a - b)
        angle = math.atan2(cb - ca, d + sa - sb)
        square = 2 + d * d - 2 * cab + 2 * d * (sa - sb)
        lengths.append((angle - a) % math.tau + math.sqrt(max(square, 0)) + (b - angle) % math.tau)
        if square <= 16:
            middle = math.tau - math.acos(1 - square / 8)
            first = (angle - a + middle / 2) % math.tau
            lengths.append(first + middle + (b - a - first + middle) % math.tau)
        if (square := d * d - 2 + 2 * cab + 2 * d * (sa + sb)) >= 0:
            angle = math.atan2(-ca - cb, d + sa + sb) - math.atan2(-2, math.sqrt(square))
            lengths.append((angle - a) % math.tau + math.sqrt(square) + (angle - b) % math.tau)
    return radius * min(lengths)


def random_goals(nearest, furthest, count):
    random = np.random.default_rng(1)
    for distance, bearing, heading in random.uniform(
        (nearest, -math.pi, -math.pi), (furthest, math.pi, math.pi), (count, 3)
    ):
        yield Pose(distance * math.cos(bearing), distance * math.sin(bearing), heading)


@pytest.mark.parametrize(
    ("goal", "turns", "length"), [(Pose(3, 2, 0), (1, -1), 3.6435), (Pose(3, 2, math.pi / 2), (1, 1), 3.7009)]
)
def test_both_rules_give_the_reference_paths(goal, turns, length):
    for path in (published_path(START, goal, 0.5), shortest_path(START, Target(*goal), 0.5)):
        assert tuple(np.sign((path.first_turn, path.last_turn))) == turns
        assert path.length == approx(length, abs=1e-4)


@pytest.mark.parametrize(
    ("goal", "published", "best"),
    [
        (Pose(3, 0.1, math.pi / 2), 6.4588, 3.3179),
        (Pose(0.2, 0.4, 0), None, 3.5888),
        (Pose(1, 0.5, -math.pi / 2), None, 3.8562),
    ],
)
def test_the_best_of_four_mends_the_published_rule(goal, published, best):
    path = published_path(START, goal, 0.5)
    assert (path and path.length) == (published and approx(published, abs=1e-4))
    assert shortest_path(START, Target(*goal), 0.5).length == approx(best, abs=1e-4)


def test_three_arcs_can_be_shorter_than_the_best_of_four():
    assert dubins_length(Pose(1, 0.5, -math.pi / 2), 0.5) == approx(3.8017, abs=1e-4)


@pytest.mark.parametrize(
    ("band", "shares"),
    [
        ((0, 2), (78.5, 11.9, 5.4)),
        ((2, 4), (22.8, 11.6, 7.0)),
        ((4, 10), (0, 4.5, 2.4)),
        ((10, 20), (0, 1.3, 0.7)),
    ],
)
def test_how_often_the_published_rule_goes_wrong(band, shares):
    outcomes = []
    for goal in random_goals(*band, 6000):
        path, best = published_path(START, goal, 1.0), dubins_length(goal, 1.0)
        length = path.length if path else 0.0
        outcomes.append((path is None, length > 1.01 * best, length > best + math.pi))
    for found, share in zip(np.mean(outcomes, axis=0), np.array(shares) / 100, strict=True):
        # The reference is a sample too, of 3,000. This is three standard errors of the difference.
        pooled = (2 * found + share) / 3
        assert found == approx(share, abs=3 * math.sqrt(pooled * (1 - pooled) * (1 / 3000 + 1 / 6000)))


@pytest.mark.parametrize("radius", [0.0, 0.3, 1.0])
def test_a_path_ends_at_its_goal_and_so_do_its_steps(radius):
    start = Pose(1, -2, 2.5)
    for number, goal in enumerate(random_goals(0, 4, 60)):
        target = Target(*goal) if number % 2 else Target(goal.x, goal.y)
        path = shortest_path(start, target, radius)
        assert path.end[:2] == approx(goal[:2], abs=1e-7)
        assert target.heading is None or wrap(path.end.heading - goal.heading) == approx(0, abs=1e-7)
        assert path.advance(100, 100) == approx(path.end, abs=1e-7)
        assert path.points(np.array([path.length]))[0] == approx(complex(*goal[:2]), abs=1e-7)
        step = path.advance(0.2, 0.3).relative_to(start)
        assert math.hypot(step.x, step.y) <= 0.2 + 1e-9
        assert abs(step.heading) <= 0.3 + 1e-9


def test_far_goals_are_reached_by_the_optimal_path():
    for goal in random_goals(4, 10, 200):
        assert shortest_path(START, Target(*goal), 1.0).length == approx(dubins_length(goal, 1.0))


@pytest.mark.parametrize("distance", [0.0, 2.0])
def test_a_goal_dead_ahead_needs_no_turn(distance):
    start = Pose(1, 1, 0.7)
    path = shortest_path(start, Target(*start.moved(distance)), 0.5)
    assert (path.turning, path.length) == approx((0, distance), abs=1e-6)


@pytest.mark.parametrize("radius", [0.05, 0.5])
def test_the_way_to_a_place_is_as_short_as_with_the_best_final_heading(radius):
    random, headings = np.random.default_rng(0), np.linspace(-math.pi, math.pi, 90)
    for x, y, heading in random.uniform(-1, 1, (30, 3)) * (1.5, 1.5, math.pi):
        start = Pose(0.1, 0.2, heading)
        path = shortest_path(start, Target(x, y), radius)
        assert path.end.position == approx((x, y))
        if math.dist((x, y), start.position) > 2 * radius:
            best = min(shortest_path(start, Target(x, y, each), radius).length for each in headings)
            assert path.length == approx(best, abs=1e-3)
