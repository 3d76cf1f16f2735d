"""Only a large book's tables are sorted, so the small projects of the other tests never use `sorted_by`."""

from datetime import date

import pytest

from pd_pipeline.core.database import connect, empty_rows
from pd_pipeline.engine.stages import STAGES
from pd_pipeline.store.records import StoredMonth, stored_rows
from pd_pipeline.store.writing import write_table

SORTED = [table for stage in STAGES.values() for table in stage.stored_tables if table.sorted_by]


@pytest.mark.parametrize("table", SORTED, ids=lambda table: table.name)
def test_a_large_book_is_stored_with_like_rows_side_by_side(tmp_path, table):
    db, month = connect(), date(2024, 1, 1)
    db.execute(f"create table {table.name} as {empty_rows(table)}")
    db.executemany(
        f"insert into {table.name} (month, entity_id, {table.sorted_by[0]}) values (?, ?, ?)",
        [(month, "A", 1), (month, "B", 0), (month, "C", 1), (month, "D", 0)],
    )
    stored = StoredMonth(month=month, fingerprint="", rows={}, files={}, folder=tmp_path)
    write_table(db, table, {month: stored}, is_large=True)
    db.execute("set preserve_insertion_order = true")
    order = [row[0] for row in db.execute(f"select entity_id from ({stored_rows(table, [stored], True)})").fetchall()]
    assert (set(order[:2]), set(order[2:])) == ({"B", "D"}, {"A", "C"})
