"""Splitting delimited text into cells."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from pd_pipeline.core.database import Connection, scalar
from pd_pipeline.feeds.formats.cell_table import CellTable, put_rows, rows_above
from pd_pipeline.feeds.formats.limits import MAX_LINE_BYTES, FileRefusedError
from pd_pipeline.feeds.formats.native_csv import split_natively
from pd_pipeline.feeds.formats.plain_text import read_plain
from pd_pipeline.feeds.formats.text_encoding import Text, as_utf8
from pd_pipeline.feeds.shapes.header import Header, HeaderSearch

_DELIMITERS = ",;\t|"
# Older systems choose a mark that no name holds. These are tried only if most lines have them.
_RARE_DELIMITERS = "~^¦§\x01\x1f"
# A line after the file's last. It comes back as a row of its own unless a quote is still open.
_END = "\ufeff"


def _rows(text: Text, delimiter: str, skipped: int = 0) -> Iterator[tuple[int, list[str]]]:
    """The rows after the first lines, each with the line on which it starts."""
    csv.field_size_limit(MAX_LINE_BYTES)
    with text.path.open(encoding="utf-8") as handle:
        lines = (line for part in (islice(handle, skipped, None), [_END]) for line in part)
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        line = skipped + 1
        try:
            for row in reader:
                if row and row[-1].endswith(_END):
                    if row == [_END]:
                        return
                    break
                yield line, row
                line = skipped + reader.line_num + 1
        except csv.Error:
            pass
    raise FileRefusedError(
        "a quote opens here and never closes: the file is cut off, or the quote is a stray one.", line
    )


def _first_rows(text: Text, delimiter: str, count: int) -> tuple[list[int], list[list[str]]]:
    found: list[tuple[int, list[str]]] = []
    with suppress(FileRefusedError):  # It may be the wrong delimiter. If not, reading the body meets the same fault.
        found.extend(islice(_rows(text, delimiter), count))
    return [line for line, _ in found], [row for _, row in found]


def _read_natively(db: Connection, text: Text, delimiter: str, header: Header, first_line: int) -> bool:
    """Read at DuckDB's own speed, and say whether that worked: each line must be one row as wide as the header."""
    columns = {f"c{place}": "varchar" for place in range(len(header.cells))}
    if not split_natively(db, "all_cells", text.path, columns, delimiter, first_line):
        return False
    db.execute(
        f"create or replace view cells as select rowid + {first_line} as line, {len(columns)} as width, "
        "null::varchar as overflow, * from all_cells"
    )
    # DuckDB drops empty cells past the last column, and so would hide a row that a stray delimiter has shifted.
    same_lines = scalar(db, "select count(*) from all_cells") == text.lines - first_line + 1
    return bool(same_lines) and not _has_spare_delimiters(db, text, delimiter, first_line, list(columns))


def _has_spare_delimiters(db: Connection, text: Text, delimiter: str, first_line: int, columns: list[str]) -> bool:
    with text.path.open("rb") as handle:
        for _ in range(first_line - 1):
            handle.readline()
        found = sum(chunk.count(delimiter.encode()) for chunk in iter(lambda: handle.read(1 << 22), b""))
    spare = found - (text.lines - first_line + 1) * (len(columns) - 1)
    quoted = " + ".join(f"coalesce(sum(strlen({name}) - strlen(replace({name}, $mark, ''))), 0)" for name in columns)
    return bool(spare and spare != scalar(db, f"select {quoted} from all_cells", {"mark": delimiter}))


class TextFile:
    def __init__(self, text: Text, search: HeaderSearch, delimiters: str) -> None:
        self.text, self.search = text, search
        beginnings = {delimiter: _first_rows(text, delimiter, search.rows_to_search) for delimiter in delimiters}
        self.delimiter = max(beginnings, key=lambda delimiter: search.best(beginnings[delimiter][1]))
        self.lines, self.rows = beginnings[self.delimiter]
        if not self.rows:
            self.lines, self.rows = [1], [next(_rows(text, self.delimiter))[1]]

    def read(self, db: Connection) -> CellTable:
        text, delimiter, rows, lines = self.text, self.delimiter, self.rows, self.lines
        header = self.search.find(rows, lines)
        end = header.span.stop
        first_line = lines[end - 1] + 1 + sum(cell.count("\n") for cell in rows[end - 1]) if end else 1
        plain_top = first_line == end + 1 and all(rows[:end])

        def split() -> None:
            if not (plain_top and _read_natively(db, text, delimiter, header, first_line)):
                body = (row for _, row in _rows(text, delimiter, first_line - 1))
                put_rows(db, body, header, first_line, in_text=True)

        notes = [text.note] if text.note else []
        table = CellTable(header, rows_above(header, rows, lines), delimiter, text.ends_its_last_line, notes=notes)
        if plain_top and read_plain(db, text.path, self.search, header, delimiter, first_line, rows[end:]):
            return replace(table, split_plain=split)
        split()
        return table


def open_text(path: Path, search: HeaderSearch, folder: Path) -> TextFile | None:
    """None if the file holds nothing."""
    text = as_utf8(path, search.settings.encoding, folder)
    with text.path.open(encoding="utf-8") as handle:
        declared = re.fullmatch(r'"?sep=(.)"?\1*\s*', handle.readline(), flags=re.IGNORECASE)
        handle.seek(0)
        lines = [line for line in islice(handle, 50) if line.strip()]
        handle.seek(0)
        if not any(line.strip(_DELIMITERS + " \n") for line in handle):
            return None
    # Where no name tells, a comma is the likeliest to stand within cells, so it comes last.
    by_shape = search.settings.header is False or search.settings.reshapes
    least = 2 if by_shape else 1
    rare = "".join(
        mark for mark in _RARE_DELIMITERS if 2 * sum(line.count(mark) >= least for line in lines) > len(lines)
    )
    marks = _DELIMITERS[:0:-1] + rare + "," if by_shape else _DELIMITERS + rare
    return TextFile(text, search, declared[1] if declared else marks)
