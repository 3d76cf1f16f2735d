"""The month's movement and its journal: each cause alone shows on its own line alone."""

import numpy as np
import pytest
from loss.loans import DEFAULTED, LATE, provide

from pd_pipeline.loss.provisions.tables import MOVEMENTS

KEY = {"month": "2024-01", "entity_id": "A", "facility_id": "L"}
SECURED = {"collateral": "entity_id,facility_id,as_of_date,value,index\nA,L,2023-01-01,1200000,houses"}
SECURED["economy"] = "series,date,value\nhouses,2022-12-31,100"
FORECAST = (
    "series,date,value,scenario,forecast_date,weight\nhouses,2022-12-31,100,,,\nhouses,2024-12-31,70,slump,2024-01-10,1"
)
IN_DOLLARS = {
    "facilities": "entity_id,facility_id,start_date,currency\nA,L,2020-01-01,usd",
    "exchange_rates": "currency,date,rate\nUSD,2023-12-29,1\nUSD,2024-01-31,1.1",
}
OVERLAY = "overlay_id,from_date,amount,reason,author\no,2024-01-01,500,r,a"
RATED = {"method": "edf", "model_method": "edf", "basis": "method", "model_pd": 0.02}
EDFS = "month,entity_id,mode,edf_1y,previous_model_edf_1y\n2023-12,A,fso,0.02,\n2024-01,A,fso,0.03,0.02"


def two_months(before, now, **given):
    loans = [
        {"entity_id": "A", "month": month} | loan
        for month, loan in (("2023-12", before), ("2024-01", now))
        if loan is not None
    ]
    result = provide(*loans, months="2023-12:2024-01", **given)
    return {name: rows[rows.month == "2024-01-01"] for name, rows in result.items()}


def lines(result, column):
    totals = result["ecl_reconciliation"].groupby("line")[column].sum().round(2).drop(["opening", "closing"])
    return totals[totals != 0].to_dict()


def closure(why):
    return {"facility_closures": [KEY | {"closed_as": why, "balance": 1e6}]}


CAUSES = {
    "new_loans": (None, {}, {}, 9000, 1e6),
    "drawings": ({}, {"balance": 1.5e6}, {}, 4500, 5e5),
    "repayments": ({}, None, closure("repaid"), -9000, -1e6),
    "transfers": ({}, LATE, {}, 17463.60, None),
    "write_offs": (DEFAULTED, DEFAULTED | {"balance": 6e5}, {"write_offs": [KEY | {"amount": 4e5}]}, -180_000, -4e5),
    "unexplained_exits": (DEFAULTED, None, closure("unexplained"), -450_000, -1e6),
    "passing_of_time": (LATE, LATE, {}, round(450_000 * (0.98 ** (37 / 12) - 0.98**3), 2), None),
    "borrower_risk": ({}, {"pd": 0.03}, {}, 4500, None),
    "lgd": ({"lgd": 0.45}, {"lgd": 0.6}, {}, 3000, None),
    "model_changes": (RATED, RATED | {"pd": 0.03, "model_pd": 0.03}, {"edf": EDFS}, 4500, None),
    "judgement": ({}, {}, {"feeds": {"overlays": OVERLAY}}, 500, None),
    "exchange_rates": (
        {},
        {"balance": 1.1e6},
        {"feeds": IN_DOLLARS, "settings": "reporting_currency = 'EUR'"},
        900,
        1e5,
    ),
}


@pytest.mark.parametrize("cause", CAUSES)
def test_a_change_in_one_cause_shows_on_its_line_alone(cause):
    before, now, given, provision, gross = CAUSES[cause]
    life = {"maturity_date": "2027-01-31"} if cause == "passing_of_time" else {"maturity_date": None}
    result = two_months(*(None if loan is None else loan | life for loan in (before, now)), **given)
    assert lines(result, "ecl") == {cause: provision}
    assert lines(result, "gross_amount") == ({cause: gross} if gross else {})


def test_a_new_forecast_is_the_outlook_and_a_new_valuation_is_lgd():
    result = two_months({}, {}, feeds=SECURED | {"economy": FORECAST})
    assert list(lines(result, "ecl")) == ["outlook"] and lines(result, "ecl")["outlook"] > 1000
    valuation = "\nA,L,2024-01-20,900000,houses"
    revalued = two_months({}, {}, feeds=SECURED | {"collateral": SECURED["collateral"] + valuation})
    assert list(lines(revalued, "ecl")) == ["lgd"]
    assert list(lines(two_months({}, {"balance": 8e5}, feeds=SECURED), "ecl")) == ["repayments"]


