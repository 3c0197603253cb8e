import math

import numpy as np
import pytest
import shapely

from feelway.missions import load
from feelway.motion.vision.frames import Intrinsics, Viewpoint, rays
from feelway.robots.sim.depth_rendering import Renderer
from feelway.worlds import World, load_world

LENS = Intrinsics.of(64, 48, math.radians(87))
CLUTTER = {
    "walls": [
        [[3, -2], [3.5, 2], [-2, 2.5]],
        {"points": [[0, -1], [2, -1.2]], "thickness": 0.2, "height": 0.5},
    ],
    "obstacles": [
        {"circle": {"at": [1.2, 0.3], "radius": 0.2}, "height": 0.3},
        {"circle": {"at": [-1, 0], "radius": 0.3}, "height": 1.4},
        {"box": {"at": [2, 0.4], "size": [0.4, 0.8], "heading": 0.4}, "height": 0.9, "velocity": [0, -0.1]},
        {
            "polygon": [[0.4, 0.8], [1.8, 0.8], [1.8, 2], [0.4, 2]],
            "holes": [[[0.6, 1], [1.6, 1], [1.6, 1.8], [0.6, 1.8]]],
            "height": 0.15,
        },
    ],
}


def depth_by_shapely(world, viewpoint, ray, time):
    end = 20.0 if ray[2] >= 0 else -viewpoint.z / ray[2]
    nearest = math.inf if ray[2] >= 0 else end
    for shape in world.shapes:
        at_top = (shape.height - viewpoint.z) / ray[2]
        first, last = (max(0, at_top), end) if ray[2] < 0 else (0, at_top)
        if first < last:
            line = shapely.LineString([viewpoint[:2] + depth * ray[:2] for depth in (first, last)])
            inside = line.intersection(shape.core_at(time).buffer(shape.radius or 1e-6))
            if not inside.is_empty:
                nearest = min(nearest, inside.distance(shapely.Point(viewpoint[:2])) / np.hypot(*ray[:2]))
    return nearest


@pytest.mark.parametrize(
    ("heading", "tilt", "roll"),
    [(0, 0.7, 0), (1.2, 0.4, 0), (math.pi, 0.0, 0), (-0.5, 1.4, 0), (0.3, 0.9, 0.5)],
)
def test_depths_agree_with_rays_cut_by_shapely(heading, tilt, roll):
    world, viewpoint = load_world(CLUTTER), Viewpoint(0.1, -0.1, 1.2, heading, tilt, roll)
    rendered = Renderer(world).depth(LENS, viewpoint, 3.0, 20.0).ravel()
    directions = rays(LENS, viewpoint).reshape(3, -1).T.astype(float)
    pixels = np.random.default_rng(0).choice(len(rendered), 150, replace=False)
    expected = [depth_by_shapely(world, viewpoint, directions[pixel], 3.0) for pixel in pixels]
    # A pixel on a silhouette may fall on either side of it.
    assert np.isclose(rendered[pixels], expected, rtol=0.01).mean() >= 0.98


def test_a_frame_does_not_depend_on_those_before_it():
    world, random = load_world(CLUTTER), np.random.default_rng(0)
    renderer = Renderer(world)
    for time in np.arange(0, 30, 1.7):
        viewpoint = Viewpoint(-8 + 0.3 * time, -0.7, 1.2, random.uniform(-1, 1), random.choice((0.1, 0.7)))
        depth, afresh = (
            renderer.depth(LENS, viewpoint, time, 3.0),
            Renderer(world).depth(LENS, viewpoint, time, 50),
        )
        assert np.array_equal(np.minimum(depth, 3), np.minimum(afresh, 3))
        depth[:] = 0


def test_an_empty_world_shows_the_floor_below_the_horizon_and_nothing_above():
    depth = Renderer(World()).depth(LENS, Viewpoint(0, 0, 1.2), 0.0, 6.0)
    assert np.isinf(depth[:24]).all()
    assert depth[-1] == pytest.approx(1.2 * LENS.fy / 23.5, rel=1e-5)


@pytest.mark.parametrize(
    "keys",
    [
        {"drops": [{"box": {"at": [2, 0], "size": [1, 1]}}]},
        {"obstacles": [{"box": {"at": [2, 0], "size": [1, 1]}, "bottom": 0.68, "height": 0.72}]},
    ],
)
def test_a_robot_that_looks_walks_round_a_drop_and_a_top_with_no_legs(keys):
    result = load("reactive-walk").run(world=keys | {"goal": [4, 0]})
    assert (result.status, result.truth.fell, result.truth.collisions) == ("success", False, 0)
    assert np.abs(np.array(result.truth.path)[:, 2]).max() > 0.7
