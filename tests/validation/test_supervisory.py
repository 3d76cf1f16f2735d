"""The supervisor's tests, against the package meliora 0.1.2, sums that can be followed, and a bootstrap."""

import numpy as np
import pytest
from scipy.stats import norm
from sklearn.metrics import roc_auc_score

from pd_pipeline.core.statistics import supervisory

MOVES = np.array([[50, 12, 3, 1], [8, 60, 9, 15], [2, 14, 40, 6], [1, 5, 4, 20]], dtype=float)


def test_the_migration_tests_agree_with_meliora():
    expected = [
        [np.nan, 1.0, 0.992348, 0.843192],
        [1.0, np.nan, 1.0, 0.108443],
        [0.999412, 0.999963, np.nan, 1.0],
        [0.956441, 0.369208, 0.999976, np.nan],
    ]
    assert supervisory.migration_p_values(MOVES) == pytest.approx(np.array(expected), abs=1e-6, nan_ok=True)


def test_the_concentration_test_agrees_with_meliora():
    first, now = np.array([20.0, 30, 25, 15, 10]), np.array([5.0, 60, 20, 10, 5])
    assert supervisory.concentration_p_value(first, now) == pytest.approx(0.14681031564256986)
    # Its sum of squared shares is 0.415, of which the supervisor's index is a logarithm.
    assert supervisory.herfindahl(now) == pytest.approx(1 + np.log(0.415) / np.log(5))
    assert [supervisory.herfindahl(np.array(one)) for one in ([3.0, 3, 3], [0.0, 9, 0])] == pytest.approx([0, 1])


def test_the_bandwidths_are_the_grades_moved_over_the_most_that_those_could_move():
    down = (12 + 2 * 3 + 3 * 1 + 9 + 2 * 15 + 6) / (3 * 16 + 2 * 24 + 2 * 6)
    up = (8 + 2 * 2 + 14 + 3 * 1 + 2 * 5 + 4) / (2 * 8 + 2 * 16 + 3 * 10)
    assert supervisory.weighted_bandwidths(MOVES) == pytest.approx((down, up))


def test_the_fall_in_power_agrees_with_a_bootstrap():
    random = np.random.default_rng(3)
    events = (np.arange(600) < 80).astype(float)
    risk = np.round(random.normal(events), 1)
    draws = [np.r_[random.integers(0, 80, 80), random.integers(80, 600, 520)] for _ in range(300)]
    error = np.std([roc_auc_score(events[draw], risk[draw]) for draw in draws])
    found = supervisory.power_decline_p_value(roc_auc_score(events, risk) + 0.04, risk, events, np.ones(600))
    assert norm.isf(found) == pytest.approx(0.04 / error, rel=0.12)
