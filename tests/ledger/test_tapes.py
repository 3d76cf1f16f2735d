"""Exits, defaults, forbearance and write-offs on a tape. Each customer shows one rule."""

import pandas as pd
import pytest

from pd_pipeline.core.errors import InputError
from pd_pipeline.ledger.stage import STAGE

from support import compute

ENDS = pd.date_range("2023-01-31", periods=12, freq="ME")
# Each month's days past due, with an event or a balance where it matters. None is a tape without the loan.
TAPES = {
    "prompt": [0] * 12,
    "leaves prompt": [0, 30],
    "leaves late": [0, 31],
    "leaves in default": [0, 95, 0],
    "explained later": [0, 95],
    "written off later": [0, 95],
    "comes back": [0, 0, None, 0, 0],
    "comes back late": [0, 45, None, 105],
    "paid down": [0, 95, (0, None, 0)],
    "matured": [0, (0, None, 0), (0, None, 0), (0, None, 0)],
    "repaid at once": [None, (0, "closed", 0), (0, "closed", 0)],
    "event": [0] * 12,
    "event, cured": [0] * 12,
    "event, cured_date": [0] * 12,
    "coded default": [0, (0, "default", 1000), (0, "default", 1000)] + [0] * 9,
    "restructured twice": [0, *[(0, "restructured", 1000)] * 2, 0, (0, "restructured", 1000), 0],
    "written off twice": [0, 30, 60, 90, 120, 150],
    "undone": [0] * 12,
    "too much": [0] * 12,
}
EVENTS = """entity_id,facility_id,event_date,event,amount
explained later,f,2023-05-10,closed,
written off later,f,2023-05-10,write_off,5000
event,f,2023-02-10,default,
"event, cured",f,2023-02-10,default,
"event, cured",f,2023-05-20,cured,
"event, cured_date",f,2023-02-10,default,
written off twice,f,2023-05-20,write_off,1000
written off twice,f,2023-06-20,write_off,1000
undone,f,2023-03-10,write_off,1000
undone,f,2023-04-03,write_off,-1000
too much,f,2023-03-10,write_off,1200
stranger,f,2023-03-10,recovery,50"""
TERMS = """entity_id,facility_id,start_date,maturity_date,amount
matured,f,2022-03-20,2023-03-20,9000
only listed,f,2022-01-01,2030-01-01,7000"""


def tape(histories, ends=ENDS):
    rows = []
    for name, history in histories.items():
        for day, cell in zip(ends, history, strict=False):
            days, event, balance = cell if isinstance(cell, tuple) else (cell, None, 1000)
            row = {"days_past_due": days, "event": event, "amount_outstanding": balance}
            rows += [{"entity_id": name, "facility_id": "f", "as_of_date": day} | row] * (cell is not None)
    return rows


def by_month(tables, table, entity, name):
    rows = tables[table][tables[table]["entity_id"] == entity]
    return dict(zip((rows["month"].dt.year - 2023) * 12 + rows["month"].dt.month, rows[name], strict=True))


def months_in_default(tables, entity):
    return [month for month, value in by_month(tables, "customer_status", entity, "in_default").items() if value]


@pytest.fixture(scope="module")
def book():
    defaults = 'entity_id,default_date,cured_date\n"event, cured_date",2023-02-10,2023-05-20'
    return compute(
        STAGE, "2023-01:2023-12", delinquency=tape(TAPES), facility_events=EVENTS, facilities=TERMS, defaults=defaults
    )


@pytest.mark.parametrize(
    ("entity", "exits", "presumed"),
    [
        ("leaves prompt", {3: "repaid"}, True),
        ("leaves late", {3: "unexplained"}, False),
        ("leaves in default", {4: "unexplained"}, False),
        ("explained later", {3: "unexplained", 5: "closed"}, False),
        ("written off later", {3: "unexplained", 5: "written_off"}, False),
        ("paid down", {4: "repaid"}, False),
        ("matured", {3: "repaid"}, False),
        ("repaid at once", {2: "closed"}, False),
    ],
)
def test_how_a_facility_leaves(book, entity, exits, presumed):
    assert by_month(book, "facility_closures", entity, "closed_as") == exits
    assert set(by_month(book, "facility_closures", entity, "is_presumed").values()) == {presumed}


def test_an_unexplained_exit_is_no_cure_until_it_is_explained(book):
    assert months_in_default(book, "leaves in default") == list(range(2, 13))
    assert months_in_default(book, "explained later") == [2, 3, 4, 5, 6, 7]
    assert months_in_default(book, "leaves late") == []


def test_a_loan_that_comes_back_is_the_same_loan(book):
    assert set(by_month(book, "facility_status", "comes back", "start_date").values()) == {ENDS[0]}
    assert by_month(book, "facility_status", "comes back late", "days_past_due") == {1: 0, 2: 45, 4: 105}


def test_a_listed_loan_that_is_on_no_tape_is_no_exposure(book):
    assert by_month(book, "facility_status", "only listed", "balance") == {}


def test_a_default_event_holds_until_a_cure_and_probation_starts_then(book):
    assert months_in_default(book, "event") == list(range(2, 13))
    assert months_in_default(book, "event, cured") == months_in_default(book, "event, cured_date") == list(range(2, 8))
    assert months_in_default(book, "coded default") == [2, 3, 4, 5, 6]


def test_a_tapes_restructuring_counts_each_time_that_the_code_appears(book):
    dates = by_month(book, "facility_status", "restructured twice", "restructured_date")
    assert [dates[month] for month in range(2, 7)] == [ENDS[1]] * 3 + [ENDS[4]] * 2


