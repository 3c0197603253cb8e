"""The G1 under harsh noise, with soft servos, dry friction and arms that feel late by their joints."""

import math

import pytest

from feelway.motion import Side
from feelway.robots import Setup, load_robot
from feelway.robots.controller.mjcf import find_mjcf
from feelway.robots.noise import Noise
from feelway.robots.opening import open_backend
from feelway.worlds import load_world

pytestmark = pytest.mark.skipif(not find_mjcf("unitree_g1/g1.xml"), reason="needs the Menagerie's G1")


def opened(seed, **world):
    robot = load_robot({"extends": "unitree-g1", "arms": {side: {"latency": "20 ms"} for side in Side}})
    drawn = load_world(world)
    return open_backend("mujoco", Setup(robot, drawn, drawn.start, noise=Noise.of("harsh"), seed=seed))


def done(backend, *motions):
    while not all(motion.done for motion in motions):
        backend.advance(backend.robot.time + 0.05)
    return [motion.result() for motion in motions]


def lift_both(backend):
    return done(backend, *(backend.robot.arm(side).lift() for side in Side))


def test_friction_in_the_first_zero_is_no_touch():
    assert [stroke.touch for stroke in lift_both(opened(20002))] == [None, None]


def test_a_soft_straight_arm_comes_to_rest_on_what_it_has_swung_into():
    backend = opened(20001, walls=[{"points": [[-2, -0.52], [2, -0.52]], "thickness": 0}])
    arm = backend.robot.arm(Side.RIGHT)
    lift_both(backend)
    swing = arm.geometry.arc(arm.description.lift[-1][1:], (-0.5, 0.1), (-1.2, 0.1))
    (stroke,) = done(backend, arm.move(swing))
    assert (stroke.touch.link, stroke.touch.point.y) == ("hand", pytest.approx(-0.52, abs=0.015))
    assert arm.touch
    assert 2 < math.hypot(*backend.plant.touching.contacts[Side.RIGHT].force) < 7
    assert backend.truth().peak_force < 25


def test_a_foot_that_lands_late_and_hard_is_no_bump(monkeypatch):
    # Such a landing is felt as about one bump, so with a lower threshold it always would be.
    monkeypatch.setattr("feelway.robots.controller.bump_observer.BUMP", 0.025)
    backend = opened(20007)
    robot = backend.robot
    lift_both(backend)
    steps = list(robot.locomotion.plan(robot.pose.moved(0.17), 0.085))[:2]
    assert done(backend, robot.locomotion.take(steps)) == [None]
