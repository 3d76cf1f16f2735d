"""The ledger's rules, on books small enough to work out by hand."""

import pandas as pd
import pytest

from pd_pipeline.engine.projects import parse_settings
from pd_pipeline.ledger.stage import STAGE

from support import compute

PAYMENTS = "entity_id,facility_id,due_date,paid_date,amount_due,amount_paid,amount_outstanding\n"
STATUSES = "entity_id,facility_id,as_of_date,days_past_due,amount_outstanding\n"
EVENTS = "entity_id,facility_id,event_date,event,amount\n"


def column(tables, entity, name, table="facility_status"):
    """A customer's values by month of the year."""
    rows = tables[table][tables[table]["entity_id"] == entity]
    return dict(zip(rows["month"].dt.month, rows[name], strict=True))


@pytest.fixture(scope="module")
def loans():
    """One customer for each rule of `payments`."""
    prompt = "".join(
        f"prompt,f,2024-0{month}-15,2024-0{month}-15,100,100,{1000 - 100 * month}\n" for month in range(1, 7)
    )
    payments = (
        PAYMENTS
        + prompt
        + (
            "short,f,2024-01-15,2024-01-15,1000.40,1000,99000\n"
            + "".join(f"short,f,2024-0{month}-15,2024-0{month}-15,1000.40,1000.40,95000\n" for month in range(2, 6))
            + "short,f,2024-06-15,,1000.40,,95000\n"
            "stops,f,2024-01-15,2024-01-15,100,100,900\nstops,f,2024-02-15,2024-02-15,100,100,800\n"
            "quarterly,f,2024-01-15,2024-02-05,100,100,900\nquarterly,f,2024-04-15,2024-04-15,100,100,800\n"
            "put off,f,2024-01-15,,100,,900\nput off,f,2024-02-15,,100,,900\nput off,f,2024-03-25,,50,,900\n"
            "last late,f,2024-01-15,2024-03-10,100,100,0\n"
            "part written off,f,2024-01-15,,100,,900\n"
            "unnamed bounce,f,2024-01-15,2024-01-15,100,100,900\nunnamed bounce,f,2024-02-15,2024-02-15,80,80,820\n"
            "undated,part,2024-01-15,,100,90,\nundated,whole,2024-01-15,,100,100,\n"
        )
    )
    events = EVENTS + "put off,f,2024-03-01,restructured,\npart written off,f,2024-03-10,write_off,60"
    receipts = "entity_id,facility_id,paid_date,amount_paid\nput off,f,2024-03-25,50\nunnamed bounce,,2024-03-05,-100"
    return compute(STAGE, "2024-01:2024-06", payments=payments, facility_events=events, receipts=receipts)


def test_an_old_remainder_does_not_age_a_later_missed_instalment(loans):
    assert column(loans, "short", "days_past_due") == {1: 0, 2: 0, 3: 0, 4: 0, 5: 0, 6: 15}
    assert column(loans, "short", "arrears")[6] == pytest.approx(1000.8)


def test_a_loan_lapses_once_it_has_been_silent_for_its_longest_gap(loans):
    assert column(loans, "stops", "balance") == {1: 900, 2: 800}
    assert column(loans, "stops", "closed_as", "facility_closures") == {3: "lapsed"}
    assert column(loans, "quarterly", "balance") == {1: 900, 2: 900, 3: 900, 4: 800, 5: 800, 6: 800}


def test_a_restructuring_clears_the_arrears_and_keeps_the_balance(loans):
    days = column(loans, "put off", "days_past_due")
    assert (days[2], days[3], column(loans, "put off", "balance")[3]) == (45, 0, 900)
    assert column(loans, "put off", "restructured_date")[3] == pd.Timestamp("2024-03-01")


def test_a_last_instalment_is_owed_until_it_is_paid(loans):
    assert column(loans, "last late", "balance") == {1: 100, 2: 100}
    assert column(loans, "last late", "closed_as", "facility_closures") == {3: "repaid"}


def test_a_part_write_off_lowers_balance_and_arrears_and_is_a_default(loans):
    name = "part written off"
    assert [column(loans, name, own)[3] for own in ("balance", "arrears", "days_past_due")] == [840, 40, 76]
    assert list(column(loans, name, "in_default").values()) == [False, False, True, True, True, True]


def test_a_reversal_that_names_nothing_undoes_the_receipt_of_its_amount(loans):
    days = column(loans, "unnamed bounce", "days_past_due")
    assert (days[2], days[3], column(loans, "unnamed bounce", "arrears")[3]) == (0, 76, 100)


def test_without_a_date_a_part_payment_counts_and_a_whole_one_does_not(loans):
    rows = loans["facility_status"].query("entity_id == 'undated' and month.dt.month == 1")
    assert dict(zip(rows["facility_id"], rows["arrears"], strict=True)) == {"part": 10, "whole": 100}


