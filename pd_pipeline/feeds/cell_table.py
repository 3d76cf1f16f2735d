"""A file's cells, as the view `cells` with the columns line, width, c0, c1 and so on."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from pd_pipeline.core.database import Connection, read_sql
from pd_pipeline.feeds.header import Header, Rows

_BATCH = 50_000


@dataclass(frozen=True)
class CellTable:
    """`above` are the lines and text of the rows over the header; `delimiter` is None unless the file is text.

    In a `typed` file the columns have types of their own and there are no titles or totals.
    A plain file has come straight to the view `typed`; it has `cells` only once `split_plain` is called.
    """

    header: Header
    above: Sequence[tuple[int, str]] = ()
    delimiter: str | None = None
    ends_its_last_line: bool = True
    typed: bool = False
    notes: Sequence[str] = field(default_factory=list)
    split_plain: Callable[[], None] | None = None

    @property
    def columns(self) -> list[str]:
        return [f"c{place}" for place in range(len(self.header.cells))]


def rows_above(header: Header, rows: Rows, lines: Sequence[int]) -> list[tuple[int, str]]:
    return [(lines[index], " ".join(filter(None, rows[index]))) for index in range(header.index)]


def put_rows(db: Connection, rows: Iterable[Sequence[str]], header: Header, first_line: int, in_text: bool) -> None:
    """Make `cells` from rows of any width. `in_text`, a line break within a cell starts a new line of the file."""
    import pyarrow as pa

    db.execute("create or replace table listed_rows (position bigint, cells varchar[])")
    remaining: Iterator[Sequence[str]] = iter(rows)
    start = 0
    while batch := list(islice(remaining, _BATCH)):
        columns = [pa.array(range(start, start + len(batch))), pa.array(batch, pa.list_(pa.string()))]
        db.from_arrow(pa.table(columns, names=["position", "cells"])).insert_into("listed_rows")
        start += len(batch)
    width = len(header.cells)
    named = ", ".join(f"nullif(cells[{place + 1}], '') as c{place}" for place in range(width))
    db.execute(
        f"create or replace table all_cells as "
        f"select line, width, overflow, {named} from ({read_sql('feeds/numbered_rows')})",
        {"first_line": first_line, "in_text": in_text, "width": width},
    )
    db.execute("drop table listed_rows; create or replace view cells as from all_cells")
