import numpy as np
import pytest
from pytest import approx

from feelway.motion.interpolation import pace, quintic


def test_the_quintic_is_the_one_with_no_speed_or_acceleration_at_its_ends():
    powers = [np.polynomial.Polynomial.basis(degree) for degree in range(6)]
    conditions = [[power.deriv(order)(end) for power in powers] for end in (0, 1) for order in range(3)]
    solved = np.polynomial.Polynomial(np.linalg.solve(conditions, (0, 0, 0, 1, 0, 0)))
    phases = np.linspace(0, 1, 101)
    assert solved.coef == approx((0, 0, 0, 10, -15, 6))
    assert quintic(phases) == approx(solved(phases))
    assert quintic([-1, 2]).tolist() == [0, 1]


@pytest.mark.parametrize("scale", [1e-4, 0.01, 1.0])
@pytest.mark.parametrize("rate", [20, 200, 1700])
def test_a_paced_path_goes_from_rest_to_rest_and_never_too_fast(scale, rate):
    waypoints = np.random.default_rng(0).uniform(0, scale, (6, 2))
    lengths = np.hypot(*np.diff(waypoints, axis=0).T)
    samples = pace(waypoints, lengths / 0.3, rate)
    speeds = np.hypot(*np.diff(samples, axis=0).T) * rate
    assert samples[[0, -1]] == approx(waypoints[[0, -1]])
    assert speeds.max() <= 0.3 + 1e-9
    assert max(speeds[0], speeds[-1]) < 0.3 / 20
    assert len(speeds) / rate < lengths.sum() / 0.3 + 0.36


def test_a_path_of_no_length_stays_where_it_is():
    assert (pace(np.ones((2, 2)), np.zeros(1), 200) == 1).all()
