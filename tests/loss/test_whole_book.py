"""A synthetic book with known hazards, through the behavioural model to the provision."""

from functools import cache
from math import exp, log
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from behaviour.secured_book import secured_book, true_hazard, true_pd

from given import run
from support import as_frame

pytestmark = pytest.mark.slow
NORMAL = NormalDist()
FORECAST = """
    series,date,value,scenario,forecast_date,weight
    houses,2019-12-31,100,,,
    houses,2023-06-30,110,base,2021-06-15,0.7
    unemployment,2022-06-30,5,base,2021-06-15,0.7
    houses,2023-06-30,60,slump,2021-06-15,0.3
    unemployment,2022-06-30,8,slump,2021-06-15,0.3
"""
SETTINGS = """
    behaviour = { attributes = ["score"], economy.unemployment = "rises" }
    provisions.amortising_types = ["annuity"]
    provisions.scenarios = { base.weight = 0.5, slump = { weight = 0.5, z = [-2, -1] } }
"""


@cache
def book():
    """The forecast comes in the last month, in which every tenth loan is late and every seventh has an override."""
    loans, feeds, ledger = secured_book(3000, 18)
    feeds["economy"] = pd.concat([feeds["economy"].astype({"date": str}), as_frame(FORECAST)])
    feeds["collateral"]["index"] = "houses"
    feeds["facilities"]["guaranteed_share"] = np.where(loans.index % 5 == 0, 0.5, 0)
    status = ledger["facility_status"]
    number, is_last = status.entity_id.astype(int), status.month == status.month.max()
    status = status.assign(facility_type=np.where(number % 2, "annuity", "bullet"), interest_rate=0.06)
    ledger["facility_status"] = status.assign(days_past_due=45 * (is_last & (number % 10 == 1)))
    model = run("behaviour", "2020-01:2021-06", SETTINGS, feeds, **ledger)
    obligors = model["customer_scores"].assign(pd=lambda rows: rows.default_pd, model_method="behaviour")
    is_overridden = (obligors.month == obligors.month.max()) & (obligors.entity_id.astype(int) % 7 == 0)
    obligors["method"] = np.select([obligors.in_default, is_overridden], ["default", "override"], "behaviour")
    tables = run("provisions", "2020-01:2021-06", SETTINGS, feeds, obligor_pd=obligors, **ledger, **model)
    return loans, model, tables


def test_a_refit_moves_no_unchanged_loan_to_stage_2():
    _, model, tables = book()
    assert model["behaviour_models"].model_id.nunique() > 2
    assert set(tables["ecl"].query("month < month.max()").stage) == {1, 3}
    moved = (
        tables["ecl_reconciliation"].query("month < month.max()").groupby("line").ecl.agg(lambda own: own.abs().sum())
    )
    assert moved["model_changes"] > 1e5 and moved["borrower_risk"] < 0.05 * moved["model_changes"]  # Loans grow older.


def test_the_lifetime_pd_is_the_true_one_though_other_loans_mature():
    loans, _, tables = book()
    rows = tables["ecl"].query("month < month.max()").query("month == month.max() and months_left > 200 and stage == 1")
    rows = rows.merge(loans, on="entity_id")
    truth = true_pd(true_hazard(rows.score, rows.to_value, 5), rows.months_left)
    # The book has about 250 defaults, and is too young to have shown that it has no cycle.
    assert rows.pd_lifetime.mean() == pytest.approx(truth.mean(), rel=0.25)


def by_the_manual(loan, scenario, tables):
    """docs/provisions.md and docs/lgd.md, a month at a time."""
    curve = tables["curves"][scenario.scenario, loan.curve] if loan.stage < 3 else []
    growth = tables["paths"].get((scenario.scenario, loan.collateral_index), [1])
    model = tables["lgds"][loan.facility_type, 0 if loan.stage < 3 else loan.months_in_default]

    def lgd(month, ead):
        mean = (
            loan.collateral_value
            * growth[min(month + model.months_to_sale, len(growth)) - 1]
            / ead
            * (1 - model.discount)
        )
        d = log(mean) / model.spread
        shortfall = NORMAL.cdf(model.spread / 2 - d) - mean * NORMAL.cdf(-model.spread / 2 - d)
        return 1 - model.recovery_factor * (1 - min(model.ceiling, model.floor + (1 - model.floor) * shortfall))

    def point(month):
        return next((row for row in curve if row.months_ahead >= month), curve[-1])

    def shifted(chance, shift):
        return chance * exp(shift) / (1 - chance + chance * exp(shift))

    def survives(month):
        return (1 - shifted(loan.base_pd, point(month).default_shift)) ** point(month).weight

    if loan.stage == 3:
        return lgd(0, loan.ead) * loan.ead * loan.guarantee_factor
    total, still_open, rate, life = 0, 1, 1 + loan.interest_rate, loan.months_left
    for month in range(1, loan.months_covered + 1):
        power = 1
        if z := point(month).z:
            year = np.prod([survives(12 * ((month - 1) // 12) + k) for k in range(1, 13)])
            rho = scenario.correlation
            power = log(1 - NORMAL.cdf(NORMAL.inv_cdf(1 - year) - z * (rho / (1 - rho)) ** 0.5)) / log(year)
        h = 1 - survives(month) ** power
        p = (1 - h) * (1 - (1 - shifted(loan.repayment_rate, point(month).repayment_shift)) ** (1 / 12))
        ead = loan.ead * (
            (1 - rate ** (-(life - month + 1) / 12)) / (1 - rate ** (-life / 12)) if loan.amortises else 1
        )
        total += still_open * h * lgd(month, ead) * ead * rate ** (-month / 12)
        still_open *= 1 - h - p
    return total * loan.guarantee_factor


def test_the_whole_provision_can_be_computed_again_from_the_published_tables():
    last = {name: rows.query("month == month.max()") for name, rows in book()[2].items()}
    tables = {
        "curves": {key: list(rows.itertuples()) for key, rows in last["loss_curves"].groupby(["scenario", "curve"])},
        "paths": last["index_paths"].groupby(["scenario", "series"]).growth.agg(list).to_dict(),
        "lgds": {(row.facility_type, row.months_in_default): row for row in last["lgd_models"].itertuples()},
    }
    ecl, scenarios = last["ecl"], last["ecl_scenarios"]
    assert set(ecl.stage) == {1, 2, 3} and "constant" in set(ecl.curve) and last["loss_curves"].z.any()
    again = np.array(
        [[by_the_manual(loan, one, tables) for loan in ecl.itertuples()] for one in scenarios.itertuples()]
    )
    assert ecl.model_ecl.tolist() == pytest.approx(scenarios.weight.to_numpy() @ again, rel=1e-9)
    assert scenarios.ecl.tolist() == pytest.approx(again.sum(axis=1), rel=1e-9)
    assert scenarios.ecl.iloc[1] > 1.5 * scenarios.ecl.iloc[0]
    modelled = ecl.query("pd_method == 'behaviour' and months_left >= 12")
    assert modelled.pd_12m.tolist() == pytest.approx(modelled.pd.tolist())
