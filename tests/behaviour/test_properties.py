"""What must hold on any book, tried on seeded synthetic ones."""

import random
from datetime import date, timedelta
from functools import cache

import pandas as pd
import pytest
from behaviour.reference import SCORECARDS, slow_band, slow_period_updates, slow_updates
from pandas.testing import assert_frame_equal

from pd_pipeline.core.months import add_months, month_end, parse_month
from pd_pipeline.engine.projects import parse_settings
from pd_pipeline.methods.behaviour.method import METHOD

from ledger.books import SPAN, known_at, random_book
from support import MemoryHistory, cli, compute, plain, query, write_project

pytestmark = pytest.mark.slow

CASES = {
    "defaults": "",
    "quarterly": 'frequency = "quarterly"\nwindow_months = 12\nevent_rank = 4',
    "own rules": """
frequency = "half-yearly"
rules = [{ rank = 1, when = "write_off" }, { rank = 2, min_days = 20, max_days = 45 }, { rank = 7, min_days = 1 }]
non_funded_rules = [{ rank = 3, when = "nothing_received", min_days = 10 }, { rank = 9, max_days = 5 }]
""",
}
every_case = pytest.mark.parametrize("case", CASES)
BOOK = random_book(1)


def settings_text(case):
    return f"[behaviour]\n{CASES[case]}\n{SCORECARDS}"


@cache
def ledger():
    """The cases differ in nothing that the ledger reads."""
    return MemoryHistory(parse_settings(""), BOOK)


@cache
def backfill(case):
    return compute(METHOD, SPAN, settings_text(case), ledger(), **BOOK)


@cache
def slow(case):
    return slow_updates(BOOK, parse_settings(settings_text(case)).behaviour)


def in_month(case, table, month):
    rows = backfill(case)[table]
    return rows[rows["month"] == pd.Timestamp(month)].reset_index(drop=True)


def assert_same_month(tables, case, month):
    for name, frame in tables.items():
        assert_frame_equal(plain(frame), plain(in_month(case, name, month)), check_exact=True, obj=name)


@every_case
def test_credit_updates_agree_with_a_plain_slow_version(case):
    actual = backfill(case)["credit_updates"].drop(columns="previous_month")
    expected = pd.DataFrame(slow(case)).astype({"month": actual["month"].dtype})[actual.columns]
    expected = expected.sort_values(["month", "level", "entity_id", "facility_id"], ignore_index=True)
    assert expected["is_credit_event"].sum() > 20
    # The slow version forgets a bounced receipt, though until it bounced it let other money pay sooner.
    bounces = {
        (f"{row['paid_date']:%Y-%m}", row["entity_id"]) for row in BOOK["payments"] if (row["amount_paid"] or 0) < 0
    }
    has_bounce = [key in bounces for key in zip(actual["month"].dt.strftime("%Y-%m"), actual["entity_id"], strict=True)]
    assert (actual["days_late"][has_bounce] <= expected["days_late"][has_bounce]).all()
    expected.loc[has_bounce, "days_late"] = actual["days_late"][has_bounce]
    assert_frame_equal(plain(actual.round({"amount_outstanding": 6})), plain(expected.round({"amount_outstanding": 6})))


@every_case
def test_grids_and_matrices_agree_with_a_plain_slow_version(case):
    settings = parse_settings(settings_text(case)).behaviour
    month = date(2023, 12, 1)
    rows = pd.DataFrame(slow_period_updates(slow(case), settings))
    rows["period_end"] = [month_end(add_months(start, settings.period_months - 1)) for start in rows["month"]]
    rows = rows[rows["period_end"].between(add_months(month, 1 - settings.window_months), month_end(month))].copy()
    rows["score_band"] = [slow_band(BOOK, row.entity_id, row.month - timedelta(1)) for row in rows.itertuples()]
    rows["facility_type"] = (
        rows["facility_type"]
        .replace("all", "all (facility type)")
        .fillna("unspecified")
        .where(rows["level"] == "facility", "all")
    )
    rows["event_exposure"] = rows["amount_outstanding"] * rows["is_credit_event"]
    cells = rows.groupby(["facility_type", "score_band"])

    grid = in_month(case, "behaviour_pd", month).query("period_end.isna() and updates > 0")
    grid = grid.set_index(["facility_type", "score_band"])
    assert grid["updates"].to_dict() == cells.size().to_dict()
    assert grid["pd_by_count"].to_dict() == pytest.approx(cells["is_credit_event"].mean().to_dict())
    by_exposure = cells["event_exposure"].sum() / cells["amount_outstanding"].sum()
    assert grid["pd_by_exposure"].to_dict() == pytest.approx(by_exposure.to_dict(), nan_ok=True)

    matrix = in_month(case, "transition_matrix", month).query("period_end.isna() and n > 0")
    moves = rows.groupby(["level", "previous_rank", "update_rank"]).size()
    assert matrix.set_index(["level", "from_rank", "to_rank"])["n"].to_dict() == moves.to_dict()


