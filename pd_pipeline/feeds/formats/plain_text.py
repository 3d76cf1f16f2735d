"""A short cut for text as machines write it: ISO dates, a decimal point, tidy ids, and only rows below the header.

One regular expression proves that every line is of that form. No cell can then be read in two ways, so the cells are
typed as they are split. Any other file takes the general way, which gives the same rows for these.
"""

import re
from pathlib import Path

from pd_pipeline.core.database import Connection, identifier, literal, scalar
from pd_pipeline.core.schema import Column
from pd_pipeline.core.settings.feeds import FileSettings
from pd_pipeline.feeds.formats.cell_table import other_cells
from pd_pipeline.feeds.formats.native_csv import split_natively
from pd_pipeline.feeds.shapes.header import Header, HeaderSearch, Rows
from pd_pipeline.feeds.shapes.margins import may_label_a_sum
from pd_pipeline.feeds.values.dates import FIRST_YEAR, LAST_YEAR
from pd_pipeline.feeds.values.spellings import MISSING_TEXT

# The settings that leave the cells as they are.
_HARMLESS = {"columns", "header", "members", "sheet", "encoding", "decimal", "add_up_parts", "max_rejected_share"}
_HARMLESS |= {"further_columns"}
_CHUNK = 1 << 22
_EDGE = "[0-9A-Za-z]"
_MISSING = [text for text in MISSING_TEXT if text[:1].isalnum()]
# In 1.234 the point may separate thousands, unless the column has a number that shows otherwise.
_CLEAR_DECIMALS = r"\.(?:\d\d?|\d{4,30})"


def _form(column: Column, inner: str, point_is_decimal: bool) -> str:
    forms = {
        "varchar": "|".join(column.values) or f"{_EDGE}(?:{inner}{_EDGE})?",
        "date": r"\d{4}-\d\d-\d\d",
        "boolean": "true|false|True|False|TRUE|FALSE",
        "integer": "0|" + "-?" * (column.minimum != 0) + r"[1-9]\d{0,8}",
        "double": "-?" * (column.minimum != 0)
        + r"\d{1,15}(?:"
        + (r"\.\d{1,30}" if point_is_decimal else _CLEAR_DECIMALS)
        + ")?",
    }
    return f"(?:{forms[column.type]}){'' if column.required else '?'}"


def _line_form(search: HeaderSearch, header: Header, delimiter: str, first_rows: Rows) -> str | None:
    """None where the settings or the header ask for more than plain reading."""
    feed, settings = search.feed, search.settings
    changed = {name for name, value in settings if value != FileSettings.model_fields[name].default}
    if changed - _HARMLESS or settings.decimal == "," or header.constants:
        return None
    if delimiter not in ",;\t|" or not feed.dates or not set(header.positions) <= set(feed.names):
        return None
    inner = rf'[^{delimiter}"\r\n]*'
    forms: dict[int, str] = {}
    for column in (column for column in feed.columns if column.name in header.positions):
        place = header.positions[column.name]
        shown = any(re.fullmatch(rf"-?\d+{_CLEAR_DECIMALS}", row[place]) for row in first_rows if place < len(row))
        form = _form(column, inner, shown or settings.decimal == ".")
        if forms.setdefault(place, form) != form:
            return None
    cells = (forms.get(place, inner) for place in range(len(header.cells)))
    return f"[{delimiter}]".join(f'(?:{cell}|"{cell}")' for cell in cells)


def _all_lines_match(path: Path, first_line: int, form: str) -> bool:
    import pyarrow as pa
    import pyarrow.compute as pc

    whole = rf"\A(?:{form}\r?\n)+\z"
    with path.open("rb") as handle:
        for _ in range(first_line - 1):
            handle.readline()
        while chunk := handle.read(_CHUNK) + handle.readline():
            lines = pa.scalar(chunk if chunk.endswith(b"\n") else chunk + b"\n", pa.binary())
            if not pc.match_substring_regex(lines, whole).as_py():
                return False
    return True


def read_plain(
    db: Connection, path: Path, search: HeaderSearch, header: Header, delimiter: str, first_line: int, first_rows: Rows
) -> bool:
    """If the file is plain, make the view `typed` that `Typer` would make as a table."""
    form = _line_form(search, header, delimiter, first_rows)
    if not first_rows or not form or not _all_lines_match(path, first_line, form):
        return False
    feed, places = search.feed, header.positions
    types = {f"c{place}": "varchar" for place in range(len(header.cells))}
    types |= {f"c{place}": feed.types[name] for name, place in places.items()}
    if not split_natively(db, "plain", path, types, delimiter, first_line):  # Such as for 30 February.
        return False
    values = [f"c{place} as {identifier(name)}" for name, place in places.items()]
    values += [f"null::{c.type} as {identifier(c.name)}" for c in feed.columns if c.name not in places]
    values.append(other_cells(header))
    db.execute(f"create view typed as select rowid + {first_line} as line, {', '.join(values)} from plain")
    if _needs_a_closer_look(db, search, header):
        db.execute("drop view typed; drop table if exists plain")
        return False
    return True


def _needs_a_closer_look(db: Connection, search: HeaderSearch, header: Header) -> bool:
    """Whether a cell of the right form may yet be a missing value or a damaged id, or the last row for a sum."""
    feed, missing, longest = search.feed, ", ".join(map(literal, _MISSING)), max(map(len, _MISSING))
    odd = {
        "varchar": f"(strlen({{0}}) <= {longest} and lower({{0}}) in ({missing}) "
        "or contains({0}, '+') or {0} like '_.%E%')",
        "date": f"{{0}} not between date '{FIRST_YEAR}-01-01' and date '{LAST_YEAR}-12-31'",
    }
    tests = [odd[feed.types[name]].format(identifier(name)) for name in header.positions if feed.types[name] in odd]
    is_odd, last = " or ".join(tests), scalar(db, "select max(line) from typed")
    rows = db.execute(f"select {is_odd}, {feed.key[0]} from typed where {is_odd} or line = {last} limit 2").fetchall()
    return any(has_odd_cell or may_label_a_sum(label) for has_odd_cell, label in rows)
