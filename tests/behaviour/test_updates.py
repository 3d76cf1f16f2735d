"""Credit updates and events, on ledgers small enough to work out by hand."""

import pandas as pd
import pytest

from pd_pipeline.methods.behaviour.method import METHOD

from support import compute, real_data, workspace

pytestmark = pytest.mark.slow

HEADER = "entity_id,facility_id,due_date,paid_date,amount_due,amount_paid"
EXAMPLE = f"""{HEADER}
a,loan,2024-01-15,2024-01-15,100,100
a,loan,2024-02-15,2024-02-20,100,40
a,loan,2024-02-15,2024-04-20,100,60
a,loan,2024-03-15,2024-04-20,100,100
a,loan,2024-04-15,2024-04-20,100,100
a,loan,2024-05-15,2024-05-10,100,100
"""


def updates(months, settings="", level="facility", **feeds):
    rows = compute(METHOD, months, f"[behaviour]\n{settings}", **feeds)["credit_updates"]
    return rows[rows["level"] == level]


def status(day, days_past_due, facility="loan", **details):
    return {"entity_id": "a", "facility_id": facility, "as_of_date": day, "days_past_due": days_past_due} | details


def test_the_worked_example():
    tables = compute(METHOD, "2024-01:2024-05", payments=EXAMPLE)
    for _, rows in tables["credit_updates"].groupby("level"):
        assert rows["days_late"].tolist() == [0, 14, 45, 65, 0]
        assert rows["update_rank"].tolist() == [6, 6, 5, 4, 6]
        assert rows["is_credit_event"].tolist() == [False, False, True, True, False]
        assert rows["amount_outstanding"].tolist() == [100, 100, 200, 300, 100]
    may = tables["customer_scores"].iloc[-1]
    assert (may["score_band"], may["pd_by_count"], may["pd_by_exposure"]) == ("all", 2 / 5, 500 / 800)
    assert may["pd_one_year"] == pytest.approx(1 - 0.6**12)


def test_a_quarter_takes_its_worst_month_and_counts_once_it_has_ended():
    scores = compute(METHOD, "2024-02:2024-06", '[behaviour]\nfrequency = "quarterly"', payments=EXAMPLE)[
        "customer_scores"
    ]
    assert scores["reason"][0] == "no whole period has ended since the first payment record"
    assert scores["pd_by_count"][1:].tolist() == [0, 0, 0, 1 / 2]
    assert scores["pd_by_exposure"][4] == 300 / 500
    assert scores["pd_one_year"][4] == 1 - 0.5**4


def test_the_default_ranks_change_on_the_stated_days():
    days = {0: 6, 30: 6, 31: 5, 60: 5, 61: 4, 90: 4, 91: 3, 5000: 3}
    rows = updates("2024-01", delinquency=[status("2024-01-31", late, str(late)) for late in days])
    assert dict(zip(rows["days_late"], rows["update_rank"], strict=True)) == days


def test_rank_two_needs_more_than_a_year_with_nothing_received():
    payments = f"""{HEADER}
a,365 days,2023-01-31,,100,
a,366 days,2023-01-30,,100,
a,part paid,2023-01-30,2024-01-31,100,1
a,part paid later,2023-01-30,2024-02-01,100,1
a,undated receipt,2023-01-30,,100,100
"""
    assert updates("2024-01", payments=payments)["update_rank"].tolist() == [3, 2, 3, 2, 2]


@pytest.mark.parametrize(
    ("due", "paid", "settled"), [(100, 99.99, True), (100, 99.98, False), (1.1e9, 1099999999.99, True)]
)
def test_receipts_within_a_cent_settle_an_instalment(due, paid, settled):
    assert updates("2024-02", payments=f"{HEADER}\na,f,2024-01-15,2024-01-15,{due},{paid}").empty == settled


def test_a_later_receipt_does_not_leak_its_amounts():
    first = f"{HEADER},amount_outstanding,facility_type\na,f,2024-01-15,2024-01-20,100,40,900,loan\n"
    second = "a,f,2024-01-15,2024-03-05,100,60,700,restructured"
    rows = updates("2024-01:2024-04", payments=first + second)
    assert rows["amount_outstanding"].tolist() == [900, 900, 700]
    assert rows["facility_type"].tolist() == ["loan", "loan", "restructured"]
    for later in ("", "a,f,2024-01-15,,100,,700,restructured"):
        pd.testing.assert_frame_equal(
            updates("2024-01:2024-02", payments=first + later), updates("2024-01:2024-02", payments=first + second)
        )


