"""A backfill's credit updates, stored with their ids apart, must read as if each month were stored whole."""

import json
import shutil
from pathlib import Path

import pytest
from behaviour.books import MONTHS, random_book

from pd_pipeline.engine import computing
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.engine.plan import Plan
from pd_pipeline.engine.projects import open_project
from pd_pipeline.engine.result_checks import ResultsRefusedError
from pd_pipeline.store.store import Store

from support import months_of, write_project

EVERY_MONTH = months_of(MONTHS)


def computer_for(root):
    write_project(root, 'methods = ["behaviour"]', **random_book("two parts"))
    return computing.Computer(Plan(Inputs.valid(Store.open(open_project(root)), print)), "run", print)


def updates(computer, months):
    with computer.plan.inputs.connect() as db:
        return db.execute(f"{computer.results('behaviour', 'credit_updates', months)} order by all").fetchall()


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return updates(computer_for(tmp_path_factory.mktemp("whole")), EVERY_MONTH)


@pytest.fixture
def large(whole, tmp_path, monkeypatch):
    monkeypatch.setattr(computing, "_MANY_ROWS", 0)
    return lambda: computer_for(tmp_path)


def test_batches_with_their_own_ids_and_whole_months_read_together(large, whole):
    assert len({row[2:4] for row in whole}) < len({row[2:6] for row in whole}), "no facility changes type or funding"
    computer = large()
    for batch in (EVERY_MONTH[:12], EVERY_MONTH[12:14], EVERY_MONTH[14:]):
        computer.ensure("behaviour", batch)
    keys = {result.key_files.get("credit_updates") for result in computer.found("behaviour", EVERY_MONTH)}
    assert len(keys) == 3
    assert None in keys
    assert updates(computer, EVERY_MONTH) == whole


@pytest.mark.parametrize("has_links", [True, False])
def test_a_month_outlives_the_rest_of_its_batch(large, whole, monkeypatch, has_links):
    def refuse(*given):
        raise PermissionError

    if not has_links:
        monkeypatch.setattr(Path, "hardlink_to", refuse)
    computer = large()
    *others, last = computer.ensure("behaviour", EVERY_MONTH[:8])
    for result in others:
        shutil.rmtree(computer.store.result_folder("behaviour", result.month, result.fingerprint))
    assert last.key_files
    assert updates(computer, [last.month]) == [row for row in whole if row[0] == last.month] != []


def test_a_projects_own_suite_sees_whole_rows(large, whole, tmp_path):
    kwargs = {"column": "facility_type", "value_set": ["bond"]}
    (tmp_path / "expectations").mkdir()
    (tmp_path / "expectations/credit_updates.json").write_text(
        json.dumps({"expectations": [{"type": "expect_column_values_to_not_be_in_set", "kwargs": kwargs}]})
    )
    with pytest.raises(ResultsRefusedError) as refusal:
        large().ensure("behaviour", EVERY_MONTH)
    bonds = [row[0] for row in whole if row[4] == "bond"]
    failing = {month: checks[0].failing_rows for month, checks in refusal.value.failures.items()}
    assert failing == {month: bonds.count(month) for month in bonds}
