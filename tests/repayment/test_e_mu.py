"""Reported balances, loan books and the models built on E_μ."""

import re
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from feeds.inbox import loaded
from scipy.integrate import solve_ivp
from scipy.stats import norm

from pd_pipeline.core.errors import InputError
from pd_pipeline.engine.projects import parse_settings
from pd_pipeline.methods.repayment.clipped_normal import fit
from pd_pipeline.methods.repayment.method import METHOD

from support import compute

PUBLISHED = pd.read_csv(Path(__file__).with_name("published.csv"), index_col="as_of_date", parse_dates=True)
PRIVATBANK = {
    feed: (files("pd_pipeline.demo") / "privatbank" / f"{feed}.csv").read_text()
    for feed in ("loan_book", "portfolio_balances")
}


def balances(*triples, settings=""):
    rows = [
        {"portfolio_id": f"p{number}", "as_of_date": "2024-01-31", "scheduled": p, "delayed": b, "written_off": z}
        for number, (p, b, z) in enumerate(triples)
    ]
    return compute(METHOD, "2024-01", f"[repayment]\n{settings}", portfolio_balances=rows)


def test_privatbank_as_published():
    result = compute(METHOD, "2018-01:2020-03", **PRIVATBANK)
    e_mu = result["e_mu"].set_index("month")
    assert e_mu.index.tolist() == PUBLISHED.index.tolist()
    assert (e_mu.e_mu - PUBLISHED.e_mu).abs().max() < 0.00013
    assert set(zip(e_mu.risk_level, e_mu.source, strict=True)) == {("critical", "portfolio_balances")}
    slips = (e_mu.expected_loss - PUBLISHED.expected_loss).abs() > 0.03
    assert slips[slips].index.strftime("%Y-%m").tolist() == ["2019-08", "2020-01"]
    totals = result["class_losses"].pivot_table("loss", "month", "scenario", aggfunc="sum")["2019-02":]
    for scenario in ("compromise", "aggressive"):
        assert totals[scenario].tolist() == pytest.approx(PUBLISHED[f"loss_{scenario}"]["2019-02":].tolist(), abs=0.001)


def test_the_loan_book_serves_last_as_in_the_papers_rows_for_2019():
    row = compute(METHOD, "2019-02", loan_book=PRIVATBANK["loan_book"])["e_mu"].iloc[0]
    assert [row.scheduled, row.delayed, row.written_off] == pytest.approx([225.08, 8.23, 216.85])
    assert row.source == "loan_book"
    assert "cannot exceed 0.5" in row.warning


def test_a_window_averages_the_months_that_are_there():
    result = compute(METHOD, "2018-12:2019-03", "repayment.window_months = 4", **PRIVATBANK)["e_mu"]
    assert result.months_averaged.tolist() == [2, 2]
    assert result.scheduled.tolist() == pytest.approx([(221.682 + 225.08) / 2, (225.08 + 224.42) / 2])


def test_the_latest_figures_of_a_month_serve_and_scenarios_can_be_added():
    book = "portfolio_id,as_of_date,debtor_class,exposure\np,2024-01-10,1,50\np,2024-01-10,9,50\np,2024-01-20,1,80"
    result = compute(METHOD, "2024-01", f"repayment.loss_rates.flat = {[0.5] * 10}", loan_book=book)
    assert result["e_mu"].e_mu.tolist() == [0.5]
    losses = result["class_losses"].set_index("scenario").loss.to_dict()
    assert losses == pytest.approx({"aggressive": 0.72, "compromise": 0.4, "flat": 40})


def test_risk_levels_at_their_bounds_and_outside_the_formulas_range():
    result = balances((0.7, 0, 0.07), (100, 0, 10.01), (100, 0, 59.99), (0.7, 0, 0.42), (10, 1, 30), (0, 5, 5))["e_mu"]
    assert result.risk_level.fillna("").tolist() == ["acceptable", "moderate", "moderate", "critical", "critical", ""]
    assert result.loc[4, ["e_mu", "expected_loss"]].tolist() == [0, 10]
    assert "held at 0" in result.warning[4]
    assert result.reason.dropna().to_dict() == {5: "nothing was scheduled"}


