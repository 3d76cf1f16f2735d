"""Each statistic against scipy, scikit-learn, statsmodels or a published value."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from sklearn import metrics
from statsmodels.stats.diagnostic_gen import test_chisquare_binning as chisquare_binning
from statsmodels.stats.proportion import proportion_confint

from pd_pipeline.core.statistics import calibration
from pd_pipeline.core.statistics.delong import accuracy_ratio_interval, delong_p_value
from pd_pipeline.core.statistics.power import accuracy_ratio, kolmogorov_smirnov
from pd_pipeline.pd.summary.calibration import fit_curve

RANDOM = np.random.default_rng(0)
PD = RANDOM.beta(1, 6, 600).round(2).clip(0.01)
DEFAULTED = (RANDOM.random(600) < PD).astype(float)
RIVAL = (PD + RANDOM.normal(0, 0.15, 600)).round(1)
ONES = np.ones(600)
# The same cases, as groups that share a PD.
LEVELS, LEVEL = np.unique(PD, return_inverse=True)
GROUPS = LEVELS, np.bincount(LEVEL, DEFAULTED), np.bincount(LEVEL).astype(float)


@pytest.mark.parametrize("cohort", [(PD, DEFAULTED, ONES), GROUPS], ids=["cases", "groups"])
def test_power_and_scores(cohort):
    assert accuracy_ratio(*cohort) == pytest.approx(2 * metrics.roc_auc_score(DEFAULTED, PD) - 1)
    assert kolmogorov_smirnov(*cohort) == pytest.approx(
        stats.ks_2samp(PD[DEFAULTED == 1], PD[DEFAULTED == 0]).statistic
    )
    assert calibration.brier_score(*cohort) == pytest.approx(metrics.brier_score_loss(DEFAULTED, PD))
    assert calibration.log_loss(*cohort) == pytest.approx(metrics.log_loss(DEFAULTED, PD))


def test_delong_equals_the_papers_sums_over_all_pairs():
    wins = [(np.sign(risk[DEFAULTED == 1, None] - risk[DEFAULTED == 0]) + 1) / 2 for risk in (PD, RIVAL)]
    covariance = sum(np.cov([w.mean(axis) for w in wins]) / wins[0].shape[1 - axis] for axis in (0, 1))
    area = stats.norm.interval(0.95, wins[0].mean(), np.sqrt(covariance[0, 0]))
    assert accuracy_ratio_interval(*GROUPS, 0.95) == pytest.approx(2 * np.array(area) - 1)
    z = (wins[0].mean() - wins[1].mean()) / np.sqrt([1, -1] @ covariance @ [1, -1])
    assert delong_p_value(PD, RIVAL, DEFAULTED, ONES) == pytest.approx(2 * stats.norm.sf(abs(z)))


@pytest.mark.parametrize("defaults", [0, 1, 7, 200])
def test_the_binomial_test(defaults):
    expected = stats.binomtest(defaults, 200, 0.02, alternative="greater").pvalue
    assert calibration.binomial_p_value(0.02, defaults, 200) == pytest.approx(expected)


def test_jeffreys_p_value_is_the_level_at_which_the_pd_ends_jeffreys_interval():
    lower, upper = proportion_confint(7, 200, alpha=0.1, method="jeffreys")
    assert calibration.jeffreys_p_value([lower, upper], 7, 200) == pytest.approx([0.05, 0.95])


def test_hosmer_lemeshow():
    forecast = np.linspace(0.02, 0.4, 600)
    group = calibration.equal_groups(forecast, ONES, 10)
    ours = calibration.hosmer_lemeshow(
        np.bincount(group, forecast) / 60, np.bincount(group, DEFAULTED), np.full(10, 60.0)
    )
    outcomes, expected = np.c_[1 - DEFAULTED, DEFAULTED], np.c_[1 - forecast, forecast]
    theirs = chisquare_binning(outcomes, expected, sort_var=forecast, bins=10, df=10)
    assert ours == pytest.approx((theirs.statistic, theirs.pvalue))


def test_population_stability_is_the_sum_of_both_divergences():
    before, after = np.array([50.0, 30, 20]), np.array([70.0, 90, 40])
    expected = stats.entropy(before, after) + stats.entropy(after, before)
    assert calibration.stability_index(before, after) == pytest.approx(expected)


def test_pluto_tasche_gives_the_published_bounds():
    cases = np.array([100.0, 400, 300])
    assert 100 * calibration.pluto_tasche(np.zeros(3), cases, 0.9) == pytest.approx([0.29, 0.33, 0.76], abs=0.005)
    bounds = calibration.pluto_tasche(np.array([0.0, 2, 1]), cases, 0.9)
    assert stats.binom.cdf([3, 3, 1], [800, 700, 300], bounds) == pytest.approx([0.1] * 3)


def test_pluto_tasche_with_correlated_defaults_gives_the_published_bounds():
    bounds = calibration.pluto_tasche(np.array([0.0, 2, 1]), np.array([100.0, 400, 300]), 0.9, 0.12)
    assert 100 * bounds == pytest.approx([2.49, 2.76, 3.18], abs=0.01)


@pytest.mark.parametrize(("defaults", "cases"), [(0, 10), (1, 3), (7, 200), (200, 200), (9000, 200_000)])
def test_the_correlated_binomial_test_is_the_binomial_one_averaged_over_the_economy(defaults, cases):
    economy = np.linspace(-9, 9, 20_001)
    rates = stats.norm.cdf((stats.norm.ppf(0.02) - np.sqrt(0.12) * economy) / np.sqrt(0.88))
    expected = np.trapezoid(stats.binom.sf(defaults - 1, cases, rates) * stats.norm.pdf(economy), economy)
    assert calibration.correlated_p_value(0.02, defaults, cases, 0.12) == pytest.approx(expected, abs=1e-8)


def test_the_calibration_curve_is_a_logistic_regression_once_the_data_outweigh_the_prior():
    predictor, events, cases = np.log(LEVELS), 1000 * GROUPS[1], 1000 * GROUPS[2]
    fitted = sm.GLM(np.c_[events, cases - events], sm.add_constant(predictor), sm.families.Binomial()).fit()
    assert fit_curve(predictor, events, cases) == pytest.approx(fitted.params, rel=1e-3)
    assert fit_curve(-predictor, events, cases)[1] == 0
