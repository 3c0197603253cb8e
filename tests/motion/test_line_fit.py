"""The reference values are those of docs/methods/groping.md."""

from math import degrees, radians

import numpy as np
import pytest
from pytest import approx

from feelway.motion import Pose, Side
from feelway.motion.geometry import wrap
from feelway.motion.line_fit import fit_line, longest_straight
from feelway.skills.groping import Wall

ORIGIN = Pose(0, 0, 0)


def stroke(distance, bearing):
    """21 points over 0.2 m of a wall."""
    return Pose(0, 0, bearing).to_outer(np.column_stack((np.full(21, distance), np.linspace(-0.1, 0.1, 21))))


def turn_to_follow(line, side=Side.RIGHT):
    return degrees(Wall(line.distance, line.bearing, ORIGIN, side).frame.heading)


def test_the_reference_wall():
    x = np.linspace(0.1, 0.3, 21)
    line = fit_line(np.column_stack((x, 0.57735 * x - 0.40415)))
    assert line.distance == approx(0.35, abs=1e-4)
    assert degrees(line.bearing) == approx(-60, abs=0.01)
    assert turn_to_follow(line) == approx(30, abs=0.01)
    assert line.residual < 1e-8


@pytest.mark.parametrize("bearing", range(-165, 181, 15))
def test_a_wall_is_found_at_every_bearing(bearing):
    line = fit_line(stroke(0.35, radians(bearing)))
    assert line.distance == approx(0.35)
    assert wrap(line.bearing - radians(bearing)) == approx(0, abs=1e-9)


@pytest.mark.parametrize(("bearing", "printed", "correct"), [(-60, 150, 30), (-110, 20, -20)])
def test_the_turn_is_right_where_the_printed_one_is_not(bearing, printed, correct):
    points = stroke(0.35, radians(bearing))
    slope = np.polyfit(*points.T, 1)[0]
    assert 90 - degrees(np.arctan(-1 / slope)) == approx(printed)
    assert turn_to_follow(fit_line(points)) == approx(correct)
    assert turn_to_follow(fit_line(points * (1, -1)), Side.LEFT) == approx(-correct)


def test_a_noisy_front_wall_defeats_the_printed_regression_but_not_this_one():
    strokes = stroke(0.35, 0) + np.random.default_rng(0).normal(0, 0.002, (4000, 21, 2))
    distances, bearings, residuals = np.array([fit_line(points) for points in strokes]).T
    assert np.percentile(np.degrees(np.abs(bearings)), (50, 95)) == approx((0.28, 0.81), rel=0.05)
    assert np.median(np.abs(distances - 0.35)) == approx(0.0003, rel=0.1)
    assert np.mean(residuals**2) == approx(0.002**2 * 19 / 21, rel=0.03)
    x, y = (strokes - strokes.mean(axis=1, keepdims=True)).T
    printed = 90 - np.degrees(np.abs(np.arctan((x * y).sum(axis=0) / (x * x).sum(axis=0))))
    assert np.percentile(printed, (50, 95)) == approx((11, 73), rel=0.1)


def test_the_fit_is_the_least_singular_direction():
    for points in np.random.default_rng(1).normal(0, 1, (50, 9, 2)):
        _, sizes, (_, normal) = np.linalg.svd(points - points.mean(axis=0))
        line = fit_line(points)
        assert line.distance == approx(abs(normal @ points.mean(axis=0)))
        assert line.residual == approx(sizes[1] / 3)


def test_a_track_round_a_corner_gives_its_longer_side():
    short, long = np.linspace((0, 0.05), (0, 0), 6), np.linspace((0, 0), (0.2, 0), 21)
    assert longest_straight(np.vstack((short[:-1], long)), 0.005) == approx(long)
    assert longest_straight(long, 0.005) == approx(long)
    assert len(longest_straight(np.zeros((3, 2)), 0.005)) == 3