def test_probation_is_three_months_or_twelve_after_a_restructuring_unless_a_cure_is_dated():
    ends = pd.date_range("2023-01-31", periods=15, freq="ME")
    names = ["plain", "restructured", "cured", "listed"]
    late = {(name, 0) for name in names[:3]}
    statuses = [
        {"entity_id": name, "facility_id": "f", "as_of_date": day, "days_past_due": 95 * ((name, month) in late)}
        for name in names
        for month, day in enumerate(ends)
    ]
    tables = compute(
        STAGE,
        "2023-01:2024-03",
        delinquency=statuses,
        facility_events=EVENTS + "restructured,f,2023-02-10,restructured,",
        defaults="entity_id,default_date,cured_date\ncured,2023-01-05,2023-03-01\nlisted,2023-02-05,2023-09-10",
    )
    months_in_default = tables["customer_status"].groupby("entity_id")["in_default"].sum().to_dict()
    assert months_in_default == {"plain": 4, "restructured": 13, "cured": 2, "listed": 7}


def test_a_facility_is_open_while_it_is_in_its_feeds_latest_snapshot():
    delinquency = STATUSES + (
        "idle card,f,2024-01-31,0,0\nidle card,f,2024-04-07,0,-5\nidle card,f,2024-04-28,0,-5\n"
        "gone,f,2024-01-31,40,70\ngone in april,f,2024-04-07,0,10\n"
    )
    exposures = "entity_id,facility_id,as_of_date,amount_outstanding\nbank,p,2024-02-29,500\nother,p,2024-03-31,7"
    tables = compute(STAGE, "2024-01:2024-04", delinquency=delinquency, exposures=exposures)
    assert column(tables, "idle card", "balance") == {1: 0, 2: 0, 3: 0, 4: 0}
    assert column(tables, "gone", "days_past_due") == {1: 40, 2: 40, 3: 40}
    assert column(tables, "gone in april", "balance") == {}
    assert column(tables, "bank", "balance") == {2: 500}
    assert column(tables, "bank", "is_borrower", "customer_status") == {2: False}


def test_reported_days_count_only_on_material_arrears():
    rows = [("small", 0.4), ("under the amount", 99), ("material", 150), ("unknown", None)]
    status = {"facility_id": "f", "as_of_date": "2024-01-31", "days_past_due": 95, "amount_outstanding": 5000}
    delinquency = [status | {"entity_id": name, "arrears": arrears} for name, arrears in rows]
    rows = compute(STAGE, "2024-01", "ledger.materiality_amount = 100", delinquency=delinquency)["facility_status"]
    assert set(rows["entity_id"][rows["in_default"]]) == {"material", "unknown"}


def test_terms_open_and_close_a_facility_and_make_its_schedule_known():
    facilities = "entity_id,facility_id,start_date,closed_date,maturity_date,amount"
    facilities += "\nscheduled,f,2024-01-10,,,\nbullet,f,2023-05-01,,2030-01-01,800\nsold,f,2023-05-01,2024-03-05,,50"
    payments = (
        PAYMENTS
        + "scheduled,f,2024-02-10,2024-01-30,100,100,\nscheduled,f,2024-03-10,,100,,\nscheduled,f,2024-04-10,,100,,"
    )
    tables = compute(STAGE, "2024-01:2024-03", facilities=facilities, payments=payments)
    assert column(tables, "scheduled", "balance") == {1: 200, 2: 200, 3: 200}
    assert column(tables, "scheduled", "arrears") == {1: 0, 2: 0, 3: 100}
    assert column(tables, "bullet", "balance") == {1: 800, 2: 800, 3: 800}
    assert column(tables, "sold", "balance") == {1: 50, 2: 50}


def test_a_card_that_was_paid_off_opens_again_when_it_is_used():
    payments = PAYMENTS + "a,card,2024-01-15,2024-01-15,100,100,0\na,card,2024-02-15,,30,,600"
    with_limit = compute(STAGE, "2024-02", payments=payments, facilities="entity_id,facility_id,limit\na,card,1000")
    assert column(with_limit, "a", "days_past_due") == {2: 14}
    assert column(with_limit, "a", "limit_used", "customer_status") == {2: 0.6}


def test_roll_rates_and_vintage_curves():
    days = {
        "old": [0, 0, 0, 0],
        "a": [None, 0, 20, 100],
        "b": [None, 0, 0, 0],
        "c": [None, 0, 0, None],
        "d": [None, None, 0, 0],
    }
    delinquency = [
        {"entity_id": name, "facility_id": "f", "as_of_date": f"2024-0{month}-28", "days_past_due": late}
        | {"amount_outstanding": 700 if name == "c" else 100}
        for name, history in days.items()
        for month, late in enumerate(history, start=1)
        if late is not None
    ]
    tables = compute(STAGE, "2024-04", delinquency=delinquency)
    rates = tables["roll_rates"].set_index(["from_state", "to_state"])[["rate_by_count", "rate_by_balance"]]
    assert rates.to_dict("tight")["data"] == [[1, 1], [0.25, 0.7], [0.75, 0.3]]
    assert list(rates.index) == [("1-30", "default"), ("current", "closed"), ("current", "current")]
    curves = tables["vintage_curves"].groupby(tables["vintage_curves"]["vintage"].dt.month)["default_rate"].agg(list)
    assert curves.to_dict() == {2: [0, 0, 1 / 3], 3: [0, 0]}


def test_keys_in_their_released_sections_still_count():
    text = (
        "behaviour.settlement_tolerance = 1.0\nrepayment.settlement_tolerance = 2.0\nsummary.default_days_late = 60\n"
    )
    ledger = parse_settings(text + "behaviour.inactive_months = 3\nledger.inactive_months = 5").ledger
    assert (ledger.settlement_tolerance, ledger.default_days_late, ledger.inactive_months) == (1, 60, 5)
