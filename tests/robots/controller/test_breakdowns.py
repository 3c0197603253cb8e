"""When its sensors or servos fail, the controller holds position and ends the run with an error."""

import dataclasses
import math

import numpy as np
import pytest

from feelway.missions import load
from feelway.motion import Side
from feelway.motion.steering import steps_to
from feelway.robots import MotionFailed, RobotError, Setup, load_robot
from feelway.robots.controller import Contact, Controller
from feelway.robots.controller.model import HumanoidModel
from feelway.robots.mujoco.plant import Humanoid
from feelway.worlds import World

#: The first foot is in the air.
MID_STEP = 1.1


class Faulty(Humanoid):
    """The simulated robot, with its readings passed through `spoil` from `at` until `until`."""

    def __init__(self, setup, spoil, at=MID_STEP, until=math.inf):
        super().__init__(setup, HumanoidModel(setup.description))
        self.spoil, self.span, self.written, self.closed = spoil, (at, until), [], 0

    def write(self, targets):
        self.written.append(targets.copy())
        super().write(targets)

    def read(self):
        readings = super().read()
        return self.spoil(readings) if self.span[0] <= self.engine.time < self.span[1] else readings

    def close(self):
        self.closed += 1


def walking(spoil, **span):
    setup = Setup(load_robot(), World(), World().start)
    hardware = Faulty(setup, spoil, **span)
    controller = Controller(setup, hardware)
    robot = controller.robot
    walk = robot.legs.walk(steps_to(robot.legs.committed, robot.pose.moved(1.0), robot.legs.area))
    return controller, hardware, walk


def changed(**fields):
    return lambda readings: dataclasses.replace(readings, **fields)


def unplugged(*_):
    raise OSError("no carrier")


def nan_at_the_knee(readings):
    readings.angles[3] = math.nan
    return readings


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda readings: None, "have not answered for 0.05 s"),
        (changed(stamp=0.0), "have not answered"),
        (unplugged, "no carrier"),
        (nan_at_the_knee, "encoder of left_knee gives no number"),
        (changed(angles=np.zeros(3)), "3 angles for 21 joints"),
        (changed(angular_velocity=(0.0, math.inf, 0.0)), "inertial sensor"),
        (
            changed(contacts={Side.LEFT: Contact("hand", np.zeros(3), np.full(3, math.nan))}),
            "left arm's force",
        ),
    ],
)
def test_a_sensor_that_fails_in_mid_step_leaves_the_robot_standing(spoil, complaint):
    controller, hardware, walk = walking(spoil)
    lift = controller.robot.arm("right").lift()
    with pytest.raises(RobotError, match=f"{complaint}.*holds its position"):
        controller.advance(10.0)
    for motion in (walk, lift):
        with pytest.raises(MotionFailed, match=complaint):
            motion.result()
    assert np.isfinite(hardware.written).all()
    assert np.abs(np.diff(hardware.written, axis=0)).max() < 0.05
    stopped_at = hardware.pose()
    for _ in range(200):
        hardware.wait()
    assert hardware.pose() == pytest.approx(stopped_at, abs=0.001)
    assert stopped_at.x < 0.1
    assert hardware.place()[2] == pytest.approx(0.518, abs=0.005)
    with pytest.raises(MotionFailed, match="the robot has stopped"):
        controller.robot.arm("left").lift()


def test_a_few_lost_samples_are_ridden_out():
    controller, _, walk = walking(lambda readings: None, until=MID_STEP + 0.04)
    controller.advance(2.0)
    assert not walk.done


def test_servos_that_do_not_answer_end_the_run_at_once():
    controller, hardware, _ = walking(changed())
    controller.advance(0.2)
    hardware.write = unplugged
    with pytest.raises(RobotError, match=r"servos do not answer \(no carrier\)"):
        controller.advance(10.0)
    assert controller.robot.time < 0.22


def test_a_driver_that_cannot_connect_is_closed():
    setup = Setup(load_robot(), World(), World().start)
    hardware = Faulty(setup, changed())
    hardware.connect = unplugged
    with pytest.raises(RobotError, match="cannot connect to the robot: no carrier"):
        Controller(setup, hardware)
    assert hardware.closed == 1


def test_closing_in_mid_step_puts_the_foot_down_first():
    controller, hardware, _ = walking(changed())
    controller.advance(MID_STEP)
    assert max(hardware.sole(side)[3] for side in Side) > 0.01
    controller.close()
    controller.close()
    assert max(hardware.sole(side)[3] for side in Side) < 0.001
    assert hardware.closed == 1


def test_a_mission_ends_as_an_error(monkeypatch):
    def open_faulty(name, setup):
        return Controller(setup, Faulty(setup, nan_at_the_knee))

    monkeypatch.setattr("feelway.missions.running.runner.open_backend", open_faulty)
    result = load("steer").run(goal=(1, 0))
    assert (result.status, result.exit_code, result.truth) == ("error", 3, None)
    assert "left_knee gives no number" in result.reason
