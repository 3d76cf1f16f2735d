"""Setting aside what is not data: blank rows, repeated headers, rows of units, headings, totals and footnotes.

A row is skipped only if it cannot be taken for data. In doubt it stays, and is then loaded or rejected.
"""

import re
from collections.abc import Sequence

from pd_pipeline.core.database import Connection, identifier, literal, read_sql, scalar
from pd_pipeline.feeds.formats.cell_table import CellTable
from pd_pipeline.feeds.formats.limits import FileRefusedError
from pd_pipeline.feeds.tables.feed import Feed
from pd_pipeline.feeds.tables.statements import STATEMENTS
from pd_pipeline.feeds.values.dates import looks_like_date
from pd_pipeline.feeds.values.spellings import MISSING_VALUE, TOTAL_WORDS, is_figure

# SQL's \b knows only ASCII letters.
A_TOTAL = rf"(?i)^\PL*(?:{TOTAL_WORDS})(?:\PL|$)|\PL(?:{TOTAL_WORDS})\PL*$"
_KEPT = "cells anti join set_aside using (line)"
_ROWS_UNDER_HEADER = 3
_LAST_ROWS, _LAST_LINES = 40, 2000
_TOTAL = re.compile(rf"\W*(?:{TOTAL_WORDS})\b(?P<rest>.*)", re.IGNORECASE | re.DOTALL)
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


def _skip_blank_and_repeated(db: Connection, feed: Feed, table: CellTable) -> None:
    header = table.header
    lead = min((header.positions[name] for name in feed.key if name in header.positions), default=0)
    joined = f"concat_ws('', {', '.join(table.columns)}, overflow)"
    places = header.positions.values() or [place for place, cell in enumerate(header.cells) if cell.strip()]
    same = " and ".join(f"trim(c{place}::varchar) = {literal(header.cells[place].strip())}" for place in places)
    db.execute(
        f"""insert into set_aside
        select line, 'skipped', case when regexp_full_match({joined}, '[\\s\\pZ=_+-]*') then 'blank row'
            when {same if header.span and same else "false"} then 'repeated header' end as cause
        from {_KEPT}
        where (c{lead} is null or ascii(c{lead}::varchar) in (9, 32, 45, 61, 95, 160) or c{lead}::varchar = $lead)
            and cause is not null""",
        {"lead": header.cells[lead]},
    )


def _texts(values: Sequence[object]) -> list[str]:
    return ["" if value is None else str(value).strip() for value in values]


def _numbers_the_columns(cells: Sequence[str], below: Sequence[str]) -> bool:
    """Such as 1, 2, 3, 4, after any letters A and B."""
    marks = [cell.strip("().") for cell in cells if cell]
    numbers = [int(mark) for mark in marks if mark.isdecimal()]
    counts = len(numbers) > 2 and numbers[0] <= 2 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    unlike_data = len(numbers) > 4 or any(
        cell and under and not under.isdecimal() for cell, under in zip(cells, below, strict=True) if cell.isdecimal()
    )
    return counts and unlike_data and all(mark.isdecimal() or len(mark) == 1 for mark in marks)


