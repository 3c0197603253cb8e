"""What an arm feels by a skin, a wrist or its joints, and how late, against each simulator's truth."""

import dataclasses
import math

import numpy as np
import pytest
from pytest import approx

from feelway.formats.errors import InputError
from feelway.formats.journal import Journal
from feelway.missions import load
from feelway.motion import Side
from feelway.motion.steering import steps_to
from feelway.robots import RobotError, Setup, load_robot
from feelway.robots.controller import Controller, Wrench
from feelway.robots.controller.joints import model_of
from feelway.robots.mujoco.plant import Legless
from feelway.robots.noise import Noise
from feelway.robots.opening import open_backend
from feelway.worlds import load_world

SENSING = ["skin", "wrist", "joints"]
on_both = pytest.mark.parametrize("backend", ["sim", "mujoco"])
by_each = pytest.mark.parametrize("sensing", SENSING)
AHEAD = {"walls": [{"points": [[0.38, -2], [0.38, 2]]}]}
REACH = (0.44, -0.17)


def robot_with(extends="bonten-maru-ii", legs=False, **keys):
    """Arms on a stand, which are quick to simulate."""
    own = {"extends": extends, "arms": {"left": keys, "right": keys}}
    return load_robot(own if legs else own | {"legs": None})


def opened(backend, robot, noise="none", **world):
    drawn = load_world(world)
    return open_backend(backend, Setup(robot, drawn, drawn.start, noise=Noise.of(noise), seed=1))


def done(backend, motion):
    while not motion.done:
        backend.advance(backend.robot.time + 0.05)
    return motion.result()


def reached(backend, goal=REACH):
    arm = backend.robot.arm(Side.RIGHT)
    assert done(backend, arm.lift()).touch is None
    return done(backend, arm.move(goal))


@on_both
@by_each
def test_a_late_arm_finds_a_wall_and_slides_on_it_within_its_max_force(backend, sensing):
    backend = opened(backend, robot_with(sensing=sensing, latency="20 ms"), "harsh", **AHEAD)
    touch = reached(backend).touch
    assert (touch.link, touch.point.x) == ("hand", approx(0.38, abs=0.01))
    assert touch.normal.x < -0.85
    slid = done(backend, backend.robot.arm(Side.RIGHT).slide((0, -0.08)))
    assert slid.ending == "done"
    assert slid.hands[:, 0] == approx(0.35, abs=0.01)
    assert 3 < backend.truth().peak_force < 12


@on_both
def test_an_arm_that_does_not_slow_for_its_latency_strikes_too_hard(backend, monkeypatch):
    def peak():
        simulator = opened(backend, robot_with(latency="60 ms"), **AHEAD)
        assert reached(simulator).touch
        return simulator.truth().peak_force

    assert peak() < 12
    for module in ("sim", "controller"):
        monkeypatch.setattr(f"feelway.robots.{module}.arm.slowed", lambda robot, side, course: course)
    backend = opened(backend, robot_with(latency="60 ms"), **AHEAD)
    arm = backend.robot.arm(Side.RIGHT)
    done(backend, arm.lift())
    arm.move(REACH)
    backend.advance(backend.robot.time + 2)
    assert backend.truth().peak_force > 15


@by_each
def test_a_simulated_driver_gives_only_what_the_sensor_would_and_that_late(sensing):
    def history(latency):
        robot = robot_with(sensing=sensing, latency=latency)
        world = load_world(
            {"obstacles": [{"box": {"at": [0.09, -0.17], "size": [0.1, 0.1]}, "height": 0.52}]}
        )
        plant = Legless(Setup(robot, world, world.start), model := model_of(robot))
        Controller(plant._setup, plant)
        plant.engine.targets[model.arms[Side.RIGHT].named[0]] = -0.1
        return [plant.wait() or plant.read() for _ in range(40)]

    prompt, late = history(0), history("20 ms")
    assert bool(prompt[-1].contacts) == (sensing == "skin")
    assert bool(prompt[-1].wrenches) == (sensing == "wrist")
    for early, delayed in zip(prompt[:-4], late[4:], strict=True):
        assert delayed.angles == approx(early.angles)
        assert delayed.contacts.keys() == early.contacts.keys()
        assert np.array([*delayed.wrenches.values()]) == approx(np.array([*early.wrenches.values()]))
        assert sensing != "joints" or delayed.torques == approx(early.torques)


@on_both
@by_each
def test_only_a_wrist_is_numb_to_a_post_at_the_forearm(backend, sensing):
    post = {"circle": {"at": [0.2, -0.42], "radius": 0.02}}
    backend = opened(backend, robot_with(sensing=sensing), obstacles=[post])
    arm = backend.robot.arm(Side.RIGHT)
    assert reached(backend).touch is None
    turns = np.linspace(0, -1.5, 30)
    swing = arm.move(np.column_stack((0.44 * np.cos(turns), 0.44 * np.sin(turns) - 0.17)))
    backend.advance(backend.robot.time + 6)
    if sensing == "wrist":
        assert "right arm collided" in str(backend.mishap)
    else:
        touch = swing.result().touch
        # Without a wrist's joints, a push this near the hand gives much the same torques as one on it.
        assert touch.link == "forearm" or (sensing, touch.link) == ("joints", "hand")
        assert math.dist(touch.point, (0.2, -0.42)) < (0.03 if sensing == "skin" else 0.15)
        assert backend.truth().peak_force < 12


