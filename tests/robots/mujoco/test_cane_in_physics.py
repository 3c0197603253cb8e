"""A cane as a real body: against sim, against the truth, and when things go wrong."""

import dataclasses
import math

import numpy as np
import pytest
import shapely

from feelway.formats.errors import InputError
from feelway.formats.recording.reader import read_recording
from feelway.harness.conformance.rig import Log, Rig
from feelway.harness.conformance.staging import open_backend
from feelway.missions import load
from feelway.motion import Pose, Side
from feelway.robots import Posture, RobotError, Setup, load_robot
from feelway.robots.backend import Noise
from feelway.robots.controller import Controller, Hardware
from feelway.robots.controller.cane.model import MOUNT, TIP
from feelway.robots.controller.joints import model_of
from feelway.robots.mujoco.film.replay import Replay
from feelway.robots.mujoco.plant import Humanoid
from feelway.viewer.marks import Stroke
from feelway.viewer.scenery import Scenery
from feelway.worlds import load_world

DEFAULT, G1 = "bonten-maru-ii-cane", "unitree-g1-cane"
WHEELED = {"extends": "wheeled-torso", "name": "wheeled-cane", "arms": {"right": {"cane": {}}}}
ARC = [(0.9 * math.cos(turn), 0.9 * math.sin(turn), 0.0) for turn in np.linspace(-1, 1, 15)]


def holding(world, robot=DEFAULT, backend="mujoco", noise="none", start=None):
    world, log = load_world(world) if isinstance(world, dict) else world, Log()
    setup = Setup(load_robot(robot), world, start or world.start, Noise.of(noise), journal=log)
    rig = Rig(open_backend(backend, setup), setup, log)
    rig.finish(rig.robot.cane.arm.hold_cane())
    return rig


def sweep(rig, path):
    return rig.finish(rig.robot.cane.sweep(path))


def box(near, **keys):
    return {"box": {"at": [near + 1, 0], "size": [2, 4]}, **keys}


def random_stroke(random, rig):
    """An arc on the floor, or a stroke up or down."""
    geometry = rig.robot.cane.geometry
    if random.random() < 0.5:
        tips = random.uniform(0.25, 1.05) * np.exp(1j * np.linspace(*random.uniform(-1.6, 1.6, 2), 14))
        heights = np.zeros(14)
    else:
        tips = np.full(2, random.uniform(0.25, 0.85) * np.exp(1j * random.uniform(-1.6, 1.6)))
        heights = random.permutation((0.04, 1.35))
    level = np.column_stack((tips.real, tips.imag)) + geometry.grip[:2]
    return np.column_stack((rig.robot.pose.to_outer(level), heights))


def facing_something(random, world):
    things = shapely.union_all([shape.outline for shape in (*world.shapes, *world.drops)])
    while True:
        place = shapely.Point(random.uniform(world.bounds[:2], world.bounds[2:]))
        if 0.5 < things.distance(place) < 0.65 and things.convex_hull.contains(place):
            x, y = shapely.shortest_line(things, place).coords[0]
            return Pose(place.x, place.y, math.atan2(y - place.y, x - place.x))


def off_every_thing(world, touch):
    point, height = shapely.Point(touch.point), touch.height
    return min(
        math.hypot(shape.outline.distance(point), max(shape.bottom - height, height - shape.height, 0))
        for shape in world.shapes
    )


@pytest.mark.parametrize(("robot", "seeds"), [(DEFAULT, range(900, 904)), (G1, range(904, 906))])
def test_random_strokes_among_furniture_feel_what_they_feel_on_sim(robot, seeds):
    agreed, apart = [], []
    for seed in seeds:
        world, random = load_world("random-homes", seed), np.random.default_rng(seed)
        start = facing_something(random, world)
        rigs = [holding(world, robot, backend, start=start) for backend in ("sim", "mujoco")]
        for _ in range(10):
            path = random_stroke(random, rigs[0])
            ideal, real = (sweep(rig, path) for rig in rigs)
            agreed.append((bool(ideal.touch), bool(ideal.drop)) == (bool(real.touch), bool(real.drop)))
            if real.touch:
                assert off_every_thing(world, real.touch) < 0.04
            if ideal.touch and real.touch:
                apart.append(math.dist(ideal.touch.point, real.touch.point))
            for rig in rigs:
                assert rig.finish(rig.robot.cane.draw_in()).touch is None, "it has come free"
        assert rigs[1].truth.peak_force <= 12
        assert rigs[1].backend.mishap is None
    # A real cane bends past what it only grazes.
    assert np.mean(agreed) >= 0.9
    assert len(apart) >= len(seeds) * 2
    assert np.median(apart) < 0.03


