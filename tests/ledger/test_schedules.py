"""Loans that are given as a schedule with receipts."""

from functools import cache

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from pd_pipeline.core.months import month_end
from pd_pipeline.ledger.stage import STAGE

from ledger.annuities import as_schedules, events_of, plain_ledger, random_loans
from ledger.books import SPAN
from support import compute

COLUMNS = ["month", "entity_id", "days_past_due", "arrears", "balance", "in_default"]


@cache
def expected(seed):
    rows = pd.DataFrame([row for loan in random_loans(seed) for row in plain_ledger(loan)])
    return rows.astype({"month": "datetime64[us]"}).sort_values(["month", "entity_id"], ignore_index=True)


@pytest.mark.parametrize("seed", [1, pytest.param(2, marks=pytest.mark.slow), pytest.param(3, marks=pytest.mark.slow)])
def test_schedules_agree_with_a_plain_ledger_and_with_their_own_tape(seed):
    rows = expected(seed)
    assert rows["in_default"].sum() > 20 and rows.eval("days_past_due > 0 and arrears < balance / 100").sum() > 5
    tables = compute(STAGE, SPAN, **as_schedules(random_loans(seed)))
    # An instalment is rounded to a cent, so the rate that it implies is a little off.
    assert_frame_equal(tables["facility_status"][COLUMNS], rows, check_dtype=False, rtol=3e-4)
    moves = tables["book_movements"]
    assert moves.eval("opening + new + drawn - repaid - written_off - closing").abs().max() < 1e-6

    tape = rows.assign(facility_id="f", as_of_date=rows["month"].map(month_end), amount_outstanding=rows["balance"])
    events = [event for loan in random_loans(seed) for event in events_of(loan)]
    tape = tape.drop(columns=["month", "balance", "in_default"])
    from_tape = compute(STAGE, SPAN, delinquency=tape, facility_events=events)["facility_status"]
    assert_frame_equal(from_tape[COLUMNS], rows, check_dtype=False)


@pytest.fixture(scope="module")
def balances():
    """Loans of 1,200 at 1% a month, with twelve instalments of 106.62. After three, 913.30 is left."""
    dues = pd.date_range("2024-01-01", periods=12, freq="MS") + pd.Timedelta(days=14)
    given = {"whole": dues, "only what is due": dues[:3], "begins late": dues[2:], "paid off": dues}
    terms = {"facility_id": "f", "start_date": "2023-12-15", "maturity_date": dues[-1], "amount": 1200}
    facilities = [terms | {"entity_id": name, "interest_rate": 1.01**12 - 1} for name in given]
    facilities[0]["interest_rate"] = 0.5  # The schedule's own rate comes first.
    payments = [
        {"entity_id": name, "facility_id": "f", "due_date": due, "amount_due": 106.62}
        | ({"paid_date": due, "amount_paid": 106.62} if due.month <= 3 else {})
        for name, own in given.items()
        for due in own
    ]
    receipts = "entity_id,facility_id,paid_date,amount_paid\npaid off,f,2024-02-15,1009.83"
    tables = compute(STAGE, "2024-01:2024-03", facilities=facilities, payments=payments, receipts=receipts)
    return tables["facility_status"].pivot(index="entity_id", columns="month", values="balance")


@pytest.mark.parametrize("loan", ["whole", "only what is due", "begins late"])
def test_a_loan_owes_its_principal_whatever_part_of_the_schedule_is_given(balances, loan):
    assert balances.loc[loan, "2024-03-01"] == pytest.approx(913.30, abs=0.02)


def test_a_loan_whose_principal_is_paid_early_owes_no_later_interest(balances):
    assert balances.loc["paid off"].notna().tolist() == [True, False, False]


def test_a_credit_note_with_its_own_number_pays_the_oldest_invoice_and_a_refund_takes_it_back():
    payments = """entity_id,facility_id,due_date,paid_date,amount_due,amount_paid
        shop,INV-1,2024-01-20,,1000,
        shop,CN-1,2024-01-25,2024-02-10,-300,-300"""
    rows = compute(STAGE, "2024-01:2024-02", payments=payments.replace(" " * 8, ""))["facility_status"]
    assert rows[["facility_id", "arrears"]].to_numpy().tolist() == [["INV-1", 700], ["INV-1", 1000]]


def test_a_write_off_that_is_undone_brings_the_instalments_back():
    payments = "entity_id,facility_id,due_date,paid_date,amount_due,amount_paid,amount_outstanding\n"
    payments += "a,f,2024-01-15,,100,,900\na,f,2024-03-15,,100,,900"
    events = "entity_id,facility_id,event_date,event,amount\na,f,2024-02-10,write_off,\na,f,2024-04-03,write_off,-900"
    rows = compute(STAGE, "2024-01:2024-04", payments=payments, facility_events=events)["facility_status"]
    assert rows[["days_past_due", "arrears", "balance"]].to_numpy().tolist() == [[16, 100, 900], [106, 200, 900]]


def test_the_ebas_clock_adds_up_a_customers_arrears_and_starts_again_when_they_are_immaterial():
    payments = """entity_id,facility_id,due_date,paid_date,amount_due,amount_paid,amount_outstanding
two small,a,2024-01-10,,60,,1000
two small,b,2024-01-20,,60,,1000
dips,a,2024-01-10,2024-02-05,200,150,1000
dips,a,2024-02-10,,200,,1000
"""
    settings = '[ledger]\ndefault_clock = "eba"\nmateriality_amount = 100'
    rows = compute(STAGE, "2024-01:2024-05", settings, payments=payments)["customer_status"].query("in_default")
    assert rows.groupby("entity_id")["month"].min().dt.month.to_dict() == {"two small": 4, "dips": 5}
