from random import Random

import numpy as np
import pytest

from feelway.motion.balance.masses import com_height, support_margins, zmp_of
from feelway.motion.balance.pattern import walking_pattern
from feelway.motion.balance.preview import GRAVITY, PreviewController
from feelway.motion.geometry import Pose, Target
from feelway.motion.pursuit import steps_along
from feelway.motion.steering import steps_to


@pytest.fixture(scope="module")
def controller():
    return PreviewController(0.6, 0.005)


def test_a_sine_is_followed_as_the_inverted_pendulum_predicts(controller):
    wave = 0.08 * np.sin(3 * np.arange(3000) * 0.005)
    states = controller.run(controller.at_rest((0, 0)), np.column_stack((wave, wave)))
    expected = wave[: len(states)] / (1 + 0.6 / GRAVITY * 3**2)
    assert states[1000:, 0, 0] == pytest.approx(expected[1000:], abs=3e-4)


def test_the_centre_moves_before_the_reference_does_and_settles_far_from_the_origin(controller):
    reference = np.interp(np.arange(1600), (400, 440), (0, 0.1))[:, None] + (500.0, -500.0)
    states = controller.run(controller.at_rest(reference[0]), reference)
    assert states[400, 0, 0] > 500.02
    assert np.abs(controller.zmp(states) - reference[: len(states)]).max() < 0.006
    assert states[-1, 0] == pytest.approx(reference[-1], abs=1e-6)


def test_a_run_can_be_cut_and_carried_on(controller):
    reference = np.cumsum(np.random.default_rng(0).normal(0, 0.002, (900, 2)), axis=0)
    whole = controller.run(controller.at_rest((0, 0)), reference)
    assert controller.run(whole[137], reference[137:]) == pytest.approx(whole[137:], abs=1e-9)


def test_the_three_masses_moving_as_one_are_a_cart_on_a_table():
    times = np.arange(50) * 0.01
    pelvis = np.column_stack((times**2 / 2, 0 * times))
    feet = np.zeros((50, 2, 4))
    feet[..., :2] = pelvis[:, None]
    assert zmp_of(pelvis, feet, 0.5, 0.01)[:, 0] == pytest.approx(pelvis[:, 0] - com_height(0.5) / GRAVITY)


def test_only_a_foot_on_the_floor_gives_support():
    feet = np.array([[(0, 0.08, 0, lift), (0, -0.08, 0, 0)] for lift in (0, 0.01, 0.01)])
    zmp = np.array([(0, 0), (0, 0), (0, -0.08)])
    assert support_margins(zmp, feet, 0.18, 0.1) == pytest.approx([0.09, -0.03, 0.05])


def test_random_manoeuvres_keep_the_zmp_inside_the_feet_and_the_joints_within_their_speed(
    legs, gait, area, rest
):
    random, stance, steps = Random(5), rest, []
    for _ in range(25):
        target = stance.body.moved(*(random.uniform(-1.5, 1.5) for _ in range(3)))
        for step in steps_to(stance, target, area)[: random.randint(1, 5)]:
            steps.append(step)
            stance = stance.after(step)
    pattern = walking_pattern(legs, rest, steps, gait, 0.01)
    assert support_margins(pattern.zmp, pattern.feet, area.foot_length, area.foot_width).min() > 0.03
    assert np.degrees(pattern.joint_speeds.max()) <= 117
    assert pattern.centre[-1] == pytest.approx(stance.body.position, abs=1e-3)


def test_on_a_curve_the_centre_sways_square_to_the_path(legs, gait, area, rest):
    arc = [Target(2 * np.sin(angle), 2 - 2 * np.cos(angle)) for angle in np.linspace(0, 4, 200)]
    pattern = walking_pattern(legs, rest, list(steps_along(rest, arc, area, 0.04)), gait, 0.02)
    outwards = np.hypot(*(pattern.centre - (0, 2)).T) - 2
    for part in np.array_split(outwards, 4):
        assert 0.04 < part.max() < 0.11
        assert -0.11 < part.min() < -0.04


def test_with_no_steps_the_robot_stands(legs, gait, rest):
    pattern = walking_pattern(legs, rest, [], gait)
    assert np.abs(pattern.pelvis - Pose(0, 0)).max() < 1e-9