@every_case
def test_events_never_exceed_updates_and_every_grid_holds_the_same_updates(case):
    tables = backfill(case)
    for name in ("behaviour_pd", "element_pd"):
        assert (tables[name]["events"] <= tables[name]["updates"]).all()
        assert (tables[name]["event_exposure"] <= tables[name]["update_exposure"]).all()
        assert tables[name]["pd_by_count"].isna().equals(tables[name]["updates"] == 0)
    one_per_scorecard = tables["element_pd"].query("element != 'region'")
    assert one_per_scorecard["updates"].sum() == tables["behaviour_pd"]["updates"].sum()


@every_case
def test_points_add_up_to_the_score_and_a_missing_pd_has_a_reason(case):
    scores = backfill(case)["customer_scores"].set_index(["month", "entity_id"])
    points = backfill(case)["score_points"].groupby(["month", "entity_id"])["weighted_points"].sum()
    assert scores["score"].to_dict() == pytest.approx(points.to_dict())
    assert scores["pd_by_count"].isna().equals(scores["reason"].notna())


@pytest.mark.parametrize(("case", "month"), [("defaults", "2023-06"), ("quarterly", "2023-09")])
def test_a_month_is_the_same_alone_in_any_row_order_and_without_later_rows(case, month):
    known = known_at(BOOK, month_end(parse_month(month)))
    shuffled = {name: random.Random(1).sample(rows, len(rows)) for name, rows in known.items()}
    assert_same_month(compute(METHOD, month, settings_text(case), **shuffled), case, month)


def test_entities_without_loans_change_nothing():
    listed = BOOK | {"entities": BOOK["entities"] + [{"entity_id": f"listed {number}"} for number in range(600)]}
    tables = compute(METHOD, SPAN, settings_text("defaults"), ledger(), **listed)
    del tables["risk_profiles"]  # It gains the profile of a customer that has never borrowed.
    for name, frame in tables.items():
        borrowers = frame[~frame["entity_id"].str.startswith("listed")] if "entity_id" in frame else frame
        assert_frame_equal(plain(borrowers.reset_index(drop=True)), plain(backfill("defaults")[name]), obj=name)


def test_more_days_late_never_lower_a_pd():
    effects = backfill("defaults")["default_effects"].query("factor.str.contains('days|late')")
    steps = effects.groupby(["month", "factor"])["effect"].diff()
    assert (steps.dropna() >= -1e-12).all()
    assert (steps[effects["factor"] == "days_past_due"].dropna() > 0.19).all()


@pytest.mark.long
def test_a_ledger_split_into_files_that_arrive_in_turn_gives_the_same_warehouse(tmp_path):
    feeds = dict(BOOK)
    payments = pd.DataFrame(feeds.pop("payments"))
    is_last = payments["due_date"] >= date(2024, 2, 1)
    write_project(
        tmp_path, 'methods = ["behaviour"]\n' + settings_text("defaults"), payments=payments[~is_last], **feeds
    )
    cli("run", tmp_path, "--from", "2023-01", "--to", "2024-01")
    for part in (0, 1):
        payments[is_last][part::2].to_csv(tmp_path / f"inbox/payments/last_{part}.csv", index=False)
    cli("run", tmp_path, "--month", "2024-02")
    published = {
        table.name: query(tmp_path, f"from {table.name} where month = '2024-02-01' order by {', '.join(table.key)}")
        for table in METHOD.tables
    }
    assert_same_month(published, "defaults", "2024-02")