def _describes_the_columns(feed: Feed, table: CellTable, cells: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether it has no figure, and has words where the rows below have figures."""
    places = table.header.positions
    figures = {place for row in below for place, cell in enumerate(row) if is_figure(cell)}
    words = [place for place in figures if cells[place].lower() not in MISSING_VALUE]
    if any(map(is_figure, cells)) or not words:
        return False
    has_id = feed.key[0] in places and cells[places[feed.key[0]]]
    typed = {place for name, place in places.items() if feed.types.get(name, "varchar") != "varchar"}
    forms = any(re.search(r"(?i)yy|date\b", cells[place]) for place in typed)
    return not has_id or forms or len(typed.intersection(words)) > 1


def _skip_rows_under_header(db: Connection, feed: Feed, table: CellTable) -> list[str]:
    start = f"line < (select min(line) + 100 from {_KEPT})"
    first = db.execute(f"select line, {', '.join(table.columns)} from {_KEPT} where {start} order by line").fetchall()
    rows, found, notes = [_texts(row[1:]) for row in first], [], []
    for index, cells in enumerate(rows[: min(_ROWS_UNDER_HEADER, len(rows) - 1)]):
        line = first[index][0]
        if _numbers_the_columns(cells, rows[-1]):
            found.append((line, "row of column numbers"))
        elif _describes_the_columns(feed, table, cells, rows[index + 1 : index + 10]):
            found.append((line, "row of units or descriptions"))
            if sum(map(bool, cells)) > 1 and any(
                own and not top for own, top in zip(cells, table.header.cells, strict=True)
            ):
                notes.append(f"line {line} may be the header's second row. If so, set header = [{line - 1}, {line}].")
        else:
            break
    _skip(db, found)
    return notes


def _skip_groups_without_key(db: Connection, feed: Feed, table: CellTable) -> None:
    """Skip the subtotals and headings of groups, which lack an id or a date that every row of data has."""
    places = table.header.positions
    keys = [f"c{places[c.name]} is null" for c in feed.columns if c.required and c.name in set(feed.key) & set(places)]
    if not keys or not feed.dates:
        return
    texts = ", ".join(f"{name}::varchar" for name in table.columns)
    # A heading may stand where the ids do, if it has several words.
    ours = [
        f"(c{place} is null or {name == feed.key[0]} and contains(c{place}::varchar, ' '))"
        for name, place in places.items()
        if name in feed.names
    ]
    db.execute(
        f"""insert into set_aside
        select line, 'skipped', case
            when list_bool_or([regexp_matches(cell, $total) for cell in filled[:3]]) then 'totals row'
            when len(filled) = 1 and regexp_matches(filled[1], '\\pL') and {" and ".join(ours)} then 'heading'
        end as cause
        from (
            select *, [cell for cell in [{texts}] if cell <> ''] as filled
            from {_KEPT} where {" or ".join(keys)}
        ) where cause is not null""",
        {"total": A_TOTAL},
    )


class _Ending:
    """Judges the last rows of a file."""

    def __init__(self, db: Connection, feed: Feed, table: CellTable) -> None:
        self.db, self.feed, self.table = db, feed, table
        places = table.header.positions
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
        spaced = f"select count(*) from cells where contains(trim(c{place}::varchar), ' ') and {above}"
        return filled[0].count(" ") >= 1 + (not short) and not scalar(self.db, spaced) and len(filled) < 4


def _skip_ending(db: Connection, feed: Feed, table: CellTable, totals: bool) -> None:
    gaps = "select line from set_aside where cause not like 'left out by %' order by line desc limit 1000"
    blank = {line for (line,) in db.execute(gaps).fetchall()}
    end = scalar(db, f"select coalesce(max(line), 0) from {_KEPT}")
    last = db.execute(
        f"select line, width, {', '.join(table.columns)} from {_KEPT} where line > {end - _LAST_LINES} "
        f"order by line desc limit {_LAST_ROWS}"
    ).fetchall()
    ending, found = _Ending(db, feed, table), []
    for index, (line, width, *values) in enumerate(last):
        cells = _texts(values)
        below_gap = any(row[0] - 1 in blank and row[0] > last[-1][0] for row in last[index : index + 4])
        if totals and any(cells) and ending.is_total(cells):
            found.append((line, "totals row"))
        elif totals and any(cells) and ending.is_note(cells, width, below_gap):
            found.append((line, "footnote"))
        else:
            if not index and not table.ends_its_last_line and line + 1 not in blank and width < _named_width(table):
                raise FileRefusedError(
                    f"the file ends in the middle of a row, after {width} of {_named_width(table)} cells. "
                    "It is cut off or still being written.",
                    line,
                )
            break
    _skip(db, found)


def _named_width(table: CellTable) -> int:
    return max(place for place, cell in enumerate(table.header.cells) if cell.strip()) + 1


def _reject_misaligned(db: Connection, table: CellTable, but_headings: bool, keeps_short: bool) -> None:
    """In a row with a cell too many or too few, no cell can be trusted to be in its column."""
    named, width = _named_width(table), len(table.header.cells)
    short = "false" if keeps_short else f"width < {named}" + f" and 2 * width > {named}" * but_headings
    odd = f"{short} or overflow is not null or width > {width}"
    is_heading = f"(width = 1 and {named} > 3 and regexp_full_match(c0::varchar, '\\D+ \\D+ \\D+ \\D+'))"
    if scalar(db, f"select 1 from {_KEPT} where {odd} limit 1"):
        db.execute(
            f"""insert into set_aside
            select line, if({is_heading}, 'skipped', 'rejected'), if({is_heading}, 'heading',
                format('the row has {{}} cells and the header has {named}', width)
                || if(width > {named}, '; a cell that holds the delimiter needs quotes', ''))
            from {_KEPT}
            where {short} or overflow is not null
                or (width > {width} and width > (select min(width) from {_KEPT} where width >= {named}))"""
        )


def set_margins_aside(db: Connection, feed: Feed, table: CellTable, for_query: bool = False) -> list[str]:
    """Add to the table `set_aside`, and return notes. Before a file is reshaped, little can be told from data.

    A query gets short rows too, filled with NULL, since its file may hold tables of several widths.
    """
    if table.typed:
        return []
    is_placed = bool(table.header.positions)
    _skip_blank_and_repeated(db, feed, table)
    _skip_ending(db, feed, table, is_placed)
    notes = _skip_rows_under_header(db, feed, table) if is_placed else []
    if is_placed:
        _skip_groups_without_key(db, feed, table)
    if table.delimiter:
        _reject_misaligned(db, table, but_headings=not is_placed, keeps_short=for_query)
        named = _named_width(table)
        short = f"select min(line) from {_KEPT} where width < {named} and 2 * width > {named}"
        if for_query and table.header.span and (line := scalar(db, short)):
            notes.append(f"line {line} has fewer cells than the header. The query gets NULL for the last ones.")
    return notes


def may_label_a_sum(name: str | None) -> bool:
    return name is None or bool(_TOTAL.fullmatch(name))


def _drop_skipped(db: Connection) -> None:
    db.execute("delete from typed where line in (select line from set_aside)")
    db.execute("delete from faults where line in (select line from set_aside)")


def skip_sum_rows(db: Connection, feed: Feed, table: CellTable, columns: dict[str, str]) -> None:
    """Skip rows of `typed` that are called a total, or have no id, and whose figure is the sum of other rows."""
    figures = [identifier(column) for column, kind in columns.items() if kind == "double"]
    if table.typed or not figures:
        return
    named = "select 1 from typed group by entity_id having regexp_matches(min(entity_id), ?) limit 1"
    has_groups = "select 1 from set_aside where cause = 'totals row'"
    if feed is STATEMENTS and (scalar(db, has_groups) or scalar(db, named, [A_TOTAL])):
        size = '"total_assets"' if "total_assets" in columns else figures[0]
        db.execute(
            f"create view sizes as select line, entity_id, statement_date, {size} as size, "
            f"coalesce({', '.join(figures)}) is null as is_empty from typed"
        )
        db.execute(f"insert into set_aside {read_sql('feeds/subtotals')}", {"total": A_TOTAL})
        _drop_skipped(db)
    last = db.execute(f"select line, {feed.key[0]} from typed order by line desc limit 1").fetchall()
    sums = [
        f"(count({name}) > 2 and sum({name}) <> 0 and abs(2 * arg_max({name}, line) / sum({name}) - 1) < 0.0005)"
        for name in figures
    ]
    if last and may_label_a_sum(last[0][1]) and scalar(db, f"select {' or '.join(sums)} from typed"):
        _skip(db, [(last[0][0], "totals row")])
        _drop_skipped(db)
