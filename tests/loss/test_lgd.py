"""Workouts, and the LGD that follows from them and from collateral."""

import numpy as np
import pandas as pd
import pytest
from loss.loans import DEFAULTED, provide

from pd_pipeline.core.errors import InputError
from pd_pipeline.loss.lgd import Shape, learn

OWED = DEFAULTED | {"balance": 1e5, "interest_rate": 0.1}


def test_workouts_count_each_recovery_once_and_the_backtest_splits_the_miss():
    months = [f"{month:%Y-%m}" for month in pd.date_range("2022-12", "2024-01", freq="MS")]
    names = ("example", "cured", "paid", "reported early")
    loans = [{"entity_id": name, "month": months[0], "balance": 8e4} for name in (*names, "good")]
    loans += [OWED | {"entity_id": name, "month": month} for name in names for month in months[1:-1]]
    loans += [{"entity_id": "cured", "balance": 1e5}, OWED | {"entity_id": "paid", "balance": 6e4}]
    loans += [OWED | {"entity_id": "reported early"}]
    events = """
        entity_id,facility_id,event_date,event,amount
        example,L,2024-01-15,recovery,70000
        example,L,2024-01-20,recovery,-5000
        paid,L,2024-01-15,recovery,40000
        reported early,L,2024-01-15,recovery,40000
    """
    key = {"month": "2024-01", "entity_id": "example", "facility_id": "L"}
    result = provide(
        *loans,
        months="2022-12:2024-01",
        feeds={"facility_events": events},
        write_offs=[key | {"amount": 3e4}],
        facility_closures=[key | {"closed_as": "written_off"}],
    )
    rows = result["workouts"].query("month == month.max()").set_index("entity_id")
    assert rows.recovered.to_dict() == {"cured": 1e5, "example": 65_000, "paid": 40_000, "reported early": 40_000}
    assert rows.realised_lgd.dropna().to_dict() == pytest.approx({"cured": 1 - 1 / 1.1, "example": 0.40909}, abs=5e-6)
    ecl = result["ecl"].query("month == month.max()").set_index("entity_id").ecl
    assert ecl[["paid", "reported early"]].tolist() == pytest.approx([0.45 * 6e4] * 2)

    (test,) = result["ecl_backtest"].head(1).itertuples()
    assert (test.defaults, test.ecl_12m, test.realised_loss) == pytest.approx((4, 5 * 0.02 * 0.45 * 8e4, 4 * 45_000))
    assert (test.pd_effect, test.exposure_effect, test.lgd_effect) == pytest.approx((144_000 - 3600, 36_000, 0))


def test_collateral_lowers_lgd_is_shared_once_and_follows_its_index_to_the_sale():
    collateral = """
        entity_id,facility_id,as_of_date,value,collateral_id,index
        01,L,2023-01-31,1000000,,
        02,L,2023-01-31,2000000,,
        03,L,2023-01-31,2000000,house,
        04,L,2023-01-31,2000000,house,
        05,L,2023-01-31,2000000,,houses
        06,L,2023-01-31,2000000,,
        06,L,2024-01-31,0,,
    """
    economy = """
        series,date,value,scenario,forecast_date,weight
        houses,2023-01-31,100,,,
        houses,2023-12-31,80,,,
        houses,2025-01-31,50,slump,2024-01-31,0.5
        houses,2025-01-31,100,boom,2024-01-31,0.5
    """
    result = provide(*[DEFAULTED] * 7, feeds={"collateral": collateral, "economy": economy})
    ecl = result["ecl"]
    assert ecl.collateral_value.fillna(0).tolist() == [0, 1e6, 2e6, 1e6, 1e6, 1.6e6, 0]
    sales = 0.65 * np.random.default_rng(0).lognormal(-0.08, 0.4, 10**6)
    once, twice = (0.05 + 0.95 * np.maximum(1 - cover * sales, 0).mean() for cover in (1, 2))
    assert ecl.lgd.tolist() == pytest.approx([0.45, once, twice, once, once, (once + twice) / 2, 0.45], abs=1e-3)
    assert np.diff(result["ecl_scenarios"].ecl) == pytest.approx(1e6 * (once - twice), rel=0.01)


def test_collateral_in_a_currency_without_a_rate_stops_the_run():
    collateral = "entity_id,facility_id,as_of_date,value,currency\n00,L,2023-01-31,5,chf"
    with pytest.raises(InputError, match="no rate for CHF in 2024-01"):
        provide({}, settings="reporting_currency = 'EUR'", feeds={"collateral": collateral})


def workouts(began, lasts, lost, now, cover=0.0):
    """Defaults of 1 that began in these months, as they are known in month `now`."""
    is_closed = began + lasts <= now
    return pd.DataFrame(
        {
            "default_date": pd.date_range("2000-01", periods=now + 1, freq="ME")[began],
            "months_in_default": np.minimum(lasts, now - began),
            "is_closed": is_closed,
            "closed_as": np.where(is_closed, "written_off", None),
            "realised_lgd": np.where(is_closed, lost, np.nan),
            "recovery_month": np.where(is_closed, lasts, np.nan),
            "balance": 1.0 - is_closed,
            **dict.fromkeys(["recovered", "discounted"], (1 - lost) * is_closed),
            **{"ead": 1.0, "recovered_ahead": 0.0, "interest_rate": 0.0, "collateral_value": cover},
        }
    )


def test_open_workouts_count_so_that_quick_ones_do_not_flatter():
    """Half end after 3 months and lose 10%, and half after 24 and lose 80%. Defaults have lately trebled."""
    began = np.repeat(np.arange(48), [20] * 36 + [60] * 12)
    is_slow = np.arange(len(began)) % 2 == 1
    rows = workouts(began, np.where(is_slow, 24, 3), np.where(is_slow, 0.8, 0.1), 47)
    assert rows.realised_lgd.mean() < 0.32
    assert learn(rows, 0.2).lgd(np.zeros(2), np.array([0, 12])) == pytest.approx([0.45, 0.8], abs=0.05)


def test_lgd_learns_the_sale_of_collateral_and_never_rises_with_more():
    chance = np.random.default_rng(0)
    cover = chance.uniform(0.5, 2.5, 3000)
    lost = np.maximum(1 - cover * 0.5 * chance.lognormal(-0.18, 0.6, 3000), 0)
    model = learn(workouts(np.zeros(3000, int), np.full(3000, 6), lost, 12, cover), 0.45)
    covers = np.linspace(0, 3, 31)
    lgds = model.lgd(covers, np.zeros(31, int))
    assert lgds[7:25] == pytest.approx(Shape(1, 0, 0.5, 0.6).lgd(covers[7:25]), abs=0.03)
    assert (np.diff(lgds) <= 0).all()


def test_a_few_workouts_leave_the_prior_as_it_is():
    rows = workouts(np.zeros(9, int), np.full(9, 6), np.ones(9), 12)
    assert learn(rows, 0.3).lgd(np.zeros(1), np.zeros(1, int)) == pytest.approx(0.3)


def test_a_balance_that_falls_before_its_receipts_come_is_not_recovered_twice():
    owed = DEFAULTED | {"entity_id": "A"}
    loans = [owed | {"month": "2023-11", "balance": 900}, owed | {"month": "2023-12", "balance": 300}]
    key = {"month": "2024-01", "entity_id": "A", "facility_id": "L"}
    given = {"facility_closures": [key | {"closed_as": "repaid"}], "default_receipts": [key | {"amount": 900}]}
    assert provide(*loans, months="2023-11:2024-01", **given)["workouts"].recovered.tolist() == [0, 600, 900]
