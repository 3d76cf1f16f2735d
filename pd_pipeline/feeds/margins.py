"""Setting aside what is not data: titles, blank rows, repeated headers, totals and footnotes.

A row is skipped only if it cannot be taken for data. In doubt it stays, and is then loaded or rejected.
"""

import re
from collections.abc import Sequence

from pd_pipeline.core.database import Connection, identifier, literal, scalar
from pd_pipeline.feeds.cell_table import CellTable
from pd_pipeline.feeds.dates import looks_like_date
from pd_pipeline.feeds.limits import FileRefusedError
from pd_pipeline.feeds.tables import Feed

_LAST_ROWS, _LAST_LINES = 40, 2000
_TOTAL_WORDS = (
    "(?:grand |sub-? ?)?totals?|sum|summe|gesamt(?:summe)?|insgesamt|totale|totaal|totalt|summa|suma|razem|ogółem"
    "|celkem|spolu|összesen|ukupno|итого|всего|разом|всього|усього"
)
_TOTAL = re.compile(rf"\W*(?:{_TOTAL_WORDS})\b(?P<rest>.*)", re.IGNORECASE | re.DOTALL)
_NOTE = re.compile(
    r"[*†‡#©¹²³]|\(?\d\) |\[\d\]|\(?\d+ (rows?|records?)\b|[^\W\d_][\w ]*: |-{2,}"
    r"|(end of|notes?|sources?|confidential)\b",
    re.IGNORECASE,
)
_NUMERIC = re.compile(r"[\W\d]*\d[\W\d]*(E\+00)?")


def _skip(db: Connection, rows: Sequence[tuple[int, str]]) -> None:
    if rows:
        lines, causes = zip(*rows, strict=True)
        db.execute("insert into set_aside select unnest(?), 'skipped', unnest(?)", [list(lines), list(causes)])


def _skip_blank_and_repeated(db: Connection, feed: Feed, grid: CellTable) -> None:
    header = grid.header
    lead = min((header.positions[name] for name in feed.key if name in header.positions), default=0)
    joined = f"concat_ws('', {', '.join(grid.columns)}, overflow)"
    same = " and ".join(
        f"trim(c{place}) = {literal(header.cells[place].strip())}" for place in header.positions.values()
    )
    db.execute(
        f"""insert into set_aside
        select line, 'skipped', case when regexp_full_match({joined}, '[\\s\\pZ=_+-]*') then 'blank row'
            when {same} then 'repeated header' end as cause
        from cells
        where (c{lead} is null or ascii(c{lead}) in (9, 32, 45, 61, 95, 160) or c{lead} = $lead)
            and cause is not null""",
        {"lead": header.cells[lead]},
    )


class _Ending:
    """Judges the last rows of a file."""

    def __init__(self, db: Connection, feed: Feed, grid: CellTable) -> None:
        self.db, self.feed, self.grid = db, feed, grid
        places = grid.header.positions
        required = [column for column in feed.columns if column.required and column.name in feed.key]
        self.keys = [places[column.name] for column in required if column.name in places]
        self.dates = [places[column.name] for column in required if column.name in places and column.type == "date"]

    def has_keys(self, cells: Sequence[str]) -> bool:
        return all(cells[place] for place in self.keys) and all(looks_like_date(cells[place]) for place in self.dates)

    def is_total(self, cells: Sequence[str]) -> bool:
        filled = [cell for cell in cells if cell]
        if not (label := next(filter(None, map(_TOTAL.fullmatch, filled[:2])), None)):
            return False
        if self.dates:
            return not self.has_keys(cells)
        # With no date to go by, a company may be called Total: the word must stand alone among figures.
        others = [cell for cell in filled if cell != label.string]
        return (
            label.string == filled[0]
            and not re.search(r"[^\W\d]", label["rest"])
            and all(map(_NUMERIC.fullmatch, others))
        )

    def is_note(self, cells: Sequence[str], width: int, after_blank: bool) -> bool:
        filled = [cell for cell in cells if cell]
        short = width < len(cells)
        if _NOTE.match(filled[0]) and (
            not self.has_keys(cells) or (not self.dates and len(filled) == 1 and " " in filled[0])
        ):
            return True
        if any(_NUMERIC.fullmatch(cell) or (len(cell) < 12 and looks_like_date(cell)) for cell in filled):
            return False
        if not short and (len(filled) > 1 or (self.has_keys(cells) and not after_blank)):
            return False
        if after_blank and (" " in filled[0] or not self.has_keys(cells)):
            return True
        # Words where the other rows have none are prose, and no id that was cut off.
        place = cells.index(filled[0])
        above = "line < (select max(line) - 5 from cells)"
        spaced = f"select count(*) from cells where contains(trim(c{place}), ' ') and {above}"
        return filled[0].count(" ") >= 1 + (not short) and not scalar(self.db, spaced) and len(filled) < 4


