import math
from itertools import combinations

import networkx as nx
import pytest
import shapely

from feelway.worlds import load_world
from feelway.worlds.shortest_path import free_regions, shortest_length, shortest_path


def test_on_an_empty_floor_it_is_the_straight_line():
    assert shortest_path(load_world({"goal": [3, 4]}), 0.2).tolist() == [[0, 0], [3, 4]]


def test_round_a_pillar_it_is_two_tangents_and_an_arc():
    world = load_world({"obstacles": [{"circle": {"at": [2, 0], "radius": 0.8}}], "goal": [4, 0]})
    assert shortest_length(world, 0.2) == pytest.approx(2 * math.sqrt(3) + math.pi / 3, rel=1e-3)


@pytest.mark.parametrize(("clearance", "length"), [(0.24, 4), (0.26, None)])
def test_a_door_lets_through_only_what_fits(clearance, length):
    room = [[1, 0.25], [1, 1], [-1, 1], [-1, -1], [1, -1], [1, -0.25]]
    assert shortest_length(load_world({"walls": [room], "goal": [4, 0]}), clearance) == length


def test_a_start_close_to_a_wall_leaves_it_first():
    world = load_world({"walls": [[[0.1, -5], [0.1, 5]]], "goal": [-1, 0]})
    assert shortest_length(world, 0.3) == pytest.approx(1)


def test_there_is_none_without_a_goal_or_to_a_goal_inside_something():
    assert shortest_path(load_world(), 0.2) is None
    box = {"box": {"at": [3, 0], "size": [1, 1]}}
    assert shortest_path(load_world({"obstacles": [box], "goal": [3, 0]}), 0.2) is None


@pytest.mark.parametrize("seed", range(3))
def test_it_equals_dijkstra_on_the_whole_visibility_graph(seed):
    box = {
        "box": {"at": {"uniform": [[1.5, -1], [4.5, 1]]}, "size": [0.3, 1.2], "heading": {"uniform": [0, 1]}}
    }
    world = load_world({"obstacles": [box] * 4, "goal": [6, 0]}, seed)
    room = max(free_regions(shapely.box(-2, -5, 8, 5), world.shapes, 0.2), key=lambda region: region.area)
    corners = [(0, 0), (6, 0), *map(tuple, shapely.get_coordinates(room))]
    shapely.prepare(room)
    graph = nx.Graph()
    pairs = list(combinations(set(corners), 2))
    for pair, seen in zip(pairs, shapely.covers(room, shapely.linestrings(pairs)), strict=True):
        if seen:
            graph.add_edge(*pair, weight=math.dist(*pair))
    assert shortest_length(world, 0.2) == pytest.approx(nx.dijkstra_path_length(graph, (0, 0), (6, 0)))
