from math import ceil, dist, inf, nan, pi, radians
from random import Random

import numpy as np
import pytest
import shapely

from feelway.formats.errors import MotionFailed
from feelway.motion.footsteps import Footstep, LandingArea, Stance
from feelway.motion.geometry import Pose, Side, Target, wrap
from feelway.motion.pursuit import steps_along
from feelway.motion.steering import _furthest_share, next_step, steps_to, steps_turning


def random_pose(random, reach):
    return Pose(random.uniform(-reach, reach), random.uniform(-reach, reach), random.uniform(-pi, pi))


def random_area(random):
    width, foot = random.uniform(0.12, 0.3), random.uniform(0.3, 0.8)
    return LandingArea(
        stride=random.uniform(0.02, 0.4),
        min_width=width * random.uniform(foot, 0.97),
        max_width=width * random.uniform(1.1, 2),
        toe_in=random.choice((0, 0.1, 0.5)),
        toe_out=random.uniform(0.1, 1.6),
        stance_width=width,
        foot_length=width * random.uniform(0.6, 2),
        foot_width=width * foot,
    )


def assert_stands_at(stance, target, area):
    for foot, place in zip(stance, Stance.at(target, area.stance_width), strict=True):
        assert foot.relative_to(place) == pytest.approx((0, 0, 0), abs=1e-3)


@pytest.mark.parametrize("facing", [False, True])
def test_any_robot_arrives_from_any_stance_even_one_that_no_step_leads_to(stances, facing):
    random = Random(2)
    for _ in range(150):
        area, right = random_area(random), random_pose(random, 3)
        start = Stance(
            right.moved(random.uniform(-0.2, 0.2), random.uniform(0.1, 0.3), random.uniform(-0.5, 1)), right
        )
        target = right.moved(*random_pose(random, random.choice((0.1, 1.2))))
        steps = steps_along(start, [Target(*target)], area) if facing else steps_to(start, target, area)
        assert_stands_at(stances(start, steps, area)[-1], target, area)


def test_the_furthest_landing_is_the_one_that_a_fine_scan_finds():
    random, found = Random(3), 0
    for _ in range(150):
        area = random_area(random)
        start, change = (random.uniform(-0.1, 0.1), area.stance_width / 2, 0.1), random_pose(random, 0.6)
        stance, feasible = Stance(Pose(0, 1), Pose(0, 0)), []
        for share in np.linspace(0, 1, 201).tolist():
            body = Pose(*(a + share * b for a, b in zip(start, change, strict=True)))
            if not area.refusal(stance, Footstep(Side.LEFT, body.moved(left=area.stance_width / 2))):
                feasible.append(share)
        if feasible:
            found += 1
            assert feasible[-1] - 1e-6 <= _furthest_share(area, start, change) <= feasible[-1] + 0.005
    assert found > 75


@pytest.mark.parametrize("distance", [0.01, 0.15, 0.3, 0.31, 1, -1, 3])
def test_a_straight_walk_takes_the_fewest_steps(rest, area, distance):
    fewest = ceil(abs(distance) / area.stride - 1e-9) + 1
    assert len(steps_to(rest, Pose(distance, 0), area)) == fewest
    if distance > 0:
        assert len(list(steps_along(rest, [Target(distance, 0)], area))) == fewest


def test_a_robot_that_has_arrived_stays_still(rest, area):
    assert next_step(rest, Pose(0.0005, 0), area) is None
    assert next_step(rest, Pose(0.01, 0), area, tolerance=0.02) is None


def test_staggered_feet_with_the_right_midpoint_have_not_arrived(area):
    assert len(steps_to(Stance(Pose(0.05, 0.08), Pose(-0.05, -0.08)), Pose(0, 0), area)) == 2


def test_a_target_with_no_heading_keeps_the_present_one(area, stances):
    start = Stance.at(Pose(0, 0, 2), area.stance_width)
    assert_stands_at(stances(start, steps_to(start, Target(0.3, 0), area))[-1], Pose(0.3, 0, 2), area)


@pytest.mark.parametrize("target", [Pose(nan, 0), Pose(0, inf), Pose(0, 0, nan), Pose(1e9, 0)])
def test_an_absurd_target_is_refused(rest, area, target):
    with pytest.raises(MotionFailed):
        steps_to(rest, target, area)
    with pytest.raises(MotionFailed):
        list(steps_along(rest, [Target(*target)], area))


@pytest.mark.parametrize("degrees", [10, -90, 180, -180, 270, -725])
def test_a_turn_goes_the_way_asked_and_stays_on_the_spot(rest, area, stances, degrees):
    bodies = np.array([stance.body for stance in stances(rest, steps_turning(rest, radians(degrees), area))])
    assert np.unwrap(bodies[:, 2])[-1] == pytest.approx(radians(degrees), abs=1e-3)
    assert np.hypot(*bodies[:, :2].T).max() < 0.03


def test_a_long_walk_faces_along_the_route_and_keeps_to_it(rest, area, stances):
    facing = stances(rest, steps_along(rest, [Target(0, 4, 0)], area))
    assert len(facing) < 0.6 * len(steps_to(rest, Pose(0, 4), area))
    assert all(abs(wrap(s.body.heading - pi / 2)) < radians(10) for s in facing if 0.5 < s.body.y < 3.5)
    assert max(abs(stance.body.x) for stance in facing) < 0.04
    assert_stands_at(facing[-1], Pose(0, 4), area)


def test_a_short_walk_does_not_turn(rest, area):
    assert {step.pose.heading for step in steps_along(rest, [Target(-0.3, 0.2)], area)} == {0}


def test_a_curve_is_walked_at_three_quarters_of_full_stride_or_more(rest, area, stances):
    angles = np.linspace(0, 2 * pi, 200)
    circle = [Target(1.5 * np.sin(angle), 1.5 - 1.5 * np.cos(angle)) for angle in angles]
    bodies = [stance.body for stance in stances(rest, steps_along(rest, circle, area, 0.1))]
    assert max(abs(dist(body.position, (0, 1.5)) - 1.5) for body in bodies) < 0.1
    assert 0.9 < len(bodies) / (3 * pi / area.stride) < 4 / 3


def test_a_patrol_along_one_line_visits_every_waypoint_in_order(rest, area, stances):
    xs = [2, 1, 3, 3, 0, 2]
    bodies = iter(stances(rest, steps_along(rest, [Target(x, 0) for x in xs], area, 0.1)))
    for x in (2, 1, 3, 0, 2):
        assert any(dist(stance.body.position, (x, 0)) <= 0.1 for stance in bodies)


@pytest.mark.parametrize("tolerance", [0.03, 0.1, 0.3])
def test_every_waypoint_of_a_tangled_route_is_passed_within_the_tolerance(rest, area, stances, tolerance):
    random = np.random.default_rng(9)
    for size in (0.1, 0.3, 1.0) * 15:
        route = np.cumsum(random.uniform(-size, size, (6, 2)), axis=0)
        steps = steps_along(rest, [Target(*point) for point in route.tolist()], area, tolerance)
        track = shapely.LineString([stance.body.position for stance in stances(rest, steps)])
        assert shapely.distance(track, shapely.points(route)).max() <= tolerance
