"""The values of Tsetserukou, Kawakami and Tachi (2009), and others worked out from their formulas."""

from math import cos, inf, log, tau

import numpy as np
import pytest
from pytest import approx

from feelway.motion.haptic.admittance import Admittance, Tuning, discretise
from feelway.motion.haptic.published import crossing, total_stiffness
from feelway.motion.haptic.spline import b_spline
from feelway.motion.haptic.stiffness import fit_pressing, object_stiffness
from feelway.worlds.shapes import MATERIALS

PERIOD = 1 / 1700
ARM = 3468.6
POSE = (0.3, 0.2, 0.4, 0.9)

#: The turn (rad), the rise of torque, the lever, the total and its tolerance, and the object's own stiffness.
PRESSES = {
    "sponge": (39.53e-4, 0.0298, 0.170, 260.84, 1e-3, 282.04),
    "rubber-sponge": (10.82e-4, 0.0300, 0.170, 959.3, 1e-3, 1325.92),
    "rubber": (4.12e-4, 0.0279, 0.170, 2343.78, 1e-3, 7223.94),
    "wood": (3.84e-4, 0.0292, 0.175, 2469.04, 1e-2, 8562.90),
}
SPLINE_ERRORS = {
    12: 1.117,
    16: 0.634,
    20: 0.408,
    24: 0.284,
    28: 0.209,
    32: 0.16,
    36: 0.127,
    40: 0.103,
    44: 0.085,
}


@pytest.fixture
def elbow(isora):
    return Tuning(**dict(isora.admittance))


def test_the_elbows_damping_and_eigenvalues(elbow):
    damping = elbow.damping(elbow.stiffness)
    assert damping == approx(2.1, abs=1e-3)
    step = np.reshape(discretise(elbow.inertia, damping, elbow.stiffness, PERIOD)[:4], (2, 2))
    assert sorted(log(root.real) / PERIOD for root in np.linalg.eigvals(step)) == approx(
        (-13.702, -7.298), abs=1e-3
    )


def test_a_step_of_one_newton_metre_at_fixed_stiffness(elbow):
    joint, deflections = Admittance(elbow, PERIOD), []
    joint.variable = False
    for _ in range(3 * 1700):
        joint.step(1.0)
        deflections.append(joint.deflection)
    assert (deflections[169], deflections[849], deflections[-1]) == approx((0.02582, 0.09455, 0.1), abs=1e-4)


@pytest.mark.parametrize(("torque", "stiffness"), [(1, 6.300), (2, 1.985), (3, 0.625), (-2, 1.985), (0, 10)])
def test_the_following_stiffness(elbow, torque, stiffness):
    assert elbow.following_stiffness(torque) == approx(stiffness, rel=1e-3)


def test_the_stiffness_on_entering_an_impact(elbow):
    assert elbow.impact_stiffness(elbow.impact_above) == approx(1.62, abs=0.005)


@pytest.mark.parametrize(("count", "percent"), SPLINE_ERRORS.items())
def test_the_splines_worst_error_round_a_circle(count, percent):
    crossings = np.exp(1j * tau * np.arange(4) / count) / cos(tau / 2 / count)
    radii = np.abs(b_spline(crossings, np.linspace(0, 1, 101)))
    assert 100 * np.abs(radii - 1).max() == approx(percent, abs=0.001)


def test_the_arms_own_stiffness(isora):
    assert total_stiffness(0.0293, 2.758e-4, 0.175) == approx(ARM, rel=1e-3)
    assert isora.stiffness == ARM


@pytest.mark.parametrize("name", PRESSES)
def test_the_table_of_materials(linkage, name):
    turn, rise, lever, total, tolerance, own = PRESSES[name]
    assert total_stiffness(rise, turn, lever) == approx(total, rel=tolerance)
    assert object_stiffness(total, ARM) == approx(own, rel=1e-3)
    assert MATERIALS[name] == own

    shares = np.linspace(0, 1, 20)[:, None]
    poses = (0.3, 0.9) - shares * (0, turn)
    torques = (0.02 + shares * rise) * (1 + linkage.upper * cos(0.9) / lever, 1)
    elbow, hand = linkage.joints((0.3, 0.9))
    fitted, _ = fit_pressing(linkage, poses, torques, elbow + (hand - elbow) * lever / linkage.fore)
    assert fitted == approx(total, rel=tolerance + 0.01)


@pytest.mark.parametrize("total", [ARM, 2 * ARM])
def test_what_gives_no_more_than_the_arm_is_rigid(total):
    assert object_stiffness(total, ARM) == inf


def test_the_hands_place(linkage):
    assert linkage.in_space(POSE)[1] == approx((0.30302, 0.01890, -0.39121), abs=1e-5)


def test_the_holding_torques(linkage):
    assert linkage.holding_torques(POSE) == approx((2.5759, 0.8062, -0.2673, 1.0085), abs=1e-4)


def test_the_crossing_of_two_forearm_lines(linkage):
    assert crossing(linkage, (0.3, 0.9), (0.31, 0.88)) == approx(0.27282 - 0.36492j, abs=1e-5)


@pytest.mark.parametrize("later", [(0.5, 0.5), (0.26, 0.75)], ids=["parallel", "off the forearm"])
def test_lines_that_do_not_cross_on_the_forearm_give_no_contact(linkage, later):
    assert crossing(linkage, (0.25, 0.75), later) is None
