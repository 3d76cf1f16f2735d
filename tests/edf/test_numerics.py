"""The probit, the curves, Merton's model and Vasicek's loss, against independent answers."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import minimize
from scipy.stats import norm

from pd_pipeline.methods.edf.catalogue import Definition, unexpected_loss_rate
from pd_pipeline.methods.edf.curves import fit_curve, fit_map
from pd_pipeline.methods.edf.imputation import Moments, complete
from pd_pipeline.methods.edf.merton import solve_merton
from pd_pipeline.methods.edf.probit import fit_probit, information
from pd_pipeline.methods.edf.sample import Sample, thin
from pd_pipeline.methods.edf.settings import LoanType

FREE = np.full(3, -np.inf)


def probit_data(coefficients, size=4000):
    random = np.random.default_rng(1)
    design = np.vstack([np.ones(size), random.normal(size=(2, size))])
    return design, random.random(size) < norm.cdf(np.array(coefficients) @ design)


def sample_of(values, chance, seed=2):
    size = len(values)
    defaulted = np.random.default_rng(seed).random(size) < chance
    return Sample({"x": values}, defaulted, np.arange(size), np.zeros(size, dtype=np.int64), np.ones(size))


def test_probit_agrees_with_statsmodels():
    design, defaulted = probit_data([-1.5, 0.7, -0.4])
    expected = sm.Probit(defaulted.astype(float), design.T).fit(disp=False, tol=1e-12).params
    assert fit_probit(design, defaulted, np.ones(4000), np.zeros(3), FREE) == pytest.approx(expected, abs=1e-7)


def test_probit_with_weights_and_an_offset_agrees_with_statsmodels():
    design, defaulted = probit_data([-1.5, 0.7, -0.4])
    weight, offset = 1.0 + np.arange(4000) % 3, np.linspace(-0.5, 0.5, 4000)
    family = sm.families.Binomial(sm.families.links.Probit())
    expected = sm.GLM(defaulted.astype(float), design.T, family, offset=offset, freq_weights=weight).fit(tol=1e-13)
    fitted = fit_probit(design, defaulted, weight, np.zeros(3), FREE, offset=offset)
    assert fitted == pytest.approx(expected.params, abs=1e-6)


def test_the_information_gives_the_covariance_of_statsmodels():
    design, defaulted = probit_data([-1.5, 0.7, -0.4])
    fitted = sm.GLM(defaulted.astype(float), design.T, sm.families.Binomial(sm.families.links.Probit())).fit(tol=1e-13)
    covariance = np.linalg.inv(information(design, fitted.params @ design, np.ones(4000)))
    assert covariance == pytest.approx(fitted.cov_params(), rel=1e-4)


def test_a_missing_ratio_gets_its_conditional_mean_but_never_by_a_negative_slope():
    """With unit variances and a correlation of 0.6, E[y | x] = 0.6 x and the variance left is 0.64."""
    moments = Moments(np.array([0, 0.5, 0]), np.array([[1, 0.6, -0.3], [0.6, 1, 0], [-0.3, 0, 1]]))
    found = complete(np.array([[2.0, 2], [np.nan, 1], [np.nan, 3]]), moments, np.array([1.0, 2, 0]))
    assert found.transformed == pytest.approx(np.array([[2, 2], [0.5 + 1.2, 1], [0, 3]]))
    assert found.unexplained == pytest.approx([4 * 0.64, 0])
    assert found.leverage[0] == pytest.approx([1 + 2 * 0.6, 1])


def test_a_weight_that_would_be_negative_is_zero_and_the_rest_are_refitted():
    design, defaulted = probit_data([-1.5, 0.7, -0.4])
    expected = sm.Probit(defaulted.astype(float), design[:2].T).fit(disp=False, tol=1e-12).params
    fitted = fit_probit(design, defaulted, np.ones(4000), np.ones(3), np.array([-np.inf, 0, 0]))
    assert fitted == pytest.approx([*expected, 0], abs=1e-7)


def test_penalised_probit_agrees_with_a_general_optimiser():
    design, defaulted = probit_data([-1.5, 0.7, 0.2])
    penalty, centre = np.diag([0, 300.0, 500.0]), np.array([0, 0.2, 0.6])

    def loss(b):
        return -norm.logcdf(np.where(defaulted, 1, -1) * (b @ design)).sum() + (b - centre) @ penalty @ (b - centre) / 2

    fitted = fit_probit(design, defaulted, np.ones(4000), np.zeros(3), FREE, penalty, centre)
    assert fitted == pytest.approx(minimize(loss, np.zeros(3)).x, abs=1e-5)


def test_a_curve_finds_risk_that_lies_in_the_lowest_hundredth():
    values = np.random.default_rng(0).random(200_000)
    sample = sample_of(values, np.select([values < 0.002, values < 0.01], [0.6, 0.15], 0.001))
    curve = fit_curve(values, sample, "falls", 1.0)
    assert norm.cdf(curve(np.array([0.0005, 0.005, 0.5]))) == pytest.approx([0.6, 0.15, 0.001], rel=0.3)


def test_a_curve_without_a_direction_can_be_a_u():
    values = np.random.default_rng(0).normal(size=50_000)
    curve = fit_curve(values, sample_of(values, norm.cdf(-2.3 + 0.3 * values**2)), "any", 1.0)
    assert curve(np.array([-2.0, 0, 2])) == pytest.approx([-1.1, -2.3, -1.1], abs=0.12)


@pytest.mark.parametrize(("direction", "sign"), [("rises", 1), ("falls", -1)])
def test_a_curve_keeps_its_direction_strictly_whatever_the_data_say(direction, sign):
    values = np.random.default_rng(0).normal(size=5000)
    curve = fit_curve(values, sample_of(values, norm.cdf(-2 + 0.4 * values**2)), direction, 1.0)
    assert (sign * np.diff(curve.probits) > 0).all()


@pytest.mark.parametrize(
    "values", [np.r_[np.zeros(980), np.ones(20)], np.arange(1000.0), np.exp(np.arange(1000) * 0.6)]
)
def test_perfect_separation_gives_a_finite_curve(values):
    curve = fit_curve(values, sample_of(values, np.arange(1000) >= 980), "rises", 1.0)
    assert np.isfinite(curve.probits).all()
    assert curve(values[:1]) < -2 < 0 < curve(values[-1:])


def test_the_final_map_bends_to_the_data_and_rises_strictly():
    scores = np.random.default_rng(0).uniform(-4, 0, 400_000)
    truth = lambda score: np.maximum(score, 0.3 * score - 1.4)  # noqa: E731
    curve = fit_map(scores, sample_of(scores, norm.cdf(truth(scores))), (-4, 0))
    points = np.array([-3.5, -2.8, -1.2, -0.3])
    assert curve(points) == pytest.approx(truth(points), abs=0.08)
    assert (np.diff(curve.probits) > 0).all()


def test_thinning_keeps_every_default_and_the_weight_of_each_tail():
    values = np.random.default_rng(0).random(400_000)
    whole = sample_of(values, 0.002)
    thinned = thin(whole, [Definition("x", None, "falls", None)])
    assert len(thinned.weight) < 30_000
    assert thinned.defaults() == whole.defaults()
    for edge in (0.0005, 0.01, 0.5, 1):
        assert thinned.weight[thinned.values["x"] < edge].sum() == pytest.approx((values < edge).sum(), rel=0.03)


def test_merton_recovers_known_assets_and_volatilities():
    grid = np.meshgrid([92.0, 99, 101, 110, 200, 5000], [0.02, 0.05, 0.2, 0.8], [-0.005, 0.05])
    assets, volatility, rate = (axis.ravel() for axis in grid)
    upper = (np.log(assets / 100) + rate + volatility**2 / 2) / volatility
    equity = assets * norm.cdf(upper) - 100 * np.exp(-rate) * norm.cdf(upper - volatility)
    solved = solve_merton(equity, norm.cdf(upper) * assets * volatility / equity, np.full(len(rate), 100.0), rate)
    for found, known in zip(solved, (assets, volatility, upper - volatility), strict=True):
        assert found == pytest.approx(known, rel=1e-6)


def test_merton_gives_hulls_textbook_answer():
    """Options, Futures and Other Derivatives: equity 3 at 80% volatility, debt 10, rate 5%."""
    value, volatility, distance = solve_merton(*np.array([[3.0], [0.8], [10.0], [0.05]]))
    assert (value[0], volatility[0], distance[0]) == pytest.approx((12.40, 0.2123, 1.1408), rel=5e-4)


def test_unexpected_loss_agrees_with_simulation():
    economy = norm.ppf((np.arange(1_000_000) + 0.5) / 1_000_000)
    losses = 0.4 * norm.cdf((norm.ppf(0.02) - 0.2**0.5 * economy) / 0.8**0.5)
    rate = unexpected_loss_rate(LoanType(pd=0.02, lgd=0.4, correlation=0.2), 0.999)
    assert rate == pytest.approx(np.quantile(losses, 0.999) - losses.mean(), rel=1e-3)
