"""A book that changes every month: what a new month or a correction outdates, and that the order does not matter."""

import random

import pandas as pd
import pytest
from feeds.inbox import loaded
from pandas.testing import assert_frame_equal

from pd_pipeline.core.months import add_months, label, month_end
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.stages import STAGES

from ledger.books import MONTHS, known_at, random_book
from small_project import publish
from support import plain, query

PAYMENTS = "entity_id,facility_id,due_date,paid_date,amount_due,amount_paid,amount_outstanding\n"
TAPE = "entity_id,facility_id,as_of_date,days_past_due,amount_outstanding\n"
TERMS = "entity_id,facility_id,start_date,closed_date,amount,lgd\n"
SETTINGS = 'methods = ["behaviour"]'
FIRST = {
    "payments/1.csv": PAYMENTS + "a,1,2024-01-15,2024-01-15,100,100,900\na,1,2024-02-15,,100,,900\n",
    "delinquency/1.csv": TAPE + "b,2,2024-01-31,0,500\nb,2,2024-02-29,0,500\nc,3,2024-02-29,0,70\n",
    "facilities/all.csv": TERMS + "a,1,2023-12-15,,1000,0.4\nb,2,2023-06-01,,500,0.4\nc,3,2024-02-10,,70,0.4\n",
    "entities/all.csv": "entity_id,kind\na,retail\nb,retail\nc,retail\n",
}
MARCH = {
    "payments/2.csv": PAYMENTS + "a,1,2024-02-15,2024-03-05,100,100,800\nd,4,2024-03-25,2024-03-25,10,10,90\n",
    "delinquency/2.csv": TAPE + "c,3,2024-03-31,0,60\ne,5,2024-03-31,0,80\n",
    "facilities/all.csv": FIRST["facilities/all.csv"].replace("2023-06-01,", "2023-06-01,2024-03-20")
    + "d,4,2024-03-01,,100,0.4\ne,5,,,80,0.4\nf,6,2024-04-02,,80,0.4\n",
    "entities/all.csv": FIRST["entities/all.csv"] + "d,retail\ne,retail\nf,retail\n",
}


def fingerprints(inputs):
    plan = Plan(inputs)
    return {month: [plan.fingerprint(stage, month) for stage in plan.stages] for month in plan.covered_months}


@pytest.mark.parametrize(
    ("files", "outdated", "advice"),
    [
        (MARCH, [], False),
        ({"payments/1.csv": FIRST["payments/1.csv"].replace(",,100,,", ",2024-03-05,100,100,")}, [], False),
        ({"payments/2.csv": PAYMENTS + "a,1,2024-02-20,2024-03-05,50,50,800\n"}, [2], False),
        ({"delinquency/2.csv": TAPE + "b,2,2024-02-29,45,500\n"}, [2], False),
        ({"facilities/all.csv": FIRST["facilities/all.csv"].replace("70,0.4", "70,0.1")}, [2], True),
        ({"entities/all.csv": FIRST["entities/all.csv"].replace("a,retail\n", "")}, [1, 2], True),
        ({"facilities/new.csv": "entity_id,facility_id,lgd,valid_from\nb,2,0.1,2024-02-20\n"}, [2], False),
        ({"facilities/new.csv": "entity_id,facility_id,lgd,valid_from\nb,2,0.1,2024-03-01\n"}, [], False),
    ],
)
def test_a_file_outdates_the_months_from_its_date_on(tmp_path, files, outdated, advice):
    before = fingerprints(loaded(tmp_path, FIRST, SETTINGS).inputs)
    inbox = loaded(tmp_path, files, SETTINGS)
    after = fingerprints(inbox.inputs)
    assert [month.month for month in before if before[month] != after[month]] == outdated
    assert ("an undated row has changed" in inbox.problems) == advice


def test_a_schedule_without_balances_counts_from_its_start(tmp_path):
    files = {"payments/2.csv": PAYMENTS + "g,7,2024-04-15,,100,,\n"}
    files["facilities/new.csv"] = TERMS + "g,7,2024-02-15,,100,\n"
    before = loaded(tmp_path, FIRST | {"facilities/new.csv": files["facilities/new.csv"]}).inputs.digests("payments")
    after = loaded(tmp_path, files).inputs.digests("payments")
    assert [month for month in before if before[month] != after[month]] == ["2024-02"]


def test_monthly_lists_hold_from_their_dates_however_they_arrive(tmp_path):
    lists = {
        f"entities/{month}.csv": f"entity_id,kind,valid_from\na,{kind},2024-0{month}-28\n"
        for month, kind in enumerate(["retail", "retail", "sme", "retail"], 1)
    }
    for name, text in lists.items():
        one_by_one = loaded(tmp_path / "one by one", {name: text})
        versions = one_by_one.query("select month(holds_from), kind from input.entity_versions order by all")
    assert versions == [(1, "retail"), (3, "sme"), (4, "retail")]
    assert one_by_one.inputs.digests("entities") == loaded(tmp_path / "at once", lists).inputs.digests("entities")


def write(root, feed, name, rows):
    if rows:
        (root / "inbox" / feed).mkdir(parents=True, exist_ok=True)
        pd.DataFrame(rows).to_csv(root / "inbox" / feed / f"{name}.csv", index=False)


def deliver(root, book, month):
    """The month's new rows in files of their own, and a fresh list of the customers and loans so far."""
    known, before = known_at(book, month_end(month)), known_at(book, month_end(add_months(month, -1)))
    loans = {}
    for feed in ("payments", "receipts", "delinquency", "facility_events"):
        write(root, feed, label(month), [row for row in known[feed] if row not in before[feed]])
        loans |= {(row["entity_id"], row.get("facility_id")): None for row in known[feed]}
    write(root, "facilities", "all", [{"entity_id": a, "facility_id": b, "lgd": 0.3} for a, b in loans if b])
    write(root, "entities", "all", [row for row in book["entities"] if row["entity_id"] in dict(list(loans))])


@pytest.mark.slow
@pytest.mark.parametrize("seed", [11, 12])
def test_month_by_month_with_corrections_gives_the_rows_of_one_backfill(tmp_path, seed):
    book, chance, months = random_book(seed, 30), random.Random(seed), MONTHS[:4]
    monthly, backfill = tmp_path / "monthly", tmp_path / "backfill"
    monthly.mkdir()
    (monthly / "pd.toml").write_text(SETTINGS)
    for number, month in enumerate(months):
        deliver(monthly, book, month)
        first = month
        if number == 2:
            row = chance.choice([row for row in book["delinquency"] if row["as_of_date"] < month])
            write(monthly, "delinquency", f"correction {number}", [row | {"days_past_due": 77}])
            first = row["as_of_date"].replace(day=1)
        publish(monthly, months[: number + 1])
        latest = "select arg_max(run_id, finished_at) from audit.runs"
        computed = query(monthly, f"select distinct month from audit.months where run_id = ({latest}) order by 1")
        assert list(computed["month"].dt.date) == [one for one in months if first <= one <= month]
    for path in [monthly / "pd.toml", *monthly.glob("inbox/*/*")]:
        (backfill / path.relative_to(monthly)).parent.mkdir(parents=True, exist_ok=True)
        (backfill / path.relative_to(monthly)).write_bytes(path.read_bytes())
    publish(backfill, months)
    assert query(backfill, "select max(month) as month from ecl")["month"][0].date() == months[-1]
    for table in (table.name for stage in STAGES.values() for table in stage.tables):
        rows = [query(root, f"from {table} order by all") for root in (monthly, backfill)]
        assert_frame_equal(*map(plain, rows), obj=table, rtol=1e-9)