def test_the_curves_solve_the_differential_equations_and_discount_to_e_mu():
    result = balances((100, 250, 20), settings="r = 0.3")
    row, curves = result["e_mu"].iloc[0], result["repayment_curves"]
    alpha, beta = row.recovery_rate, row.write_off_rate
    assert [row.e_mu, row.shortfall] == pytest.approx([80 / 175, 2.5])

    def slopes(u, state):
        waiting = 1 - state[0] - state[1]
        return alpha * waiting, beta * waiting, alpha * waiting * np.exp(-0.3 * u), waiting

    repaid, lost, discounted, waited = solve_ivp(slopes, (0, 99), [0] * 4, t_eval=range(100), rtol=1e-9, atol=1e-12).y
    assert curves.repaid_share.tolist() == pytest.approx(repaid[:13])
    assert curves.written_off_share.tolist() == pytest.approx(lost[:13])
    assert curves.delayed_share.tolist() == pytest.approx(1 - repaid[:13] - lost[:13])
    assert [discounted[-1], 100 * waited[-1], 100 * lost[-1]] == pytest.approx([row.e_mu, 250, 20])


@pytest.mark.parametrize("triple", [(100, 5, 2), (100, 40, 30), (223.05, 9.98, 213.07), (100, 900, 1), (100, 0.01, 20)])
def test_the_clipped_normal_agrees_with_simulation(triple):
    result = balances(triple)
    model, scheduled = result["repayment_distribution"].iloc[0], triple[0]
    draws = norm.ppf((np.arange(400_000) + np.random.default_rng(0).random(400_000)) / 400_000)
    mu = np.clip(model.latent_mean + model.latent_deviation * draws, 0, 1)
    expected = [
        result["e_mu"].e_mu[0],
        triple[2] / scheduled,
        model.p_fully_repaid,
        model.repayment_variance / scheduled**2,
    ]
    assert [mu.mean(), (mu == 0).mean(), (mu == 1).mean(), mu.var()] == pytest.approx(expected, abs=1e-5)
    quantiles = result["repayment_loss_quantiles"]
    assert quantiles.loss.tolist() == pytest.approx(np.quantile(scheduled * (1 - mu), quantiles.level), abs=0.05)


def test_the_clipped_normal_fits_whatever_is_possible():
    random = np.random.default_rng(0)
    p_zero = np.r_[10 ** random.uniform(-12, 0, 2000), 1 - 10 ** random.uniform(-6, 0, 2000)]
    e_mu = (1 - p_zero) * random.permutation(p_zero)
    model = fit(e_mu, p_zero)
    assert (model.variance <= e_mu * (1 - e_mu) + 1e-9).all()
    assert (model.p_one <= e_mu + 1e-9).all()


def test_the_clipped_normal_at_its_limits():
    result = balances((100, 0, 0), (100, 0, 20), (100, 5, 200), (100, 5, 0), (0, 0, 0))
    distribution = result["repayment_distribution"]
    assert distribution.d_mu[:3].tolist() == pytest.approx([0, 0.16, 0])
    assert result["repayment_loss_quantiles"].query("portfolio_id == 'p1'").loss.tolist() == [0, 100, 100, 100, 100]
    assert "zero_repayment_probability" in distribution.reason[3]
    assert distribution.reason[4] == "nothing was scheduled"
    given = balances((100, 5, 0), (100, 0.1, 0), settings="zero_repayment_probability = 0.01")["repayment_distribution"]
    assert norm.cdf(0, given.latent_mean[0], given.latent_deviation[0]) == pytest.approx(0.01)
    assert "no clipped normal" in given.reason[1]


def test_empty_feeds_give_empty_tables():
    assert all(frame.empty for frame in compute(METHOD, "2024-01", "repayment.assumed_debtor_class = 1").values())


def test_an_absurd_amount_is_refused_with_its_line(tmp_path):
    rows = "portfolio_id,as_of_date,scheduled,delayed,written_off\na,2024-01-31,1,1,1\nb,2024-01-31,1e200,1,1\n"
    assert re.search(
        "(?s)scheduled.*line 3|line 3.*scheduled", loaded(tmp_path, {"portfolio_balances/b.csv": rows}).refusal
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [("r = -1", "repayment.r"), ("critical_up_to = 0.9", "must be below"), ("loss_rates.x = [0.1]", "10 classes")],
)
def test_bad_settings_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_settings(f"[repayment]\n{text}")
