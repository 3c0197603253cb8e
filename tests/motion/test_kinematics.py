"""The reference values are those of docs/methods/groping.md."""

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

from feelway.motion import Side
from feelway.motion.kinematics import arm_forward, arm_inverse, arm_points, leg_forward, leg_inverse
from feelway.robots import MotionFailed, load_robot

ROBOT = load_robot("bonten-maru-ii")
LEGS, RIGHT_ARM = ROBOT.leg_geometry(), ROBOT.arm_geometry(Side.RIGHT)
either_side = pytest.mark.parametrize("side", Side)


def random_poses(limits, count=2000):
    return np.random.default_rng(0).uniform(limits.lower, limits.upper, (count, len(limits.names)))


def chain(axes, lengths, poses):
    """The end of each link and the last one's attitude, by composing rotations. At zero all hang down."""
    attitude, ends = Rotation.identity(len(poses)), [np.zeros((len(poses), 3))]
    for axis, length, angles in zip(axes, lengths, poses.T, strict=True):
        attitude = attitude * Rotation.from_euler(axis, angles[:, None])
        ends.append(ends[-1] + attitude.apply((0, 0, -length)))
    return np.stack(ends[1:], axis=1), attitude


def test_the_reference_pose_of_the_right_arm():
    angles, hand = np.radians((-60, -20, 50)), (0.36654, 0.04976, -0.21162)
    assert arm_forward(RIGHT_ARM, angles) == approx(hand, abs=1e-5)
    assert arm_inverse(RIGHT_ARM, hand) == approx(angles, abs=1e-4)


def test_the_reference_pose_of_a_leg():
    angles, sole = np.radians((0, 5, -30, 50, -20, -5)), (0.03949, 0.03934, -0.56771)
    assert leg_forward(LEGS, angles) == approx(sole, abs=1e-5)
    assert leg_inverse(LEGS, sole) == approx(angles, abs=1e-4)


@either_side
def test_forward_kinematics_are_chains_of_rotations(side):
    arm = ROBOT.arm_geometry(side)
    poses = random_poses(arm.limits)
    assert np.abs(arm_points(arm, poses) - chain("yxx", (0, 0.22, 0.25), poses)[0]).max() < 1e-12
    poses = random_poses(LEGS.limits(side))
    soles = chain("zxyyyx", (0, 0, 0.25, 0.25, 0, 0.118), poses)[0][:, -1]
    assert np.abs(leg_forward(LEGS, poses) - soles).max() < 1e-12


@either_side
def test_an_arms_inverse_undoes_its_forward_kinematics(side):
    arm = ROBOT.arm_geometry(side)
    poses = random_poses(arm.limits, 3000)
    hands = arm_forward(arm, poses)
    solved = np.array([arm_inverse(arm, hand) for hand in hands])
    assert arm.limits.allow(solved).all()
    assert np.abs(arm_forward(arm, solved) - hands).max() < 1e-12
    # A hand folded back past the shoulder's axis may also be reached half a turn of pitch away.
    outward = 0.22 * np.cos(poses[:, 1]) + 0.25 * np.cos(poses[:, 1] + poses[:, 2]) > 0
    assert 2000 < outward.sum() < 3000
    assert np.abs(solved - poses)[outward].max() < 1e-9


@either_side
def test_a_legs_inverse_undoes_its_forward_kinematics(side):
    poses = random_poses(LEGS.limits(side), 8000)
    poses[:, 4], poses[:, 5] = -poses[:, 2] - poses[:, 3], -poses[:, 1]
    below_the_hip = np.cos(poses[:, 2]) + np.cos(poses[:, 2] + poses[:, 3]) > 0
    poses = poses[LEGS.limits(side).allow(poses).all(axis=1) & (poses[:, 3] > 0) & below_the_hip][:2000]
    solved = leg_inverse(LEGS, leg_forward(LEGS, poses), poses[:, 0])
    assert len(poses) == 2000
    assert np.abs(solved - poses).max() < 1e-9
    assert np.abs(chain("zxyyyx", [0] * 6, solved)[1].apply((0, 0, 1)) - (0, 0, 1)).max() < 1e-12


def test_straight_out_to_the_side_the_pitch_is_kept():
    assert arm_inverse(RIGHT_ARM, (0, -0.47, 0), last_pitch=-1.2) == approx((-1.2, -np.pi / 2, 0), abs=1e-7)


@pytest.mark.parametrize(
    ("hand", "reason"),
    [
        ((0.5, 0, 0), "cannot reach 0.50 m from the shoulder"),
        ((np.nan, 0, 0), "cannot reach"),
        ((0.1, 0, 0), "outside its range"),
        ((0.2, 0.42, 0), "right_shoulder_roll would need 56°, outside its range of -135° to 30°"),
    ],
)
def test_an_arm_says_why_it_cannot_reach(hand, reason):
    with pytest.raises(MotionFailed, match=reason):
        arm_inverse(RIGHT_ARM, hand)


def test_a_leg_says_why_it_cannot_reach():
    with pytest.raises(MotionFailed, match=r"0\.582 m from the hip, and the leg reaches 0\.500 m"):
        leg_inverse(LEGS, (0, 0, -0.7))


def test_the_printed_shoulder_roll_is_wrong_as_the_method_page_says():
    _, y, _ = hand = arm_forward(RIGHT_ARM, np.radians((-60, -20, 50)))
    outward, elbow = np.hypot(hand[0], hand[2]), np.radians(50)
    inner = np.arctan2(0.22 + 0.25 * np.cos(elbow), 0.25 * np.sin(elbow))
    assert np.degrees(inner - np.arctan2(outward, y)) == approx(-20)
    assert np.degrees(inner + np.arctan2(outward, y) - np.pi) == approx(-33.4, abs=0.05)
