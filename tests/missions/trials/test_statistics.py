import numpy as np
import pytest
from scipy import stats

from feelway.missions.trials.reports.wording import percent
from feelway.missions.trials.statistics import Spread, holm, paired_t_test, sign_test, wilson_interval


@pytest.mark.parametrize(
    ("successes", "runs"), [(0, 1), (1, 1), (0, 20), (81, 263), (999, 1000), (1000, 1000)]
)
def test_the_interval_is_scipys_wilson_interval(successes, runs):
    expected = stats.binomtest(successes, runs).proportion_ci(method="wilson")
    assert wilson_interval(successes, runs) == pytest.approx(tuple(expected))


@pytest.mark.parametrize(("ups", "downs"), [(1, 0), (0, 6), (4, 5), (7, 7), (30, 12), (5200, 4900)])
def test_the_sign_test_is_scipys_binomial_test(ups, downs):
    assert sign_test(ups, downs) == pytest.approx(stats.binomtest(ups, ups + downs).pvalue)


def test_the_paired_test_is_scipys():
    changes = np.random.default_rng(0).normal(0.3, 1, 25)
    assert paired_t_test(changes) == pytest.approx(stats.ttest_1samp(changes, 0).pvalue)


def test_changes_that_are_all_alike_are_judged_by_their_number():
    assert [paired_t_test(changes) for changes in ([0.0] * 9, [0.1], [0.1] * 6)] == pytest.approx(
        [1, 1, 2 / 2**6]
    )


def test_holm_raises_the_smallest_chance_most_and_keeps_the_order():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_a_spread_has_the_percentiles():
    spread = Spread.of(range(101))
    assert vars(spread) == pytest.approx(
        {"count": 101, "mean": 50, "sd": 29.3002, "min": 0, "p5": 5, "median": 50, "p95": 95, "max": 100},
        rel=1e-5,
    )


def test_only_a_perfect_rate_is_shown_as_100_per_cent():
    rates = (0, 0.00001, 0.275, 0.999, 0.99996, 1)
    assert list(map(percent, rates)) == ["0 %", "0.001 %", "27.5 %", "99.9 %", "99.996 %", "100 %"]
