"""The simulated cane, against the world's shapes looked at point by point."""

import math

import numpy as np
import pytest
import shapely
from pytest import approx

from feelway.formats.errors import InputError, SkillFailed
from feelway.harness import SkillBench
from feelway.robots import load_robot
from feelway.skills import skill

ROBOT = "bonten-maru-ii-cane"


@skill(uses=("arms", "cane"))
async def wave(robot, paths: list):
    await robot.cane.arm.hold_cane()
    return [await robot.cane.sweep(path) for path in paths]


def gap(world, points):
    """From these points (N, xyz) to the nearest shape."""
    level, gaps = shapely.points(points[:, :2]), []
    for shape in world.shapes:
        beside = np.maximum(shapely.distance(shape.core, level) - shape.radius, 0)
        gaps.append(np.hypot(beside, points[:, 2] - points[:, 2].clip(shape.bottom, shape.height)).min())
    return min(gaps)


@pytest.mark.parametrize("seed", range(6))
def test_it_passes_through_nothing_and_places_each_touch_on_a_surface(seed):
    random = np.random.default_rng(seed)
    things = [
        {"box": {"at": [1.2, y], "size": [0.8, 0.3], "heading": y}, "bottom": z, "height": z + 0.005}
        for y, z in random.uniform((-0.5, 0.2), (0.5, 1.1), (2, 2)).tolist()
    ]
    things += [{"circle": {"at": [0.8, random.uniform(-0.4, 0.4)], "radius": 0.003}, "height": 0.5}]
    paths = random.uniform((0.6, -0.6, 0.05), (1.2, 0.6, 1.2), (12, 3)).tolist()
    with SkillBench(robot=ROBOT, world={"obstacles": things, "walls": [[[0, 0.55], [2, 0.55]]]}) as bench:
        strokes = bench.run(wave, paths=paths)
        assert any(stroke.touch for stroke in strokes)
        for stroke in strokes:
            free = stroke.ends[:-1:2] if stroke.touch else stroke.ends[::2]
            if len(free):
                assert gap(bench.world, np.linspace(free[:, 0], free[:, 1], 60).reshape(-1, 3)) > 0.005
            if touch := stroke.touch:
                assert gap(bench.world, np.array([(*touch.point, touch.height)])) < 0.015
        assert bench.truth.peak_force <= 12


def test_noise_in_the_wrench_blurs_where_along_the_shaft_a_touch_is():
    post, misses = {"circle": {"at": [0.8, 0], "radius": 0.01}, "height": 0.4}, []
    for seed in range(20):
        with SkillBench(robot=ROBOT, world={"obstacles": [post]}, noise="realistic", seed=seed) as bench:
            (stroke,) = bench.run(wave, paths=[[[1, -0.4, 0], [1, 0.4, 0]]])
            misses.append(stroke.touch.point.x - 0.8)
    assert 0.005 < np.std(misses) < 0.03


def test_with_a_dead_sensor_the_wrist_stalls_and_cannot_tell_where():
    world = {
        "obstacles": [{"circle": {"at": [0.6, 0], "radius": 0.02}}],
        "faults": [{"dropout": {"sensor": "force"}}],
    }
    with SkillBench(robot=ROBOT, world=world) as bench:
        (stroke,) = bench.run(wave, paths=[[[1, -0.4, 0.6], [1, 0.4, 0.6]]])
        assert stroke.touch.point.x == approx(1, abs=0.02)
        assert stroke.ends[-1, 1, 1] < 0


def test_a_cane_that_is_walked_into_something_stops_the_walk():
    @skill(uses=("arms", "cane", "legs"))
    async def lance(robot):
        await robot.cane.arm.hold_cane()
        await robot.cane.sweep((1.0, 0.0, 0.5))
        return await robot.locomotion.go_to(robot.pose.moved(2.0))

    with SkillBench(robot=ROBOT, world={"walls": [[[1.5, -1], [1.5, 1]]]}) as bench:
        touch = bench.run(lance)
        assert (touch.link, touch.point.x, touch.height) == (
            "cane",
            approx(1.5, abs=0.01),
            approx(0.5, abs=0.01),
        )
        assert bench.truth.pose.x < 0.6


@pytest.mark.parametrize(("path", "complaint"), [([1, 0, -0.1], "no lower"), ([100, 0, 50], "out of reach")])
def test_a_path_that_makes_no_sense_is_refused(path, complaint):
    with SkillBench(robot=ROBOT) as bench, pytest.raises(SkillFailed, match=complaint):
        bench.run(wave, paths=[path])


@pytest.mark.parametrize(
    ("arms", "complaint"),
    [
        ({"left": {"cane": {}}}, "only one arm"),
        ({"right": {"cane": {"length": "70 cm"}}}, "at least 0.79 m"),
        ({"right": {"cane": {"min_length": "1.5 m"}}}, "less than its 'length'"),
        ({"right": {"cane": {"grip": [-0.5, 0, -1]}}}, "within its joint ranges"),
        ({"right": {"cane": {"stiffness": 2000}}}, "max_force"),
    ],
)
def test_a_cane_that_cannot_be_worked_is_refused(arms, complaint):
    with pytest.raises(InputError, match=complaint):
        load_robot({"extends": ROBOT, "arms": arms})


def test_the_hand_holds_it_on_the_body_s_midline_on_either_side():
    for side in ("left", "right"):
        x, y, _ = load_robot({"extends": "bonten-maru-ii", "arms": {side: {"cane": {}}}}).cane_geometry().grip
        assert (x, y) == approx((math.sin(math.radians(35)) * (0.22 + math.sqrt(0.25**2 - 0.17**2)), 0))
