"""Feeds that disagree, and tapes that are not whole."""

from datetime import date

import pytest
from feeds.inbox import loaded

from pd_pipeline.engine.plan import Plan

TAPE = "entity_id,facility_id,as_of_date,days_past_due,amount_outstanding"
JUNE = date(2023, 6, 1)


@pytest.fixture(scope="module")
def problems(tmp_path_factory):
    rows = ["a,7,{},0,700", "b,F43,{},0,4300", "c,L9,{},0,900", "d,early,{},0,1000", "e,twice,{},0,1000"]
    files = {
        f"delinquency/{day}.csv": "\n".join(
            [f"{TAPE},currency", *(f"{row.format(day)},EUR" for row in [*rows, f"f,cents,{{}},0,{cents}"]), ""]
        )
        for day, cents in (("2023-01-31", 1200), ("2023-02-28", 119000))
    }
    files["facilities/terms.csv"] = """entity_id,facility_id,start_date,amount,facility_type,valid_from
a,007,2022-01-01,1000,Term Loan,
b,f43,2022-01-01,5000,,
x,L9,2022-01-01,1000,,
d,early,2023-02-10,1000,,
e,twice,2022-01-01,1000,,2023-02-01
f,cents,2022-01-01,2000,,
g,next month,2023-03-10,2000,,
"""
    files["facility_events/events.csv"] = """entity_id,facility_id,event_date,event,amount
e,twice,2023-02-05,write_off,1000
e,twice,2023-02-20,write_off,1000
d,EARLY,2023-02-20,restructured,
"""
    files["overrides/o.csv"] = "entity_id,from_date,until_date,pd,reason,author\na,2023-01-05,2023-01-20,0.1,why,Ann\n"
    settings = 'provisions.amortising_types = ["term_loan", "mortgage"]'
    return loaded(tmp_path_factory.mktemp("feeds"), files, settings).problems


@pytest.mark.parametrize(
    "message",
    [
        "3 loans, of 7,000 in all, are on no tape, and so no exposure",
        "inbox/facilities/terms.csv, line 2: 007 of a: is it 7 of a?",
        "f43 of b: is it F43 of b?",
        "L9 of x: is it L9 of c?",
        "3 loans, of 5,900 in all, are missing from facilities",
        "events.csv, line 4: EARLY of d: is it early of d?",
        "line 5: early starts on 2023-02-10, and is on the tape of 2023-01-31",
        "line 6: twice has terms from 2023-02-01, and rows from 2023-01-31",
        "events.csv, line 3: twice: 2,000.00 in all, of a balance of 1,000.00",
        "2023-02-28.csv, line 7: cents: 119,000.00 after 1,200.00",
        "provisions.amortising_types names the facility type 'mortgage', which no loan has",
        "o.csv, line 2: a, from 2023-01-05 until 2023-01-20",
        "column currency: it is not read. If it should count, give it in `currency` in facilities",
    ],
)
def test_a_disagreement_is_named_once(problems, message):
    assert problems.count(message) == 1, problems


def test_what_is_in_order_is_not_named(problems):
    assert not [word for word in ("term_loan", "next month", "events.csv, line 2") if word in problems]


@pytest.mark.parametrize(
    ("leaving", "events", "waits"),
    [
        ([0, 0, 0, 0, 0, 100], False, True),
        ([0, 0, 0, 0, 0, 100], True, False),
        ([0, 0, 0, 0, 0, 39], False, False),
        ([0, 60, 60, 60, 60, 100], False, False),
    ],
)
def test_a_month_waits_if_unusually_many_loans_leave_with_no_word(tmp_path, leaving, events, waits):
    rows, first = [TAPE], 0
    for month, count in enumerate(leaving, 1):
        first += count
        rows += [f"c{n},f,2023-0{month}-28,0,1000" for n in range(first, first + 200 - count * (month == 6))]
    files = {"delinquency/tape.csv": "\n".join([*rows, ""])}
    if events:
        closed = "".join(f"c{n},f,2023-06-10,closed\n" for n in range(100))
        files["facility_events/e.csv"] = f"entity_id,facility_id,event_date,event\n{closed}"
    plan = Plan(loaded(tmp_path, files).inputs)
    assert [month for month in plan.covered_months if plan.late(month)] == [JUNE] * waits
    assert not waits or "100 of 200 facilities, with a balance of 100,000, are missing" in plan.why_waiting([JUNE])