def test_an_event_is_measured_against_the_update_before_a_gap():
    tables = compute(METHOD, "2024-06", delinquency=[status("2024-03-31", 0), status("2024-06-30", 45)])
    assert tables["credit_updates"]["is_credit_event"].all()
    moves = tables["transition_matrix"].query("n > 0")
    assert set(zip(moves["from_rank"], moves["to_rank"], moves["n"], moves["n_after_gap"], strict=True)) == {
        (6, 5, 1, 1)
    }


def test_event_rank_counts_only_moves_into_that_rank_or_worse():
    history = [status(f"2024-0{month}-28", late) for month, late in enumerate([0, 40, 70, 100, 130], start=1)]
    rows = updates("2024-01:2024-05", "event_rank = 3", delinquency=history)
    assert rows["is_credit_event"].tolist() == [False, False, False, True, False]


def test_a_customer_takes_its_worst_rank_and_a_credit_balance_counts_as_nothing():
    history = [
        status("2024-01-31", 0, "x", amount_outstanding=70),
        status("2024-01-31", 65, "y", amount_outstanding=-20),
    ]
    row = updates("2024-01", level="customer", delinquency=history).iloc[0]
    assert (row["update_rank"], row["days_late"], row["amount_outstanding"]) == (4, 65, 70)


def test_non_funded_facilities_follow_their_own_rules_which_are_published():
    history = [status("2024-01-31", 10, "bond", funded=False), status("2024-01-31", 10, "loan", funded=None)]
    settings = '[behaviour]\nnon_funded_rules = [{ rank = 2, min_days = 1, label = "called" }]'
    tables = compute(METHOD, "2024-01", settings, delinquency=history)
    assert tables["credit_updates"]["update_rank"].tolist() == [2, 2, 6]
    published = tables["update_rules"].query("not funded")[["update_rank", "label", "description"]]
    assert published.to_numpy().tolist() == [[2, "called", "1 or more days late"]]


@pytest.mark.parametrize(("closes", "ranks"), [("false", [6, 1, 4, 3]), ("true", [6, 1])])
def test_an_unpaid_instalment_outlives_a_write_off_unless_that_closes_the_facility(closes, ranks):
    events = "entity_id,facility_id,event_date,event,amount\na,f,2024-02-10,write_off,10"
    rows = updates(
        "2024-01:2024-04",
        f"close_on_write_off = {closes}",
        payments=f"{HEADER}\na,f,2024-01-15,,100,",
        facility_events=events,
    )
    assert rows["update_rank"].tolist() == ranks


def test_a_facility_type_named_all_stays_out_of_the_consolidated_grid():
    grid = compute(METHOD, "2024-01", delinquency=[status("2024-01-31", 0, facility_type="all")])["behaviour_pd"]
    assert grid.groupby("facility_type")["updates"].max().to_dict() == {"all": 1, "all (facility type)": 1}


def test_without_data_or_before_it_every_table_is_empty():
    assert not METHOD.has_inputs(workspace("2024-01"))
    for feeds in ({}, {"payments": EXAMPLE, "entities": "entity_id\nb"}):
        assert all(frame.empty for frame in compute(METHOD, "2023-11:2023-12", **feeds).values())


def test_known_answers_of_taiwan_cards():
    delinquency = pd.read_csv(real_data("taiwan_cards/inbox/delinquency/delinquency.csv.gz"), dtype={"entity_id": str})
    tables = compute(METHOD, "2005-04:2005-09", delinquency=delinquency)
    for level, rows in tables["credit_updates"].groupby("level"):
        assert (len(rows), rows["is_credit_event"].sum()) == (180_000, 7_525)
        counts = tables["transition_counts"]
        moves = counts[counts["level"] == level].groupby(["from_rank", "to_rank"])["n"].sum()
        assert [moves[6, 5], moves[5, 4], moves[4, 3], moves[6, 6]] == [6_209, 1_031, 285, 125_617]
    assert set(tables["customer_scores"].query("month.dt.month == 9")["pd_by_count"]) == {7_525 / 180_000}


def test_known_answers_of_ibm_receivables():
    invoices = pd.read_csv(real_data("ibm_receivables/inbox/payments/receivables.csv"), dtype={"invoiceNumber": str})
    payments = pd.DataFrame(
        {
            "entity_id": invoices["customerID"],
            "facility_id": invoices["invoiceNumber"],
            "due_date": pd.to_datetime(invoices["DueDate"], format="%m/%d/%Y"),
            "paid_date": pd.to_datetime(invoices["SettledDate"], format="%m/%d/%Y"),
            "amount_due": invoices["InvoiceAmount"],
            "amount_paid": invoices["InvoiceAmount"],
        }
    )
    rows = updates("2012-01:2014-02", payments=payments)
    assert (len(rows), rows["is_credit_event"].sum()) == (2_760, 8)
    assert (
        rows.groupby("facility_id")["days_late"].max().to_dict()
        == invoices.set_index("invoiceNumber")["DaysLate"].to_dict()
    )