@pytest.mark.parametrize("robot", [DEFAULT, G1, WHEELED], ids=["default", "g1", "wheeled"])
def test_an_open_floor_gives_no_touch_and_no_drop_while_it_walks_and_turns_with_noise(robot):
    rig, random = holding({}, robot, noise="realistic"), np.random.default_rng(0)
    journey, borne = rig.walk(0.3, 0.0, 0.7), []
    while not journey.done or not borne:
        stroke = sweep(rig, random_stroke(random, rig))
        assert (stroke.touch, stroke.drop) == (None, None)
        assert stroke.ends[stroke.on_floor, 1, 2] == pytest.approx(0.01, abs=0.01)
        borne += stroke.on_floor[stroke.ends[:, 1, 2] < 0.01].tolist()
    assert journey.result() is None
    assert np.mean(borne) > 0.9
    assert 1.0 < rig.truth.peak_force < 3.0, "the floor is counted, and is only lightly pressed"


@pytest.mark.parametrize("height", [0.03, 0.1])
def test_coming_down_on_a_low_box_is_a_touch_and_not_the_floor(height):
    stroke = sweep(holding({"obstacles": [box(0.6, height=height)]}), [(0.9, 0, 0.5), (0.9, 0, 0)])
    assert stroke.touch.height == pytest.approx(height, abs=0.012)
    assert not stroke.on_floor.any()


@pytest.mark.parametrize("path", [[(0.5, 0, 0), (1.2, 0, 0)], [(1.0, 0, 0.3), (1.0, 0, 0)], ARC])
def test_a_drop_is_found_by_a_tip_that_runs_over_its_edge_or_comes_down_in_it(path):
    rig = holding({"drops": [box(0.8)]}, noise="realistic")
    stroke = sweep(rig, path)
    assert stroke.touch is None
    assert 0.78 < stroke.drop.x < (0.85 if path[0][2] == 0 else 1.02)
    assert stroke.ends[stroke.on_floor, 1, 0].max(initial=0) < 0.82
    assert rig.finish(rig.robot.cane.draw_in()).touch is None
    assert not rig.truth.fell


def test_a_wall_with_no_thickness_stops_the_tip_at_full_speed():
    rig = holding({"walls": [{"points": [[0.4, 0.1], [2, 0.1]], "thickness": 0}]})
    touch = sweep(rig, [(1.1, -0.6, 0), (1.1, 0.6, 0)]).touch
    assert touch.point.y == pytest.approx(0.1, abs=0.015)
    assert rig.backend.plant.engine.state.body(TIP).xpos[1] < 0.1
    assert rig.truth.peak_force <= 12


@pytest.mark.parametrize("robot", [DEFAULT, WHEELED], ids=["legs", "wheels"])
@pytest.mark.parametrize(
    ("thing", "tip"),
    [(box(0.6), (0.5, 0, 0.64)), (box(0.75), (0.7, 0, 0)), (box(0.4, bottom=0.79, height=0.82), None)],
    ids=["end on", "on the floor", "drawn in"],
)
def test_a_cane_at_rest_that_is_walked_into_something_gives_way_and_stops_the_walk(robot, thing, tip):
    rig = holding({"obstacles": [thing]}, robot)
    if tip:
        sweep(rig, tip)
    assert rig.finish(rig.walk(0.5)).link == "cane"
    assert rig.backend.plant.cane.peak_force <= 12
    assert (rig.truth.collisions, rig.truth.fell) == (0, False)


def test_it_is_put_away_when_its_arm_is_knocked_from_the_grip():
    ball = {"circle": {"at": [0.17, -0.35], "radius": 0.03}, "bottom": 0.72, "height": 0.76}
    rig = holding({"obstacles": [{**ball, "velocity": [0, 0.05]}]})
    cane = rig.robot.cane
    sweep(rig, (1.0, 0.3, 0.5))
    rig.until(lambda: cane.arm.posture is not Posture.GRIP, "the arm to be touched")
    rig.finish(cane.draw_in())
    state = rig.backend.plant.engine.state
    assert not cane.out
    assert math.dist(state.body(TIP).xpos, state.body(MOUNT).xpos) < 0.01


def test_a_stroke_that_takes_over_from_giving_way_is_guarded_too():
    rig = holding({"obstacles": [{"circle": {"at": [0.6, 0], "radius": 0.02}}]})
    rig.robot.cane.sweep(ARC)
    rig.until(lambda: rig.log.touches, "the first touch")
    assert rig.robot.cane.moving
    assert sweep(rig, ARC[-1]).touch
    assert rig.truth.peak_force <= 12


