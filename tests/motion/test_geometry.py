import math

import numpy as np
import pytest
import shapely
from pytest import approx

from feelway.motion import Pose, Side
from feelway.motion.distances import (
    as_complex,
    as_pairs,
    box_clearance,
    from_box,
    from_segment,
    inside_frame,
    outside_frame,
)
from feelway.motion.geometry import rectangle, wrap, wrap_all


def matrix(pose):
    cos, sin = math.cos(pose.heading), math.sin(pose.heading)
    return np.array(((cos, -sin, pose.x), (sin, cos, pose.y), (0, 0, 1)))


def test_poses_compose_as_homogeneous_matrices_do():
    for one, other in np.random.default_rng(0).uniform(-7, 7, (200, 2, 3)):
        frame, pose = Pose(*one), Pose(*other)
        assert matrix(frame.moved(*pose)) == approx(matrix(frame) @ matrix(pose))
        assert matrix(pose.relative_to(frame)) == approx(np.linalg.inv(matrix(frame)) @ matrix(pose))
        outer = (matrix(frame) @ (pose.x, pose.y, 1))[:2]
        assert frame.to_outer(pose.position) == approx(outer)
        assert frame.to_inner(outer) == approx(pose.position)
        assert as_pairs(outside_frame(as_complex([pose.position]), frame))[0] == approx(outer)
        assert as_pairs(inside_frame(as_complex([outer]), frame))[0] == approx(pose.position)


@pytest.mark.parametrize(
    ("turns", "wrapped"), [(0, 0), (0.5, 0.5), (-0.5, 0.5), (0.75, -0.25), (-7.25, -0.25)]
)
def test_angles_wrap_to_the_half_turn_that_includes_pi(turns, wrapped):
    assert wrap(turns * math.tau) == approx(wrapped * math.tau)
    assert wrap_all([turns * math.tau]) == approx([wrapped * math.tau])


def test_left_is_positive_and_rectangles_run_counter_clockwise():
    assert (Side.LEFT.sign, Side.LEFT.other.sign) == (1, -1)
    assert shapely.LinearRing(rectangle(2, 1)).is_ccw
    assert shapely.Polygon(rectangle(2, 1)).bounds == (-1, -0.5, 1, 0.5)


@pytest.fixture
def segments():
    ends = np.random.default_rng(1).uniform(-1, 1, (2000, 2, 2))
    ends[:100, 1] = ends[:100, 0]
    ends[100:200, 1, 0] = ends[100:200, 0, 0]
    return ends


def test_distances_from_segments_are_shapelys(segments):
    start, end = as_complex(segments).T
    gap, share = from_segment(np.complex128(0.3 - 0.2j), start, end - start)
    assert np.abs(gap) == approx(shapely.distance(shapely.linestrings(segments), shapely.Point(0.3, -0.2)))
    assert start + share * (end - start) + gap == approx(0.3 - 0.2j)


def test_distances_from_a_box_are_shapelys(segments):
    box, (start, end) = shapely.box(-0.4, -0.2, 0.4, 0.2), as_complex(segments).T
    distances = shapely.distance(shapely.linestrings(segments), box)
    assert box_clearance(start, end, np.array(0.4), np.array(0.2)) == approx(
        np.where(distances, distances, -1)
    )
    points = shapely.points(segments[:, 0])
    signed = shapely.distance(points, box.exterior) * np.where(shapely.contains(box, points), -1, 1)
    assert from_box(start, 0.4, 0.2) == approx(signed)