def test_the_released_table_keeps_its_five_lines():
    moved = two_months({}, {"balance": 5e5, "pd": 0.03})["ecl_movements"].iloc[0]
    assert moved[["opening", *MOVEMENTS, "closing"]].tolist() == pytest.approx([9000, 0, -4500, 0, 2250, 0, 6750])
    vanished = two_months(DEFAULTED, None, **closure("unexplained"))["ecl_movements"].iloc[0]
    assert (vanished.write_offs, vanished.repayments) == (-450_000, 0)


def test_the_journal_of_a_write_off_and_a_recovery():
    events = "entity_id,facility_id,event_date,event,amount\nA,L,2024-01-31,recovery,300000"
    given = closure("written_off") | {"write_offs": [KEY | {"amount": 1e6}], "feeds": {"facility_events": events}}
    journal = two_months(DEFAULTED, None, settings="provisions.accounts.expense = '6510'", **given)["journal"]
    assert (journal.debit - journal.credit).groupby(journal.account).sum().to_dict() == {
        "6510": 250_000,
        "Cash recovered": 300_000,
        "Loans and advances": -1e6,
        "Loss allowance": 450_000,
    }


def test_a_loan_that_comes_back_undoes_its_unexplained_exit():
    loans = [DEFAULTED | {"entity_id": "A", "month": month} for month in ("2023-11", "2024-01")]
    gone = [KEY | {"month": "2023-12", "closed_as": "unexplained", "balance": 1e6}]
    result = provide(*loans, months="2023-11:2024-01", facility_closures=gone)
    last = {name: rows[rows.month == "2024-01-01"] for name, rows in result.items()}
    assert (lines(last, "ecl"), lines(last, "gross_amount")) == (
        {"unexplained_exits": 450_000},
        {"unexplained_exits": 1e6},
    )
    assert result["workouts"].is_closed.tolist() == [False] * 3


def test_the_movement_of_a_random_book_adds_up_and_the_journal_balances():
    random = np.random.default_rng(1)
    months = ("2023-11", "2023-12", "2024-01")
    loans = [
        {"entity_id": str(number), "month": month, "days_past_due": random.choice([0, 45])}
        | {"balance": random.choice([0, np.nan, *random.uniform(1, 1e6, 4)]), "limit": random.choice([np.nan, 1e6])}
        | {"pd": random.choice([np.nan, *random.random(4)])}
        | (DEFAULTED if random.random() < 0.2 else {})
        for month in months
        for number in random.choice(200, 150, replace=False)
    ]
    written = [KEY | {"month": months[1], "entity_id": str(number), "amount": 3e5} for number in range(50)]
    collateral = [
        {"entity_id": str(number), "facility_id": "L", "as_of_date": "2023-01-01", "value": 5e5}
        for number in range(0, 200, 3)
    ]
    feeds = {"overlays": OVERLAY, "collateral": collateral}
    result = provide(*loans, months="2023-11:2024-01", write_offs=written, feeds=feeds)
    ecl, moved, journal = result["ecl"], result["ecl_movements"], result["journal"]
    assert moved.closing.tolist() == pytest.approx(ecl.groupby("month").ecl.sum().tolist(), abs=1e-6)
    assert moved.opening.tolist() == [0, *moved.closing[:-1]]

    booked = ecl.assign(gross_amount=ecl.ead - ecl.ead_beyond_balance).groupby(["month", "stage"])
    for column in ("gross_amount", "ecl"):
        table = result["ecl_reconciliation"].pivot(index=["month", "stage"], columns="line", values=column)
        assert table.closing.tolist() == pytest.approx(booked[column].sum().tolist(), abs=1e-6)
        assert table.drop(columns="closing").sum(axis=1).tolist() == pytest.approx(table.closing.tolist(), abs=1e-6)
        assert table.opening[3:].tolist() == table.closing[:-3].tolist()
    assert (journal.debit - journal.credit).groupby(journal.month).sum().tolist() == pytest.approx([0] * 3, abs=1e-6)
    allowance = journal.query("account == 'Loss allowance'")
    assert (allowance.credit - allowance.debit).sum() == pytest.approx(moved.closing.iloc[-1])