def test_with_a_dead_force_sensor_the_drives_still_feel_the_floor_and_a_wall():
    faults = [{"dropout": {"sensor": "force", "at": 0, "duration": 60}}]
    rig = holding({"obstacles": [box(0.8)], "faults": faults})
    stroke = sweep(rig, ARC)
    assert stroke.touch.point.x == pytest.approx(0.8, abs=0.02)
    assert stroke.on_floor.any()
    assert rig.truth.peak_force <= 12


def test_a_drifting_force_sensor_ends_in_a_false_touch_and_a_cane_that_points_where_it_did():
    rig = holding({"faults": [{"drift": {"sensor": "force", "rate": 1.0}}]})
    sweep(rig, (0.9, 0, 0.5))
    aim = rig.robot.cane.aim
    rig.wait(4.0)
    rig.backend.stop()
    assert rig.log.touches == ["cane"]
    assert rig.robot.cane.aim[:2] == pytest.approx(aim[:2], abs=0.1)


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda cane: None, "no 'cane'"),
        (lambda cane: cane._replace(aim=(0, 0)), "three numbers"),
        (lambda cane: cane._replace(torque=(0, math.nan, 0)), "gives no number"),
    ],
)
def test_bad_readings_of_a_cane_end_the_run(spoil, complaint):
    class Faulty(Humanoid):
        def read(self):
            readings = super().read()
            return (
                dataclasses.replace(readings, cane=spoil(readings.cane)) if readings.stamp > 0.1 else readings
            )

    setup = Setup(load_robot(DEFAULT), load_world({}), Pose(0, 0, 0))
    with pytest.raises(RobotError, match=complaint):
        Controller(setup, Faulty(setup, model_of(setup.description))).advance(1.0)


def test_a_driver_that_cannot_work_a_cane_is_told_what_it_lacks():
    class Caneless(Humanoid):
        write_cane = Hardware.write_cane

    setup = Setup(load_robot(DEFAULT), load_world({}), Pose(0, 0, 0))
    with pytest.raises(InputError, match=r"Caneless needs a method write_cane\(\)"):
        Controller(setup, Caneless(setup, model_of(setup.description))).advance(1.0)


def test_a_cane_too_heavy_for_its_speed_is_refused():
    with pytest.raises(InputError, match="Lower the cane's 'tip_speed' or 'mass'"):
        load_robot({"extends": DEFAULT, "name": "heavy", "arms": {"right": {"cane": {"mass": 0.5}}}})


@pytest.mark.parametrize("backend", ["sim", "mujoco"])
def test_an_arms_touch_tells_its_height(backend):
    rig = holding({"obstacles": [box(0.42)]}, backend=backend)
    left = rig.robot.arm(Side.LEFT)
    rig.finish(left.lift())
    assert rig.finish(left.move((0.44, 0.17))).touch.height == pytest.approx(0.97, abs=0.015)
    rig = holding({"obstacles": [box(0.3, bottom=0.6, height=0.64)]}, backend=backend)
    touch = rig.finish(rig.walk(0.3))
    assert touch.link == "hand"
    assert 0.6 <= touch.height <= 0.645


@pytest.mark.parametrize("backend", ["sim", "mujoco"])
def test_a_recording_shows_the_cane_where_it_was(backend, tmp_path):
    path = tmp_path / "run.mcap"
    load("touch-navigate").run(robot=DEFAULT, world={}, goal=(3, 0), backend=backend, max_time=6, record=path)
    recording = read_recording(path)
    track, replay = recording.tracks["cane"], Replay(recording, (64, 64))
    time = float(track.times[track.values[:, 3].argmax()])
    tip = Pose(*recording.tracks["body"].at(np.array([time]))[0]).to_outer(track.values[:, 3:5].max(axis=0))
    replay.pose(time)
    assert replay.state.body(TIP).xpos[0] == pytest.approx(tip[0], abs=0.02)
    assert tip[0] > 0.8
    replay.pose(0.0)
    assert math.dist(replay.state.body(TIP).xpos, replay.state.body(MOUNT).xpos) < 1e-6, "it is put away"
    scenery = Scenery(recording, 640)
    inked = [
        sum(isinstance(mark, Stroke) and mark.colour == "ink" for mark in scenery.moment(at))
        for at in (0, time)
    ]
    assert inked[1] == inked[0] + 2, "the shaft and the tip"
