from math import radians

import numpy as np
from pytest import approx
from scipy.optimize import approx_fprime
from scipy.spatial.transform import Rotation

from feelway.motion.haptic.linkage import GRAVITY, Workspace, cross
from feelway.motion.haptic.observer import TorqueObserver

POSES = np.random.default_rng(0).uniform(-2, 2, (20, 4))


def test_the_hand_is_where_four_rotations_put_it(linkage):
    for q1, q2, q3, q4 in POSES:
        shoulder = Rotation.from_euler("YXZ", (-q1, q2, -q3))
        elbow = shoulder.apply((0, 0, -linkage.upper))
        hand = elbow + (shoulder * Rotation.from_euler("Y", -q4)).apply((0, 0, -linkage.fore))
        assert linkage.in_space((q1, q2, q3, q4)) == approx(np.array((elbow, hand)))
        assert linkage.hand((q1, q4)) == approx(complex(*linkage.in_space((q1, 0, 0, q4))[1, ::2]))


def test_the_holding_torques_are_the_gradient_of_the_potential_energy(isora, linkage):
    upper, fore = isora.upper_arm, isora.forearm

    def energy(angles):
        elbow, hand = linkage.in_space(angles)[:, 2]
        heights = elbow * upper.centre / upper.length, elbow + (hand - elbow) * fore.centre / fore.length
        return GRAVITY * (upper.mass * heights[0] + fore.mass * heights[1])

    for angles in POSES:
        assert linkage.holding_torques(angles) == approx(approx_fprime(angles, energy), abs=1e-5)


def test_the_mass_matrix_gives_the_links_kinetic_energy(isora, linkage):
    upper, fore = isora.upper_arm, isora.forearm
    for pose, speeds in POSES.reshape(-1, 2, 2):
        elbow, hand = (np.array(linkage.joints(pose + 1e-7 * speeds)) - linkage.joints(pose)) / 1e-7
        centres = elbow * upper.centre / upper.length, elbow + (hand - elbow) * fore.centre / fore.length
        doubled = upper.mass * abs(centres[0]) ** 2 + fore.mass * abs(centres[1]) ** 2
        doubled += upper.inertia * speeds[0] ** 2 + fore.inertia * sum(speeds) ** 2
        a, b, c = linkage.inertia(pose[1])
        assert speeds @ np.array(((a, b), (b, c))) @ speeds == approx(doubled, rel=1e-5)


def test_the_observer_feels_nothing_in_an_arm_that_swings_freely(linkage):
    """The drives' torques come from Lagrange's equation, by finite differences."""

    def pose(t):
        return np.array((0.5 * (1 - np.cos(2 * t)), 1 + 0.4 * (1 - np.cos(3 * t))))

    def speeds(t):
        return (pose(t + 1e-5) - pose(t - 1e-5)) / 2e-5

    def momentum(angles, rates):
        a, b, c = linkage.inertia(angles[1])
        return np.array(((a, b), (b, c))) @ rates

    observer, drives, felt = TorqueObserver(linkage, (0.0, 1.0), 0.01), [], []
    for t in np.arange(0, 2, 0.01):
        change = (
            momentum(pose(t + 1e-4), speeds(t + 1e-4)) - momentum(pose(t - 1e-4), speeds(t - 1e-4))
        ) / 2e-4
        rates = speeds(t)
        drives.append(change - approx_fprime(pose(t), lambda q, v: v @ momentum(q, v) / 2, 1e-7, rates))
        observer.update(tuple(pose(t)), tuple(-drives[-1]))
        felt.append(observer.torques)
    assert np.abs(drives).max() > 0.5
    assert np.abs(felt[30:]).max() < 0.01


def test_a_force_on_the_hand_is_recovered_from_its_torques(linkage):
    elbow, hand = linkage.joints((0.4, 1.2))
    torques = cross(hand, 1 - 2j), cross(hand - elbow, 1 - 2j)
    assert linkage.force_at_hand((0.4, 1.2), torques) == approx(1 - 2j, abs=0.005)


def test_the_workspace_solves_what_it_reaches_and_no_more(linkage):
    workspace = Workspace(linkage, (radians(-120), radians(180)), (0, radians(150)))
    for pose in np.random.default_rng(1).uniform((-2, 0.01), (3.1, 2.6), (50, 2)):
        assert workspace.solve(linkage.hand(pose)) == approx(pose)
    assert workspace.solve(0.55) is None
    assert workspace.solve(0.1) is None
    assert workspace.solve(linkage.hand((-2.6, 0.2))) is None
