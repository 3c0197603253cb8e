"""The numerical kinematics and statics, against closed forms."""

import math

import mujoco
import numpy as np
import pytest

from feelway.motion import Pose, Side
from feelway.motion.balance.preview import GRAVITY
from feelway.motion.footsteps import Stance
from feelway.motion.kinematics import arm_points, leg_inverse
from feelway.robots import load_robot
from feelway.robots.controller.model import HumanoidModel
from feelway.robots.controller.timeline import standing
from feelway.robots.controller.whole_body import WholeBody


@pytest.fixture(scope="module")
def model():
    return HumanoidModel(load_robot())


def solved(model, **changes):
    rest = standing(Stance.at(Pose(0, 0, 0), 0.16), model.hip_height)
    body, poise = WholeBody(model, rest), rest._replace(**changes)
    assert any(body.solve(poise) < 1e-10 for _ in range(50))
    return body, poise


def test_the_legs_agree_with_the_closed_form_and_balance_the_mass(model):
    body, _ = solved(model, left=(0.07, 0.1, 0.0, 0.02), centre=(0.01, -0.06), centring=0.0, left_load=0.0)
    sole = np.subtract((0.07, 0.1, 0.02), body.pelvis) - (0, 0.08, 0)
    expected = leg_inverse(model.description.leg_geometry(), sole)
    assert body.angles[model.legs[Side.LEFT].named] == pytest.approx(expected, abs=1e-6)
    assert body.centre_of_mass[:2] == pytest.approx((0.01, -0.06), abs=1e-8)


def test_the_supporting_ankle_carries_the_weight_of_all_above_it(model):
    body, poise = solved(model, left=(0, 0.08, 0, 0.02), centre=(0.03, -0.06), centring=0.0, left_load=0.0)
    pitch, roll = body.torques(poise)[model.legs[Side.RIGHT].named[4:]]
    weight = model.mass * GRAVITY
    # The pitch axis leans with the shin.
    lean = math.cos(body.angles[model.legs[Side.RIGHT].named[5]])
    assert (pitch, roll) == pytest.approx((weight * 0.03 * lean, -weight * 0.02), abs=1e-3)


def test_the_built_model_has_the_described_mass_and_arms(model):
    assert model.mass == pytest.approx(32.5)
    description, angles = model.description, [-math.pi / 2, -0.4, 1.1]
    body, poise = solved(model)
    body.hold_arm(Side.RIGHT, angles)
    body.solve(poise)
    state = mujoco.MjData(model.model)
    state.qpos[:] = *body.pelvis, 1, 0, 0, 0, *body.angles
    mujoco.mj_kinematics(model.model, state)
    expected = (
        arm_points(description.arm_geometry(Side.RIGHT), angles) + description.arms[Side.RIGHT].shoulder
    )
    assert state.site_xpos[model.arms[Side.RIGHT].sites] == pytest.approx(expected, abs=1e-6)
