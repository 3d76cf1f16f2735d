"""However far the early draft of the warehouse gets, and whatever changes after it, the published file is the same."""

import os
from itertools import islice

import pytest

from pd_pipeline.engine import computing, head_start, inputs
from pd_pipeline.engine.head_start import HeadStart
from pd_pipeline.engine.projects import open_project
from pd_pipeline.store.store import Store

from small_project import EVERYTHING, assert_same, contents, from_scratch, restate
from support import cli

pytestmark = pytest.mark.skipif((os.cpu_count() or 1) < 2, reason="a head start needs a second core")

ARREARS = "entity_id,facility_id,as_of_date,days_past_due"


@pytest.fixture
def run_early(monkeypatch):
    """Run with a head start that is let finish, or is cut short by `limit`. Return what its draft held."""

    def run(project, *options, limit=iter, meanwhile=lambda: None):
        fill, take, held = HeadStart._fill, HeadStart.take, []

        def finish_and_take(self):
            self._work.exception(timeout=120)
            meanwhile()
            draft = take(self)
            held.append(draft and {name: len(own) for name, own in (draft.parts | draft.results).items()})
            return draft

        with monkeypatch.context() as patch:
            patch.setattr(computing, "_MANY_ROWS", 0)
            patch.setattr(head_start, "_PIECE_ROWS", 200)
            patch.setattr(HeadStart, "_fill", lambda *given: limit(fill(*given)))
            patch.setattr(HeadStart, "take", finish_and_take)
            cli("run", project, *options)
        assert not list(project.glob(".store/tmp/*"))
        return held[-1]

    return run


def assert_holds_february(project, reference):
    assert_same(contents(project), contents(reference, "month = '2022-02-01'"))
    assert_same(contents(project, schemas=["input"]), contents(reference, schemas=["input"]))


def test_a_draft_that_stops_within_a_feed_is_completed(fresh, reference, run_early):
    held = run_early(fresh, "--month", "2022-02", limit=lambda pieces: islice(pieces, 3))
    assert (held["statements"], held["delinquency"], held.get("segment_ranks")) == (2, 1, None)
    assert_holds_february(fresh, reference)


def test_a_draft_that_fails_is_removed_and_not_used(fresh, reference, run_early):
    def fail(pieces):
        yield from islice(pieces, 2)
        raise OSError("a passing fault")

    def assert_space_is_freed():
        assert not list(fresh.glob(".store/tmp/*/warehouse.duckdb"))

    assert run_early(fresh, "--month", "2022-02", limit=fail, meanwhile=assert_space_is_freed) is None
    assert_holds_february(fresh, reference)


def test_a_draft_from_the_last_warehouse_takes_a_new_month_and_restatements(published, tmp_path, run_early):
    restate(published, "2023-09-30")
    rows = f"{ARREARS}\nfirm-0,loan-0,2023-11-30,61\nfirm-99,loan-99,2024-01-31,0\n"
    (published / "inbox/delinquency/2024-01.csv").write_text(rows)
    held = run_early(published)
    assert (held["delinquency"], held["credit_updates"]) == (3, 25)
    assert_same(contents(published, schemas=EVERYTHING), from_scratch(published, tmp_path))


@pytest.mark.parametrize(
    ("feed", "rows"),
    [
        ("delinquency", f"{ARREARS}\nfirm-0,loan-0,2023-12-31,61\n"),
        ("statements", "entity_id,statement_date,new_column\nbank-1,2023-06-30,5\n"),
    ],
    ids=["other rows", "other columns"],
)
def test_a_file_that_is_withdrawn_after_the_draft_leaves_no_trace(published, reference, run_early, feed, rows):
    file = published / "inbox" / feed / "withdrawn.csv"
    file.write_text(rows)

    def load_without_it():
        file.unlink()
        inputs.load(Store.open(open_project(published)), feed, lambda message: None)

    assert run_early(published, "--month", "2023-12", meanwhile=load_without_it)[feed] == 3
    assert_same(contents(published, schemas=EVERYTHING), contents(reference, schemas=EVERYTHING))
