from math import sqrt

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import expm

from feelway.motion.haptic.admittance import Admittance, Mode, Tuning, discretise

PERIOD = 1 / 1700


def pushed(torques, joint=None):
    """The joint, and its (mode, stiffness, damping, speed) after each torque."""
    joint, states = joint or Admittance(Tuning(), PERIOD), []
    for torque in torques:
        joint.step(torque)
        states.append((joint.mode, joint.stiffness, joint.damping, joint.speed))
    return joint, states


def ramp(to, rate, hold=0.0):
    return [*np.linspace(0, to, round(abs(to) / rate / PERIOD)), *[to] * round(hold / PERIOD)]


@pytest.mark.parametrize("ratio", [0.3, 1 - 1e-9, 1.0, 1 + 1e-9, 1.05, 1.25, 400])
@pytest.mark.parametrize("period", [PERIOD, 0.01, 1.0])
def test_the_step_is_the_matrix_exponential_at_any_damping(ratio, period):
    damping = 2 * ratio * sqrt(10 * 0.1)
    exact = expm(np.array(((0, 1, 0), (-100, -damping / 0.1, 10), (0, 0, 0))) * period)
    assert discretise(0.1, damping, 10, period) == approx((*exact[:2, :2].ravel(), *exact[:2, 2]), abs=1e-10)


def test_a_light_push_stays_in_the_service_mode():
    joint, states = pushed(ramp(0.5, 1, hold=2))
    assert {state[:2] for state in states} == {(Mode.SERVICE, 10)}
    assert joint.deflection == approx(0.05, abs=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_firm_slow_push_is_followed(sign):
    joint, states = pushed(ramp(sign, 1, hold=2))
    assert {state[0] for state in states} == {Mode.SERVICE, Mode.FOLLOWING}
    assert joint.deflection == approx(sign * 0.159, abs=1e-3)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_blow_softens_the_joint_then_damps_it_and_then_passes(sign):
    blow = ramp(sign, 10)
    joint, rising = pushed(blow)
    assert rising[-1][:3] == (Mode.IMPACT, 0.5, approx(2.5 * sqrt(0.5 * 0.1)))
    _, falling = pushed(blow[::-1], joint)
    assert falling[-1][2] == approx(2.5 + 1.2 * 10, rel=0.01)
    _, after = pushed([0.0] * 5000, joint)
    assert after[-1][:2] == (Mode.SERVICE, 10)
    assert abs(joint.deflection) < 1e-4


def test_any_torque_leaves_the_joint_within_its_floors_and_its_speed():
    torques = np.repeat(np.random.default_rng(0).uniform(-4.5, 4.5, 40), 100)
    _, states = pushed(torques.tolist(), Admittance(Tuning(), PERIOD, top_speed=2.0))
    stiffness, damping, speed = np.array([state[1:] for state in states]).T
    assert stiffness.min() == 0.5
    assert stiffness.max() <= 10
    assert damping.min() > 0.4
    assert np.abs(speed).max() == 2.0


def test_sensor_noise_is_no_impact():
    _, states = pushed(np.random.default_rng(0).normal(0, 0.0045, 5000).tolist())
    assert {state[0] for state in states} == {Mode.SERVICE}


def test_a_stronger_joint_moves_alike_under_a_stronger_torque():
    torques = ramp(1.5, 5, hold=0.5)
    strong, _ = pushed([3 * torque for torque in torques], Admittance(Tuning().scaled(3), PERIOD))
    assert strong.deflection == approx(pushed(torques)[0].deflection)
