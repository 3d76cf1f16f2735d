"""Amounts that the rest of their row gives are not stored, and nobody who reads a table can tell."""

from pd_pipeline.core.database import connect
from pd_pipeline.core.schema import Column, Table
from pd_pipeline.store.packing import packed, unpacked

LOSSES = Table(
    "losses",
    "",
    ("loan",),
    (
        Column("loan", "varchar", ""),
        Column("ecl", "double", "", formula="rate * ead"),
        Column("rate", "double", ""),
        Column("ead", "double", ""),
    ),
)
ROWS = [
    ("a: by the model", 0.1 * 3, 0.1, 3),
    ("b: a last digit apart", 0.3, 0.1, 3),
    ("c: assessed at nothing", 0, 0.1, 3),
    ("d: signed without a rate", 7, None, 3),
    ("e: without a PD", None, None, 3),
]


def test_only_what_differs_from_the_formula_is_stored_and_all_comes_back():
    db = connect()
    db.execute("create table losses (loan varchar, ecl double, rate double, ead double)")
    db.executemany("insert into losses values (?, ?, ?, ?)", ROWS)
    db.execute(f"create table stored as {packed(LOSSES, 'from losses')}")
    assert [ecl for (ecl,) in db.execute("select ecl from stored order by loan").fetchall()] == [None, 0.3, 0, 7, None]
    assert db.execute(f"{unpacked(LOSSES, 'from stored')} order by loan").fetchall() == ROWS
