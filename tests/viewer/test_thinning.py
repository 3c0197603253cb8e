import numpy as np

from feelway.viewer.thinning import telling_samples

TIMES = np.arange(20_000) / 200


def test_a_thinned_signal_stays_within_its_tolerance():
    values = np.column_stack([np.sin(TIMES), np.abs(TIMES % 7 - 3)])
    kept = telling_samples(TIMES, values, np.array([1e-3, 1e-3]), len(TIMES))
    assert len(kept) < len(TIMES) / 8
    for column in values.T:
        assert np.abs(np.interp(TIMES, TIMES[kept], column[kept]) - column).max() <= 1.01e-3


def test_a_force_peak_of_one_sample_survives_a_tight_budget():
    force = np.random.default_rng(1).normal(0, 0.2, (len(TIMES), 1))
    force[12_345] = 30
    kept = telling_samples(TIMES, force, np.array([1e-3]), 200)
    assert len(kept) <= 200
    assert 12_345 in kept
