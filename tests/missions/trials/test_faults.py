"""Each fault that a world can declare, by what it does to a run."""

import math

import pytest

from feelway.missions import load

WALL = {"walls": [[[-2, -0.5], [2, -0.5]]]}


def run(tree, fault, world=None, seed=0):
    return load({"tree": tree}).run(world={**(world or {}), "faults": [fault]}, seed=seed)


def test_a_skill_fails_as_often_as_its_chance_says():
    world = {"faults": [{"skill_failure": {"skill": "walk", "chance": 0.25}}]}
    trial = load({"tree": "walk"}).trial(200, world=world, jobs=0)
    assert trial.interval[0] < 0.75 < trial.interval[1]
    assert [failure.reason for failure in trial.failures] == ["an injected fault (chance 0.25)"]


def test_a_slip_moves_the_robot_and_not_its_odometry():
    tree, slip = [{"walk": 0.5}, {"set": {"believed": "$pose"}}], {"slip": {"chance": 1, "distance": "3 cm"}}
    result = run(tree, slip)
    assert result.blackboard["believed"] == pytest.approx((0.5, 0, 0))
    assert 0.005 < math.dist(result.truth.pose[:2], (0.5, 0)) < 0.3
    assert result == run(tree, slip) != run(tree, slip, seed=1)


def test_drifting_odometry_errs_at_its_rate():
    result = run({"walk": 1.0}, {"drift": {"sensor": "odometry", "rate": "2 mm/s"}})
    assert result.truth.pose.y == pytest.approx(0.002 * result.sim_time, rel=0.2)


def test_a_false_touch_or_a_drifting_force_is_felt_on_an_empty_floor():
    assert load({"tree": "search_wall"}).run().status == "failure"
    for fault in ({"false_touch": {"chance": 1}}, {"drift": {"sensor": "force", "rate": "1 N/s"}}):
        result = run("search_wall", fault)
        assert result.truth.peak_force == 0
        assert result.reason != load({"tree": "search_wall"}).run().reason


def test_an_arm_presses_harder_while_its_force_sensor_is_out():
    later, now = (run("search_wall", {"dropout": {"sensor": "force", "at": at}}, WALL) for at in (100, 0))
    assert later.status == "success"
    assert now.truth.peak_force > 2 * later.truth.peak_force > 0
