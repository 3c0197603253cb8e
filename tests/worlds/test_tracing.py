import math

import numpy as np
import pytest
import shapely
from scipy.ndimage import gaussian_filter
from shapely import affinity

from feelway.worlds import staircases
from feelway.worlds.tracing import trace_solids


def cells_of(geometry, side):
    y, x = np.mgrid[:side, :side] + 0.5
    return shapely.contains_xy(geometry, x, y)


def exact_outline(solid):
    y, x = np.nonzero(solid)
    return shapely.union_all(shapely.box(x, y, x + 1, y + 1))


def edges_of(polygon):
    return np.diff(shapely.get_coordinates(polygon.exterior), axis=0)


@pytest.mark.parametrize("blur", [0, 0.6, 1, 2, (3, 0.5)])
def test_no_face_moves_more_than_a_cell_and_no_cell_is_lost(blur):
    random = np.random.default_rng(7)
    for _ in range(8):
        shades = gaussian_filter(random.normal(size=(24, 24)), blur)
        solid = shades > np.quantile(shades, random.uniform(0.15, 0.85))
        traced = shapely.MultiPolygon(trace_solids(solid))
        assert traced.is_valid
        faces = traced.boundary.segmentize(0.25), exact_outline(solid).boundary.segmentize(0.5)
        assert shapely.hausdorff_distance(*faces) <= 1 + 1e-9
        y, x = np.nonzero(solid)
        assert shapely.distance(traced, shapely.points(x + 0.5, y + 0.5)).max() <= 0.5


@pytest.mark.parametrize("degrees", [2, 5, 10, 20, 30, 37, 45, 60, 83])
def test_a_slanted_face_is_straight_and_where_it_was_before_it_became_cells(degrees):
    block = affinity.rotate(shapely.box(30.3, 60.1, 230, 200), degrees)
    (traced,) = trace_solids(cells_of(block, 260))
    longest = sorted(edges_of(traced).tolist(), key=lambda edge: -math.hypot(*edge))[:4]
    for x, y in longest:
        assert math.hypot(x, y) > 125
        assert (math.degrees(math.atan2(y, x)) - degrees + 45) % 90 - 45 == pytest.approx(0, abs=0.15)
    # At 45° every step is alike, so the cells do not show where within √½ the face was.
    assert traced.symmetric_difference(block).area / block.length < (0.36 if degrees == 45 else 0.15)


@pytest.mark.parametrize("degrees", [3, 20, 40, 45, 70])
def test_a_slanted_wall_one_cell_thick_is_one_unbroken_wall(degrees):
    thickness = max(math.cos(math.radians(degrees)), math.sin(math.radians(degrees)))
    wall = affinity.rotate(shapely.box(10, 60, 110, 60 + thickness), degrees)
    (traced,) = trace_solids(cells_of(wall, 120))
    assert len(edges_of(traced)) <= 10
    assert traced.area == pytest.approx(wall.area, rel=0.15)


def test_level_faces_stay_exact_on_both_sides_of_a_one_cell_step():
    solid = np.zeros((20, 100), bool)
    solid[:10], solid[10, 50:] = True, True
    (traced,) = trace_solids(solid)
    assert traced.equals(exact_outline(solid))


def test_a_level_face_stays_exact_where_a_slope_leaves_it():
    ramp = shapely.Polygon([(0, 0), (100, 0), (100, 40), (50, 10), (0, 10)])
    (traced,) = trace_solids(cells_of(ramp, 100))
    assert traced.boundary.covers(shapely.LineString([(0, 10), (49, 10)]))


@pytest.mark.parametrize("size", [(1, 1), (1, 5), (2, 2), (30, 1)])
@pytest.mark.parametrize("inverted", [False, True])
def test_small_things_and_small_holes_stay_exact(size, inverted):
    solid = np.pad(np.ones(size, bool), 2) ^ inverted
    (traced,) = trace_solids(solid)
    assert traced.equals(exact_outline(solid))


def test_each_hole_belongs_to_the_solid_just_round_it():
    solid = np.ones((1, 1), bool)
    for layer in range(6):
        solid = np.pad(solid, 2, constant_values=layer % 2)
    assert shapely.MultiPolygon(trace_solids(solid)).equals(exact_outline(solid))


def test_a_speckled_image_is_refused(monkeypatch):
    monkeypatch.setattr(staircases, "MAX_CORNERS", 100)
    with pytest.raises(ValueError, match="200 corners, and the limit is 100"):
        trace_solids(np.indices((10, 10)).sum(axis=0) % 2 == 0)
