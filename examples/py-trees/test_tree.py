from pathlib import Path

from pytest import approx
from tree import create_root

from feelway.missions import load


def test_it_gets_past_the_obstacle_without_touching_it():
    result = load(create_root).run(world="right-wall-obstacle")
    assert (result.status, result.truth.collisions, result.warnings) == ("success", 0, [])
    assert result.blackboard["first_distance"] == approx(0.52, abs=0.01)


def test_it_gives_up_if_the_way_never_clears():
    mock = {"walk_along_wall": "failure", "side_step": "success"}
    result = load(Path(__file__).with_name("tree.py")).run(world="right-wall-obstacle", mock=mock)
    assert result.status == "failure"
    assert [run.skill for run in result.skills].count("side_step") == 7