@on_both
@by_each
def test_an_arm_zeroes_its_sensor_while_it_is_free(backend, sensing):
    # An error of the joints' torques seems a larger force on a folded arm.
    drift = {"drift": {"sensor": "force", "rate": 0.07 if sensing == "joints" else 0.25}}
    faults = [{"bias": {"sensor": "force", "offset": "8 N"}}, drift]
    backend = opened(backend, robot_with(sensing=sensing), faults=faults, **AHEAD)
    arm = backend.robot.arm(Side.RIGHT)
    while backend.robot.time < 16:
        assert done(backend, arm.lift()).touch is None
        assert done(backend, arm.lower()).touch is None
    touch = reached(backend).touch
    assert touch.point.x == approx(0.38, abs=0.01)
    assert touch.normal.x < -0.85


@by_each
def test_mujoco_stages_a_false_touch(sensing):
    backend = opened("mujoco", robot_with(sensing=sensing), faults=[{"false_touch": {"chance": 1}}])
    arm = backend.robot.arm(Side.RIGHT)
    strokes = [done(backend, fold()) for fold in (arm.lift, arm.lift, arm.lower, arm.lift)]
    assert sum(stroke.ending == "touch" for stroke in strokes) >= 2
    assert backend.truth().peak_force == 0


def test_joints_feel_nothing_of_a_walk_though_the_masses_are_wrong():
    backend = opened("mujoco", robot_with(legs=True, sensing="joints", latency="20 ms"), "harsh")
    robot = backend.robot
    shares = backend.plant.engine.model.body_mass[1:12] / model_of(robot.description).model.body_mass[1:12]
    assert 0.02 < shares.std() < 0.1
    lift = robot.arm(Side.RIGHT).lift()
    assert (
        done(backend, robot.legs.walk(steps_to(robot.legs.committed, robot.pose.moved(0.4), robot.legs.area)))
        is None
    )
    assert done(backend, lift).forces.max() < 3


@on_both
def test_a_late_cane_with_an_offset_finds_a_wall_within_its_max_force(backend):
    robot = robot_with("bonten-maru-ii-cane", legs=True, sensing="joints", latency="20 ms")
    world = {
        "walls": [{"points": [[0.9, -2], [0.9, 2]]}],
        "faults": [{"bias": {"sensor": "force", "offset": 4}}],
    }
    backend = opened(backend, robot, "harsh", **world)
    robot = backend.robot
    assert done(backend, robot.arm(Side.RIGHT).hold_cane()).touch is None
    assert done(backend, robot.cane.sweep((0.7, 0.3, 0.5))).touch is None
    assert done(backend, robot.cane.sweep((1.2, 0, 0.5))).touch.point.x == approx(0.9, abs=0.04)
    assert backend.truth().peak_force < 12


class Driver(Legless):
    """A simulated robot with a skin, whose readings are then changed."""

    def __init__(self, **fields):
        world, robot = load_world(AHEAD), robot_with()
        super().__init__(Setup(robot, world, world.start), model_of(robot))
        self.fields = fields

    def read(self):
        return dataclasses.replace(super().read(), **self.fields)


@pytest.mark.parametrize("sensing", ["wrist", "joints"])
def test_a_driver_that_gives_contacts_is_believed_whatever_the_description_says(sensing):
    class Warned(Journal):
        def warning(self, time, text, node=""):
            warnings.append(text)

    warnings, driver = [], Driver(speeds=None)
    setup = dataclasses.replace(driver._setup, description=robot_with(sensing=sensing), journal=Warned())
    assert reached(Controller(setup, driver)).touch.point.x == approx(0.38, abs=0.01)
    assert [f"'sensing: {sensing}'" in text for text in warnings] == [True, True]


@pytest.mark.parametrize(
    ("fields", "told"),
    [
        ({"wrenches": {Side.LEFT: Wrench((0, math.nan, 0), (0, 0, 0))}}, "left wrist's sensor"),
        ({"wrenches": {Side.LEFT: Wrench((0, 0), (0, 0, 0))}}, "three numbers of force"),
        ({"speeds": np.zeros(2)}, "'speeds' should be 6 numbers"),
    ],
)
def test_raw_values_that_make_no_sense_stop_the_robot(fields, told):
    driver = Driver(**fields)
    with pytest.raises(RobotError, match=told):
        Controller(driver._setup, driver).advance(0.1)


@pytest.mark.parametrize(
    "keys", [{"sensing": "whiskers"}, {"latency": "-1 ms"}, {"latency": 20}, {"latency": "2 m"}]
)
def test_a_bad_sensing_or_latency_is_refused(keys):
    with pytest.raises(InputError, match=next(iter(keys))):
        robot_with(**keys)


def test_the_bundled_robots_say_what_they_sense_and_defaults_leave_a_digest_alone():
    g1 = load_robot("unitree-g1-cane")
    assert ([arm.sensing for arm in g1.arms.values()], g1.cane.sensing) == (["joints", "joints"], "wrist")
    assert not {"sensing", "latency"} & load_robot().model_dump(mode="json")["arms"]["left"].keys()
    late = robot_with(sensing="Wrist", latency="20 ms")
    assert load_robot(late.model_dump(mode="json", exclude_none=True)).arms == late.arms


def test_a_late_arm_that_reaches_out_fast_into_a_wall_stays_within_its_max_force():
    result = load("groping").run(
        world="random-wall",
        seed=20004,
        robot=robot_with(legs=True, latency="20 ms"),
        backend="mujoco",
        noise="harsh",
        max_time=20,
    )
    assert 3 < result.truth.peak_force < 12
