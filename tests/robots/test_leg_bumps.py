"""Legs and a trunk feel what they walk into, and nothing else."""

import dataclasses
import math

import numpy as np
import pytest
from pytest import approx

from feelway.harness import SkillBench
from feelway.missions import load
from feelway.motion import Pose
from feelway.robots import Bump, RobotError
from feelway.robots.controller.mjcf import find_mjcf
from feelway.skills import SkillFailed
from feelway.skills.walking import walk

#: Each one's face is at x = 0.4. Then the part that meets it, and the heights between which it does.
THINGS = {
    "low box": ({"height": 0.1}, "foot", (0.0, 0.1)),
    "sofa": ({"height": 0.45, "material": "rubber-sponge"}, "leg", (0.2, 0.45)),
    "table": ({"bottom": 0.66, "height": 0.76}, "body", (0.6, 0.9)),
}
HUMANOIDS = ["bonten-maru-ii", "unitree-g1"]


def opened(robot="bonten-maru-ii", backend="mujoco", **settings):
    if robot == "unitree-g1" and not find_mjcf("unitree_g1/g1.xml"):
        pytest.skip("no Menagerie")
    return SkillBench(robot=robot, backend=backend, on_collision="continue", noise="realistic", **settings)


def finish(bench, motion):
    while not motion.done:
        bench.wait(0.2)
    return motion.result()


@pytest.mark.parametrize("thing", THINGS)
@pytest.mark.parametrize(
    ("robot", "backend"), [(HUMANOIDS[0], "sim"), *((name, "mujoco") for name in HUMANOIDS)]
)
def test_it_stops_on_its_feet_and_says_where_the_thing_is(robot, backend, thing, request):
    keys, part, (lowest, highest) = THINGS[thing]
    with opened(robot, backend) as bench:
        bench.box((0.7, 0), (0.6, 2), **keys)
        bump = finish(bench, bench.robot.locomotion.go_to(Pose(1, 0)))
        assert isinstance(bump, Bump)
        assert bump.part.endswith(part)
        # A trunk is taken to fill its description's box, and the G1 has a slim waist.
        assert bump.point.x == approx(0.4, abs=0.1 if part == "body" else 0.06)
        assert lowest <= bump.height <= highest
        assert bump.normal.x < -0.85
        drift = math.dist(bench.truth.pose[:2], bench.robot.pose[:2])
        bench.run(walk, distance=-0.1)
        assert (bench.truth.collisions, bench.truth.fell) == (1, False)
    if (robot, thing) == ("unitree-g1", "sofa"):
        why = "its knee meets the sofa as a foot lands, so it recoils 20 ms late and ends 2.7 cm off"
        request.applymarker(pytest.mark.xfail(strict=True, reason=why))
    assert drift < 0.02


@pytest.mark.parametrize("backend", ["sim", "mujoco"])
@pytest.mark.parametrize("way", [(-1, 0), (0, 1)])
def test_a_walk_backwards_or_sideways_fails_saying_what_it_met(backend, way):
    with opened(backend=backend) as bench:
        bench.box(tuple(np.multiply(way, 0.48)), (0.4, 0.4), height=0.2)
        with pytest.raises(SkillFailed, match=r"met something near \(.*\), about 0\.\d+ m above the floor"):
            bench.run(walk, distance=0.5 * way[0], left=0.5 * way[1])
        bench.wait(1)
        assert (bench.truth.collisions, bench.truth.fell) == (1, False)


@pytest.mark.parametrize(
    ("body", "part"), [("torso", "body"), ("left_thigh", "left leg"), ("left_shin", "left leg")]
)
def test_a_known_force_is_found_where_it_acts(body, part):
    with opened() as bench:
        journey = bench.robot.locomotion.go_to(Pose(0.3, 0))
        bench.wait(1.1)
        state = bench._open()[0].plant.engine.state.body(body)
        place, state.xfrc_applied[:3] = state.xipos.copy(), (-80, 0, 0)
        bench.wait(0.05)
        state.xfrc_applied[:] = 0
        bump = finish(bench, journey)
    assert bump.part == part
    assert (bump.point.y, bump.height) == approx(place[1:], abs=0.08)
    assert bump.normal == approx((-1, 0), abs=0.15)


@pytest.mark.parametrize("robot", HUMANOIDS)
def test_a_robot_whose_masses_are_not_as_described_feels_no_bump_in_walking(robot):
    with opened(robot) as bench:
        masses = bench._open()[0].plant.engine.model.body_mass
        masses *= np.random.default_rng(0).normal(1, 0.05, len(masses))
        for move in ((0.3, 0, 0), (-0.1, 0.08, 0.6)):
            assert finish(bench, bench.robot.locomotion.go_to(bench.robot.pose.moved(*move))) is None


def test_a_blow_on_a_hand_is_a_touch_and_no_bump():
    with opened() as bench:
        bench.wall(0.6)
        arm = bench.robot.arm("right")
        finish(bench, arm.lift())
        finish(bench, arm.move((0.35, -0.17)))
        assert finish(bench, bench.robot.locomotion.go_to(Pose(0.7, 0))).link == "hand"
        assert bench.truth.peak_force > 20


@pytest.mark.parametrize("spoilt", [{"torques": np.zeros(3)}, {"acceleration": (0, 0, math.nan)}])
def test_unsound_readings_stop_the_robot(spoilt, monkeypatch):
    with opened() as bench:
        plant = bench._open()[0].plant
        read = plant.read
        monkeypatch.setattr(plant, "read", lambda: dataclasses.replace(read(), **spoilt))
        with pytest.raises(RobotError, match=rf"'{next(iter(spoilt))}' should be \d+ numbers"):
            bench.wait(0.1)


def test_samples_that_go_missing_are_no_bump(monkeypatch):
    with opened() as bench:
        plant, random = bench._open()[0].plant, np.random.default_rng(0)
        read = plant.read
        monkeypatch.setattr(plant, "read", lambda: (read(), None)[int(random.random() < 0.05)])
        assert finish(bench, bench.robot.locomotion.go_to(Pose(0.3, 0))) is None
        monkeypatch.undo()


@pytest.mark.parametrize("thing", THINGS)
def test_touch_navigate_maps_what_it_bumps_into_and_goes_round(thing):
    world = {
        "obstacles": [{"box": {"at": [1.3, 0.1], "size": [0.6, 0.8]}, **THINGS[thing][0]}],
        "goal": [2.5, 0],
    }
    result = load("touch-navigate").run(world=world, on_collision="continue")
    assert result.status == "success"
    assert math.dist(result.truth.pose[:2], (2.5, 0)) < 0.05
    assert result.truth.collisions <= 5
    assert result.truth.collisions or thing == "table"
