import math
from random import Random

import numpy as np
import pytest
import shapely
from scipy.stats import kstest

from feelway.motion.geometry import Pose, rectangle
from feelway.worlds import load_world
from feelway.worlds.free_space import footprint_at
from feelway.worlds.generators.floor_plans import FloorPlan
from feelway.worlds.loading import open_world
from feelway.worlds.shortest_path import shortest_length

BODY = rectangle(0.26, 0.44)


@pytest.fixture(scope="module")
def wall_rooms():
    return list(map(open_world("random-wall").draw, range(300)))


@pytest.fixture(scope="module")
def buildings():
    return list(map(open_world("random-rooms").draw, range(15)))


def direction(world):
    (x, y), (next_x, next_y) = world.shapes[0].core.coords
    return math.atan2(next_y - y, next_x - x)


def test_the_random_wall_is_evenly_spread_over_its_distances_and_angles(wall_rooms):
    distances = [world.shapes[0].core.distance(shapely.Point(0, -0.17)) for world in wall_rooms]
    for values, low, high in (distances, 0.26, 0.42), (list(map(direction, wall_rooms)), 0, math.pi / 2):
        assert low <= min(values) < max(values) <= high
        assert kstest(values, "uniform", (low, high - low)).pvalue > 0.01


def test_half_of_the_rooms_have_a_post_or_a_box_in_the_way(wall_rooms):
    cluttered = [world for world in wall_rooms if len(world.shapes) == 2]
    assert len(cluttered) == pytest.approx(150, abs=25)
    assert {world.shapes[1].name for world in cluttered} == {"the post", "the box"}
    for world in cluttered:
        wall, centre = world.shapes[0].core, world.shapes[1].core.centroid
        assert 0.5 <= Pose(0, 0, direction(world)).to_inner(centre.coords[0])[0] <= 0.9
        assert wall.distance(centre) == pytest.approx(0.5, abs=0.22)
        assert not world.overlaps(footprint_at(world.start, BODY))


def test_a_building_has_a_far_goal_that_the_robot_can_reach(buildings):
    for world in buildings:
        assert 13**2 <= shapely.Polygon(world.shapes[0].core.coords).area <= 15**2
        assert min(world.clearance(shapely.Point(end[:2])) for end in (world.start, world.goal)) >= 0.5
        assert shortest_length(world, 0.34) >= math.dist(world.start[:2], world.goal[:2]) >= 6


def test_buildings_have_posts_down_to_three_centimetres_and_all_can_be_felt(buildings):
    shapes = [shape for world in buildings for shape in world.shapes]
    assert min(shape.radius for shape in shapes if shape.name == "a post") == 0.015
    assert {"a pillar", "a crate", "a cupboard"} <= {shape.name for shape in shapes}
    assert min(shape.height for shape in shapes) > 1.2


def test_doors_are_as_wide_as_planned_and_down_to_75_centimetres(buildings):
    gaps = []
    for seed, world in enumerate(buildings):
        plan = FloorPlan(Random(f"world {seed}"))
        assert sum(room.area for room in plan.rooms) == pytest.approx(plan.outline.area)
        walls = [shape for shape in world.shapes if "wall" in shape.name]
        for door in plan.doors:
            centre = shapely.Point(door.centre.position)
            gaps.append(2 * min(wall.core.distance(centre) - wall.radius for wall in walls))
            assert gaps[-1] == pytest.approx(door.width)
    assert min(gaps) == pytest.approx(0.75)
    assert np.median(gaps) < 1


def test_a_seed_gives_the_same_building_every_time(buildings):
    assert load_world("random-rooms", seed=3) == buildings[3] != buildings[4]


def test_other_keys_add_to_a_generated_world(buildings):
    world = load_world({"generate": "random-rooms", "faults": [{"slip": {"chance": 0.1}}], "goal": [1, 2]})
    assert (world.shapes, world.start) == (buildings[0].shapes, buildings[0].start)
    assert (world.goal[:2], len(world.faults)) == ((1, 2), 1)
