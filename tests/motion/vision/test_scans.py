import cmath
import math

import numpy as np
import pytest
from pytest import approx
from scipy.cluster.hierarchy import fclusterdata

from feelway.motion.distances import as_pairs
from feelway.motion.vision.clusters import LINK, cluster
from feelway.motion.vision.floor import segment
from feelway.motion.vision.frames import DepthFrame, Intrinsics, Viewpoint
from feelway.motion.vision.memory import SPACING, Outline
from feelway.motion.vision.scans import each_towards, scan_frame

POSTS = [{"circle": {"at": [2 * math.cos(i), 2 * math.sin(i)], "radius": 0.15}} for i in range(6)]


def scattered(count, seed):
    return np.random.default_rng(seed).uniform(-3, 3, (count, 2)) @ (1, 1j)


@pytest.mark.parametrize("heading", [0, 2, math.pi, -3, 20])
def test_pixels_are_placed_where_the_pinhole_model_has_them(photographer, heading):
    frame = photographer(obstacles=POSTS)(0.3, -0.2, heading, noise=1)
    pixels, (x, y, _) = segment(frame), frame.offsets()
    places = pixels.range * np.exp(1j * pixels.direction)
    np.testing.assert_allclose(places, x + 1j * y, atol=1e-5)


@pytest.mark.parametrize("heading", [0.1, 2, 3.1, -3, 20])
def test_each_bearing_is_blocked_where_its_ray_meets_a_round_room(photographer, heading):
    corners = [[2 * math.cos(angle), 2 * math.sin(angle)] for angle in np.linspace(0, math.tau, 200)]
    scan = scan_frame(photographer(walls=[corners])(0.5, 0, heading))
    directions = heading + np.linspace(-0.6, 0.6, 50)
    ranges = np.sqrt(4 - (0.5 * np.sin(directions)) ** 2) - 0.5 * np.cos(directions)
    assert scan.towards(0.5 + np.exp(1j * directions)).blocked_from == approx(ranges, abs=0.01)
    assert np.isinf(scan.towards(0.5 - np.exp(1j * directions)).blocked_from).all()


@pytest.mark.parametrize("missing", [0, -1, np.nan, np.inf, -np.inf])
def test_a_frame_with_no_readings_shows_nothing(missing):
    frame = DepthFrame(np.full((40, 64), missing, np.float32), Intrinsics.of(64, 40, 1.5), Viewpoint(0, 0, 1))
    scan = scan_frame(frame)
    assert (len(scan.points), len(scan.beyond), scan.clear_to.max()) == (0, 0, 0)


def test_several_scans_of_any_resolution_answer_together_as_each_does_alone(photographer):
    take = photographer(obstacles=POSTS)
    frames = [take(0.1 * i, 0, i) for i in range(3)]
    frames.append(DepthFrame(frames[0].depth[::2, ::2], Intrinsics.of(64, 40, 1.5), frames[0].viewpoint))
    scans, points = [scan_frame(frame) for frame in frames], scattered(300, 0)
    together = np.array(each_towards(scans, points))
    for row, scan in enumerate(scans):
        assert np.array_equal(together[:, row], scan.towards(points))


@pytest.mark.parametrize("seed", range(5))
def test_points_in_the_order_of_a_scan_cluster_by_single_linkage(seed):
    random = np.random.default_rng(seed)
    points = (2 + 0.3 * (random.random(200) < 0.3) + random.normal(0, 0.03, 200)) * np.exp(
        np.arange(200) / 40j
    )
    labels = fclusterdata(as_pairs(points), LINK, "distance")
    assert set(map(frozenset, cluster(points))) == {frozenset(points[labels == label]) for label in labels}


@pytest.mark.parametrize("known", [0, 20, 500, 5000])
@pytest.mark.parametrize(("asked", "spread"), [(0, 1), (30, 0.1), (30, 1), (600, 1)])
def test_clearance_is_the_distance_to_the_nearest_point(photographer, known, asked, spread):
    outline, places = Outline(), spread * scattered(asked, 1).reshape(3, asked // 3)
    outline.update(scan_frame(photographer()()), scattered(known, 2))
    expected = np.abs(places[..., None] - outline.points).min(axis=-1, initial=0.4)
    assert outline.clearance(places, 0.4) == approx(expected)


def test_each_square_keeps_the_point_that_was_seen_from_nearest(photographer):
    scan, points = scan_frame(photographer()()), cmath.rect(1, 2) + scattered(2000, 3) / 10
    expected = {
        (math.floor(point.real / SPACING), math.floor(point.imag / SPACING)): point
        for point in sorted(points, key=abs, reverse=True)
    }
    outline = Outline()
    outline.update(scan, points)
    assert set(outline.points) == set(expected.values())
