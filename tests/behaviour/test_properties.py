"""What must hold on any book, tried on seeded synthetic ones."""

import random
from datetime import date, timedelta
from functools import cache

import pandas as pd
import pytest
from behaviour.books import MONTHS, SCORECARDS, random_book, slow_band, slow_period_updates, slow_updates
from pandas.testing import assert_frame_equal

from pd_pipeline.core.database import declared_columns, literal
from pd_pipeline.core.months import add_months, month_end, parse_month
from pd_pipeline.engine.projects import parse_settings
from pd_pipeline.methods.behaviour.method import METHOD

from support import cli, compute, query, workspace, write_project

CASES = {
    "defaults": "",
    "quarterly": 'frequency = "quarterly"\nwindow_months = 12\nevent_rank = 4\ninactive_months = 2',
    "own rules": """
frequency = "half-yearly"
close_on_write_off = true
rules = [{ rank = 1, when = "write_off" }, { rank = 2, min_days = 20, max_days = 45 }, { rank = 7, min_days = 1 }]
non_funded_rules = [{ rank = 3, when = "nothing_received", min_days = 10 }, { rank = 9, max_days = 5 }]
""",
    "yearly": """
frequency = "yearly"
close_on_write_off = true
non_funded_rules = [{ rank = 2, min_days = 11 }, { rank = 8 }]
""",
}
every_case = pytest.mark.parametrize("case", CASES)


def settings_text(case):
    return f"[behaviour]\n{CASES[case]}\n{SCORECARDS}"


@cache
def book(case):
    return random_book(case)


@cache
def backfill(case):
    return compute(METHOD, MONTHS, settings_text(case), **book(case))


@cache
def slow(case):
    return slow_updates(book(case), parse_settings(settings_text(case)).behaviour)


def in_month(case, table, month):
    rows = backfill(case)[table]
    return rows[rows["month"] == pd.Timestamp(month)].reset_index(drop=True)


def assert_same_month(tables, case, month):
    for name, frame in tables.items():
        assert_frame_equal(plain(frame), plain(in_month(case, name, month)), check_exact=True, obj=name)


def plain(frame):
    return frame.astype(object).where(frame.notna(), None)


class StoredMonths:
    """A history that holds some months of a backfill, as Parquet files."""

    def __init__(self, case, folder, holds):
        self.folder, self.holds, self.served = folder, holds, []
        space = workspace(MONTHS, settings_text(case), **book(case))
        METHOD.compute(space)
        for table in METHOD.tables:
            target = literal(str(folder / f"{table.name}.parquet"))
            space.db.execute(f"copy (select {declared_columns(table)} from {table.name}) to {target}")

    def stored(self, stage, table, months):
        found = [month for month in months if self.holds(month)]
        self.served += found
        listed = ", ".join(["null", *(f"'{month}'" for month in found)])
        return f"from read_parquet({literal(str(self.folder / f'{table}.parquet'))}) where month in ({listed})", found


@every_case
def test_credit_updates_agree_with_a_plain_slow_version(case):
    actual = backfill(case)["credit_updates"]
    expected = pd.DataFrame(slow(case)).astype({"month": actual["month"].dtype})[actual.columns]
    expected = expected.sort_values(["month", "level", "entity_id", "facility_id"], ignore_index=True)
    assert expected["is_credit_event"].sum() > 20
    assert_frame_equal(plain(actual.round({"amount_outstanding": 6})), plain(expected.round({"amount_outstanding": 6})))


@every_case
def test_grids_and_matrices_agree_with_a_plain_slow_version(case):
    settings = parse_settings(settings_text(case)).behaviour
    month = date(2024, 5, 1)
    rows = pd.DataFrame(slow_period_updates(slow(case), settings))
    rows["period_end"] = [month_end(add_months(start, settings.period_months - 1)) for start in rows["month"]]
    rows = rows[rows["period_end"].between(add_months(month, 1 - settings.window_months), month_end(month))].copy()
    rows["score_band"] = [slow_band(book(case), row.entity_id, row.month - timedelta(1)) for row in rows.itertuples()]
    rows["facility_type"] = rows["facility_type"].fillna("unspecified").where(rows["level"] == "facility", "all")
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


@every_case
def test_a_month_alone_equals_that_month_in_a_backfill_whatever_the_row_order(case):
    shuffled = {name: random.Random(1).sample(rows, len(rows)) for name, rows in book(case).items()}
    assert_same_month(compute(METHOD, "2024-05", settings_text(case), **shuffled), case, "2024-05")


@every_case
def test_stored_months_change_nothing(case, tmp_path):
    history = StoredMonths(case, tmp_path, holds=None)
    for month, lacking in [("2024-06", None), ("2024-01", None), ("2023-05", None), ("2024-02", date(2023, 6, 1))]:
        history.holds = lambda stored, month=month, lacking=lacking: stored < parse_month(month) and stored != lacking
        history.served = []
        assert_same_month(compute(METHOD, month, settings_text(case), history, **book(case)), case, month)
        assert history.served


@pytest.mark.parametrize("month", ["2022-09", "2023-12"])
def test_later_rows_never_change_a_month(month):
    end = month_end(parse_month(month))
    feeds = dict(book("defaults"))
    for name, day in [
        ("delinquency", "as_of_date"),
        ("facility_events", "event_date"),
        ("statements", "statement_date"),
    ]:
        feeds[name] = [row for row in feeds[name] if row[day] <= end]
    feeds["payments"], listed = [], set()
    for row in book("defaults")["payments"]:
        instalment = (row["entity_id"], row["facility_id"], row["due_date"])
        if row["due_date"] > end:
            continue
        if not row["paid_date"] or row["paid_date"] <= end:
            feeds["payments"].append(row)
        elif instalment not in listed:
            feeds["payments"].append(row | {"paid_date": None, "amount_paid": None})
        listed.add(instalment)
    assert_same_month(compute(METHOD, month, settings_text("defaults"), **feeds), "defaults", month)


def test_a_ledger_split_into_files_that_arrive_in_turn_gives_the_same_warehouse(tmp_path):
    feeds = dict(book("defaults"))
    payments = pd.DataFrame(feeds.pop("payments"))
    in_june = payments["due_date"] >= date(2024, 6, 1)
    write_project(
        tmp_path, 'methods = ["behaviour"]\n' + settings_text("defaults"), payments=payments[~in_june], **feeds
    )
    cli("run", tmp_path, "--from", "2022-01", "--to", "2024-05")
    for part in (0, 1):
        payments[in_june][part::2].to_csv(tmp_path / f"inbox/payments/june_{part}.csv", index=False)
    cli("run", tmp_path, "--month", "2024-06")
    published = {
        table.name: query(tmp_path, f"from {table.name} where month = '2024-06-01' order by {', '.join(table.key)}")
        for table in METHOD.tables
    }
    assert_same_month(published, "defaults", "2024-06")