def _skip_ending(db: Connection, feed: Feed, grid: CellTable) -> None:
    blank = {line for (line,) in db.execute("select line from set_aside order by line desc limit 1000").fetchall()}
    kept = "cells anti join set_aside using (line)"
    end = scalar(db, f"select coalesce(max(line), 0) from {kept}")
    last = db.execute(
        f"select line, width, {', '.join(grid.columns)} from {kept} where line > {end - _LAST_LINES} "
        f"order by line desc limit {_LAST_ROWS}"
    ).fetchall()
    ending, found = _Ending(db, feed, grid), []
    for index, (line, width, *values) in enumerate(last):
        cells = [(value or "").strip() for value in values]
        below_gap = any(row[0] - 1 in blank and row[0] > last[-1][0] for row in last[index : index + 4])
        if any(cells) and ending.is_total(cells):
            found.append((line, "totals row"))
        elif any(cells) and ending.is_note(cells, width, below_gap):
            found.append((line, "footnote"))
        else:
            if not index and not grid.ends_its_last_line and line + 1 not in blank and width < _named_width(grid):
                raise FileRefusedError(
                    f"the file ends in the middle of a row, after {width} of {_named_width(grid)} cells. "
                    "It is cut off or still being written.",
                    line,
                )
            break
    _skip(db, found)


def _named_width(grid: CellTable) -> int:
    return max(place for place, cell in enumerate(grid.header.cells) if cell.strip()) + 1


def _reject_misaligned(db: Connection, grid: CellTable) -> None:
    """In a row with a cell too many or too few, no cell can be trusted to be in its column."""
    named, width = _named_width(grid), len(grid.header.cells)
    rows = "cells anti join set_aside using (line)"
    odd = f"width < {named} or overflow is not null or width > {width}"
    if scalar(db, f"select 1 from {rows} where {odd} limit 1"):
        db.execute(
            f"""insert into set_aside
            select line, 'rejected', format('the row has {{}} cells and the header has {named}', width)
                || if(width > {named}, '; a cell that holds the delimiter needs quotes', '')
            from {rows}
            where width < {named} or overflow is not null
                or (width > {width} and width > (select min(width) from {rows} where width >= {named}))"""
        )


def set_margins_aside(db: Connection, feed: Feed, grid: CellTable) -> None:
    """Fill the table `set_aside`, and make the view `body` of the other cells."""
    if not grid.typed:
        _skip_blank_and_repeated(db, feed, grid)
        _skip_ending(db, feed, grid)
        if grid.delimiter:
            _reject_misaligned(db, grid)
    db.execute("create or replace view body as from cells anti join set_aside using (line)")


def may_label_a_sum(name: str | None) -> bool:
    return name is None or bool(_TOTAL.fullmatch(name))


def skip_sum_row(db: Connection, feed: Feed, grid: CellTable, columns: dict[str, str]) -> None:
    """Skip a last row that has no id, or the id "Total", if one of its figures is the sum of the column above it."""
    last = db.execute(f"select line, {feed.key[0]} from typed order by line desc limit 1").fetchall()
    if grid.typed or not last or not may_label_a_sum(last[0][1]):
        return
    sums = [
        f"(count({name}) > 2 and sum({name}) <> 0 and abs(2 * arg_max({name}, line) / sum({name}) - 1) < 0.0005)"
        for name in (identifier(column) for column, kind in columns.items() if kind == "double")
    ]
    if sums and scalar(db, f"select {' or '.join(sums)} from typed"):
        _skip(db, [(last[0][0], "totals row")])
        db.execute("delete from typed where line = $line", {"line": last[0][0]})
        db.execute("delete from faults where line = $line", {"line": last[0][0]})
