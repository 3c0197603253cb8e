import math
import pickle
from random import Random

import numpy as np
import pytest
import shapely

from feelway.formats.errors import InputError
from feelway.motion.geometry import Pose, rectangle
from feelway.worlds import load_world
from feelway.worlds.free_space import footprint_at

BODY = rectangle(0.26, 0.44)


def clutter(seed, count=40):
    random = Random(seed)

    def place():
        return [random.uniform(-3, 3), random.uniform(-3, 3)]

    forms = [
        {"circle": {"at": place(), "radius": random.uniform(0.01, 0.5)}}
        if random.random() < 0.5
        else {"box": {"at": place(), "size": [random.uniform(0.1, 1.5), 0.4], "heading": random.random()}}
        for _ in range(count)
    ]
    return load_world({"obstacles": forms, "walls": [{"points": [place(), place()], "thickness": 0.1}]})


def test_edges_near_misses_no_edge_within_reach():
    world, random = clutter(1), Random(2)
    for _ in range(50):
        x, y, reach = random.uniform(-3, 3), random.uniform(-3, 3), random.uniform(0.1, 1)
        gaps = shapely.distance(world.edges.segments(), shapely.Point(x, y)) - world.edges.radius
        near = world.edges_near(x, y, reach)
        assert set(map(tuple, world.edges.a[gaps <= reach])) <= set(map(tuple, near.a))
        assert len(near) < len(world.edges) / 2


def test_a_moving_shape_is_near_only_while_it_passes():
    world = load_world({"obstacles": [{"circle": {"at": [10, 0], "radius": 0.1}, "velocity": [-1, 0]}]})
    assert [len(world.edges_near(0, 0, 1, *period)) for period in ((0, 5), (5, 15), (12, 20))] == [0, 1, 0]
    assert world.clearance(shapely.Point(0, 0), time=9) == pytest.approx(0.9)
    assert world.top_speed == 1


def test_clearance_is_the_distance_to_the_nearest_shape():
    world, random = clutter(3), Random(4)
    for _ in range(50):
        point = shapely.Point(random.uniform(-8, 8), random.uniform(-8, 8))
        gap = min(shape.core.distance(point) - shape.radius for shape in world.shapes)
        assert world.clearance(point) == pytest.approx(max(gap, 0))


def test_an_empty_floor_is_clear_everywhere():
    world = load_world()
    assert (world.clearance(shapely.Point(0, 0)), world.top_speed, len(world.edges)) == (math.inf, 0, 0)


def test_a_solid_start_is_refused_at_its_line_with_the_nearest_free_pose(world_file):
    world = load_world(world_file("obstacles:\n  - box: {at: [0.2, 0], size: [2, 9]}\nstart: [0, 0, 0]\n"))
    with pytest.raises(InputError) as caught:
        world.check_start(world.start, BODY)
    assert str(caught.value) == (
        "world.yaml:3:8: at the start 0,0,0deg the robot would be inside obstacle 1. "
        "The nearest free pose is --start=-0.95,0,0deg"
    )


@pytest.mark.parametrize("seed", range(4))
def test_no_pose_on_a_grid_is_free_and_much_nearer_than_the_one_suggested(seed):
    world = clutter(seed, 70)
    start = Pose(*world.shapes[5].core.centroid.coords[0], 0.4)
    free = world.nearest_free(start, BODY)
    assert not world.overlaps(footprint_at(free, BODY))
    distance = math.dist(free[:2], start[:2])
    for x, y in np.mgrid[-1:1:15j, -1:1:15j].reshape(2, -1).T * distance:
        if math.hypot(x, y) < distance - 0.02:
            assert world.clearance(footprint_at(Pose(start.x + x, start.y + y, 0.4), BODY)) < 0.025


def test_a_world_too_small_for_the_robot_says_so():
    cell = [[-0.1, -0.1], [0.1, -0.1], [0.1, 0.1], [-0.1, 0.1]]
    world = load_world({"walls": [[*cell, cell[0]]], "extent": cell})
    with pytest.raises(InputError, match="fits nowhere"):
        world.check_start(world.start, BODY)


def test_a_world_survives_pickling():
    world = clutter(5)
    gap = world.clearance(shapely.Point(9, 9))
    assert pickle.loads(pickle.dumps(world)).clearance(shapely.Point(9, 9)) == gap