def test_a_write_off_takes_at_most_the_balance_and_can_be_undone(book):
    assert by_month(book, "write_offs", "written off twice", "amount") == {5: 1000}
    assert by_month(book, "write_offs", "too much", "amount") == {3: 1000}
    assert by_month(book, "write_offs", "written off later", "amount") == {5: 1000}
    assert by_month(book, "write_offs", "undone", "amount") == {3: 1000, 4: -1000}
    assert by_month(book, "facility_status", "undone", "balance") == dict.fromkeys([1, 2, *range(4, 13)], 1000)


def test_the_book_reconciles_by_count_and_by_balance(book):
    moves = book["book_movements"]
    flows = "opening + new + drawn - repaid - written_off - unexplained"
    assert moves.eval(flows).tolist() == moves["closing"].tolist()
    closing = moves.pivot(index="month", columns="measure", values="closing")
    totals = book["facility_status"].groupby("month")["balance"]
    assert (closing["facilities"].tolist(), closing["balance"].tolist()) == (
        totals.size().tolist(),
        totals.sum().tolist(),
    )
    march = moves[moves["month"] == "2023-03-01"].set_index("measure")
    lines = ["repaid", "presumed_repaid", "written_off", "unexplained"]
    assert march.loc["facilities", lines].tolist() == [3, 2, 2, 4]
    assert march.loc["balance", lines].tolist() == [3000, 2000, 2000, 4000]


def test_a_month_without_a_tape_carries_the_status_and_ends_no_default():
    quarters = pd.date_range("2023-03-31", periods=4, freq="QE")
    histories = {"cures": [95, 0, 0, 0], "prompt": [0, 0, 45, 0]}
    tables = compute(STAGE, "2023-03:2023-12", "ledger.probation_months = 1", delinquency=tape(histories, quarters))
    dates = by_month(tables, "facility_status", "prompt", "status_date")
    assert [dates[month] for month in (3, 4, 5, 6)] == [quarters[0]] * 3 + [quarters[1]]
    assert months_in_default(tables, "cures") == [3, 4, 5, 6, 7, 8]
    assert sorted(set(tables["roll_rates"]["month"].dt.month)) == [6, 9, 12]


def test_a_loan_restructured_in_default_is_forborne_for_two_years_and_relapses_at_30_days():
    ends = pd.date_range("2023-01-31", periods=30, freq="ME")
    start = [95, (0, "restructured", 1000), 0, 0]
    histories = {
        "keeps up": start + [0] * 26,
        "relapses": start + [0, 30, 31] + [0] * 23,
        "plain": [95] + [0] * 5 + [31],
    }
    histories["again"] = start + [0, (0, "restructured", 1000)] + [0] * 24
    settings = "ledger.probation_months = 1\nledger.restructured_probation_months = 2"
    tables = compute(STAGE, "2023-01:2025-06", settings, delinquency=tape(histories, ends))

    def forborne(entity):
        return [m for m, day in by_month(tables, "facility_status", entity, "forborne_until").items() if pd.notna(day)]

    assert (months_in_default(tables, "keeps up"), forborne("keeps up")) == ([1, 2, 3], list(range(4, 28)))
    assert months_in_default(tables, "relapses") == [1, 2, 3, 7, 8, 9]
    assert forborne("relapses") == [4, 5, 6, *range(10, 31)]
    assert forborne("again") == list(range(4, 30))
    assert (months_in_default(tables, "plain"), forborne("plain")) == ([1, 2], [])


def test_on_the_ebas_clock_a_tapes_arrears_count_from_when_the_customers_total_is_material():
    rows = [
        {"entity_id": "a", "facility_id": "f", "as_of_date": day, "days_past_due": (day - ENDS[0]).days + 16}
        | {"arrears": 300 * number, "amount_outstanding": 100_000}
        for number, day in enumerate(ENDS[:8], 1)
    ]
    unknown = tape({"unknown size": [0, 95]})
    tables = compute(STAGE, "2023-01:2023-08", 'ledger.default_clock = "eba"', delinquency=rows + unknown)
    assert months_in_default(tables, "a")[0] == 6  # Material at April's tape, so counted from the tape before it.
    assert months_in_default(tables, "unknown size")[0] == 2


def test_amounts_are_published_in_the_reporting_currency_and_a_missing_rate_stops_the_run():
    feeds = {
        "delinquency": tape({"home": [0, 0, 0], "abroad": [0, (0, None, 900), 0]}),
        "facilities": "entity_id,facility_id,currency\nabroad,f,usd",
        "exchange_rates": "currency,date,rate\nUSD,2023-01-31,0.9\nUSD,2023-02-28,0.8",
    }
    tables = compute(STAGE, "2023-01:2023-02", 'reporting_currency = "EUR"', **feeds)
    assert by_month(tables, "facility_status", "abroad", "balance") == {1: 900, 2: 720}
    february = tables["book_movements"].query("measure == 'balance'").iloc[1]
    assert february[["opening", "repaid", "exchange_effect", "closing"]].tolist() == [1900, 80, -100, 1720]
    with pytest.raises(InputError, match="no rate for USD in 2023-03, which facility f of abroad needs"):
        compute(STAGE, "2023-01:2023-03", 'reporting_currency = "EUR"', **feeds)


def test_spellings_of_a_facility_type_are_one_type():
    rows = tape({"first": [0, 0], "second": [None, 0]})
    rows = [row | {"facility_type": "term loan" if row["entity_id"] == "first" else "TERM_LOAN"} for row in rows]
    assert set(compute(STAGE, "2023-02", delinquency=rows)["facility_status"]["facility_type"]) == {"term loan"}
