"""A file's cells, as the view `cells` with the columns line, width, overflow, c0, c1 and so on."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import Protocol

from pd_pipeline.core.database import Connection, literal, read_sql
from pd_pipeline.feeds.shapes.header import Header, Rows
from pd_pipeline.feeds.values.spellings import EXACT

_BATCH = 50_000
# In `typed`, a hash of the cells that are not read. No column of a file gets a name that starts so.
OTHER_CELLS = "__other_cells"


@dataclass(frozen=True)
class CellTable:
    """`above` are the lines and text of the rows over the header; `delimiter` is None unless the file is text.

    In a `typed` file the columns have types of their own and there are no titles or totals.
    A plain file has come straight to the view `typed`; it has `cells` only once `split_plain` is called.
    `uncalculated` are the line and the column's place of each formula that has no saved result.
    """

    header: Header
    above: Sequence[tuple[int, str]] = ()
    delimiter: str | None = None
    ends_its_last_line: bool = True
    typed: bool = False
    notes: Sequence[str] = field(default_factory=list)
    split_plain: Callable[[], None] | None = None
    uncalculated: Sequence[tuple[int, int]] = ()

    @property
    def columns(self) -> list[str]:
        return [f"c{place}" for place in range(len(self.header.cells))]


class OpenFile(Protocol):
    """A file of any format, with its first `rows` and the `lines` on which they start."""

    @property
    def rows(self) -> Rows: ...

    @property
    def lines(self) -> Sequence[int]: ...

    def read(self, db: Connection) -> CellTable:
        """Find the header and make `cells`."""


def other_cells(header: Header) -> str:
    unread = [f"c{place}" for place in range(len(header.cells)) if place not in header.positions.values()]
    return f"hash({', '.join(unread) or 0}) as {OTHER_CELLS}"


def as_text(value: object) -> str:
    """A value of a workbook or of JSON as a cell."""
    if isinstance(value, float):
        if abs(value) >= 1e15:  # A spreadsheet keeps only 15 digits. Written so, it is not taken for a whole id.
            return f"{value:.16E}"
        return f"{value:.0f}" if value.is_integer() else f"{Decimal(repr(value)):f}{EXACT}"
    return value.isoformat() if isinstance(value, date) else "" if value is None else str(value)


def simplified(column: str, kind: str, zone: str | None = None) -> str:
    """SQL for a column of any type as a date, a number or text."""
    if zone:
        if offset := re.fullmatch(r"([+-])(\d\d):(\d\d)", zone):
            return f"(timezone('UTC', {column}) {offset[1]} to_minutes({int(offset[2]) * 60 + int(offset[3])}))::date"
        return f"timezone({literal(zone)}, {column})::date"
    if kind.startswith(("timestamp", "date")):
        return f"{column}::date"
    if kind == "float":
        return f"{column}::varchar::double"
    is_number = re.fullmatch(r"double|u?(tiny|small|big|huge)?int(eger)?|decimal\(.*\)", kind)
    return column if is_number else f"{column}::varchar"


def rows_above(header: Header, rows: Rows, lines: Sequence[int]) -> list[tuple[int, str]]:
    return [(lines[index], " ".join(filter(None, rows[index]))) for index in range(header.span.start)]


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
