import cmath
import math
from functools import partial

import numpy as np
import pytest
from pytest import approx

from feelway.motion.geometry import Pose
from feelway.motion.touch.drift_check import CheckedDrift
from feelway.motion.touch.drift_ekf import Drift
from feelway.motion.touch.squareness import squareness
from feelway.motion.uncertainty import radius_of_mixture


def lap_of_a_hall(seed, slip, corner=math.pi / 2, sides=5, stretch=0.0, veer=0.0, make=Drift):
    """Walk with a wall 0.47 m to the right. Gives the errors of odometry and the estimate, and the filter."""
    random = np.random.default_rng(seed)
    true = odometry = wall = Pose(0.0, 0.0, 0.0)
    drift = make(odometry)
    for _ in range(sides):
        for move in [(0.125, 0, 0)] * 64 + [(0, 0, corner / 8)] * 8:
            odometry = odometry.moved(*move)
            true = true.moved(*move).moved(*(slip * random.normal(0, (0.003, 0.003, math.radians(0.1)))))
            true = true.moved(stretch * move[0], 0, veer * move[0])
            drift.walk(odometry)
            if move[0] and random.random() < 0.5:
                along = true.relative_to(wall).x
                seen = wall.moved(
                    along + 0.3, -0.47 + slip * random.normal(0, 0.001), math.pi / 2
                ).relative_to(true)
                x, y, facing = odometry.moved(*seen)
                drift.touch(complex(x, y), cmath.rect(1, facing + slip * random.normal(0, 0.05)))
        wall = wall.moved(8, 0, corner)
    return math.dist(odometry[:2], true[:2]), math.dist(drift.frame.moved(*odometry)[:2], true[:2]), drift


def test_walls_take_away_most_of_the_drift():
    by_odometry, corrected = np.mean([lap_of_a_hall(seed, 1.0)[:2] for seed in range(8)], axis=0)
    assert corrected < by_odometry / 2


def test_walls_that_are_not_square_do_no_harm():
    by_odometry, corrected = np.mean(
        [lap_of_a_hall(seed, 1.0, math.radians(72))[:2] for seed in range(8)], axis=0
    )
    assert corrected < 1.2 * by_odometry


def test_true_odometry_is_not_bent_to_fit_walls_that_are_nearly_square():
    assert lap_of_a_hall(0, 0.0, math.radians(89))[:2] == approx((0, 0), abs=1e-9)


@pytest.mark.parametrize("degrees", [-1.0, 0.5])
def test_a_steady_veer_is_learnt_and_the_doubt_holds(degrees):
    by_odometry, corrected, drift = lap_of_a_hall(1, 1.0, sides=2, stretch=0.02, veer=math.radians(degrees))
    assert math.degrees(drift.veer) == approx(degrees, abs=0.1)
    assert corrected < drift.doubt < 0.5 < by_odometry


@pytest.mark.parametrize(("said", "slip"), [(0.0, 0.0), (0.05, 0.05), (0.0, 1.0)])
def test_a_veer_is_learnt_however_good_the_odometry_is_said_to_be(said, slip):
    make = partial(CheckedDrift, error=said)
    by_odometry, corrected, drift = lap_of_a_hall(1, slip, sides=2, veer=math.radians(1), make=make)
    assert corrected < drift.doubt < 0.5 < by_odometry


def test_odometry_that_is_exact_as_said_is_left_alone():
    _, corrected, drift = lap_of_a_hall(0, 0.0, math.radians(87), make=partial(CheckedDrift, error=0.0))
    assert (corrected, drift.doubt) == approx((0, 0), abs=1e-9)


def along_surfaces(drift, surfaces, height=None):
    """Walk along x with true odometry, past surfaces that are so many degrees askew. Gives the error."""
    random = np.random.default_rng(0)
    for places, degrees in surfaces:
        normal = cmath.rect(1, math.radians(90 + degrees))
        for x in places:
            drift.walk(Pose(x, 0.0, 0.0))
            point = complex(places[0], -0.5) + normal * complex(random.normal(0, 0.002), places[0] - x)
            drift.touch(point, normal, height=height)
    return math.hypot(*drift.frame.moved(x, 0.0, 0.0).relative_to(Pose(x, 0.0, 0.0))[:2])


def test_a_hint_from_low_furniture_does_not_bend_good_odometry():
    surfaces = [([0.5, 0.7], 0), ([6.0, 6.2], 3)]
    assert along_surfaces(Drift(Pose(0.0, 0.0, 0.0)), surfaces, height=0.3) < 0.01


@pytest.mark.parametrize(("later_walls", "left_over"), [((7, 9), 1.0), ((7, 8, 10, 12, 14), 0.1)])
def test_a_skew_wall_that_has_passed_for_square_is_doubted_and_then_taken_back(later_walls, left_over):
    along = np.arange(0.0, 1.7, 0.2)
    surfaces = [(along, 0), (4 + along, 5), *((x + along[:3], 0) for x in later_walls)]
    alone, checked = Drift(Pose(0.0, 0.0, 0.0)), CheckedDrift(Pose(0.0, 0.0, 0.0))
    assert along_surfaces(alone, surfaces) > 2 * alone.doubt
    assert along_surfaces(checked, surfaces) < min(checked.doubt, left_over)


def test_with_no_touch_the_doubt_is_that_of_many_simulated_walks():
    random, drift, odometry = np.random.default_rng(0), Drift(Pose(4e6, -3e5, 1.0)), Pose(4e6, -3e5, 1.0)
    stretches, veers = random.normal(0, [[0.017], [math.radians(1.0)]], (2, 4000))
    veers *= random.random(4000) > 0.4
    places, headings = np.zeros(4000, complex) + complex(*odometry.position), np.ones(4000)
    for step in range(90):
        turn = 0.2 * (40 < step < 48)
        odometry = odometry.moved(0.11 * (not turn), 0, turn)
        drift.walk(odometry)
        slips = random.normal(0, 0.0032, 4000) + 1j * random.normal(0, 0.0032, 4000)
        places += 0.11 * (not turn) * (1 + stretches) * np.exp(1j * headings) + slips
        headings += turn + 0.11 * (not turn) * veers + random.normal(0, math.radians(0.1), 4000)
    assert drift.doubt == approx(np.quantile(np.abs(places - complex(*odometry.position)), 0.95), rel=0.07)


@pytest.mark.parametrize(("variances", "radius"), [((1, 1), 2.448), ((4, 0), 2 * 1.96)])
def test_the_radius_of_a_gaussian_is_the_published_one(variances, radius):
    found = radius_of_mixture(np.ones(1), np.zeros(1, complex), np.diag(variances), 0.95)
    assert found == approx(radius, rel=0.03)


def test_squareness_is_a_likelihood_ratio():
    variances, shares = np.full(3, math.radians(4) ** 2), np.full(3, 0.7)
    anyhow = np.random.default_rng(0).uniform(0, math.tau, (20000, 3))
    assert squareness(anyhow, variances, shares).mean() == approx(1, abs=0.05)
    square, skew = squareness(np.radians([[20, 110, 200], [20, 50, 80]]), variances, shares)
    assert square > 10 * skew
