"""Reading the records of JSON and JSON Lines into cells. In JSON the first record is line 1."""

import json
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from pd_pipeline.core.database import Connection
from pd_pipeline.core.errors import suggestion
from pd_pipeline.core.settings.reference import to_toml
from pd_pipeline.feeds.formats.cell_table import CellTable, as_text, put_rows
from pd_pipeline.feeds.formats.limits import MAX_JSON_BYTES, FileRefusedError, NoHeaderError, check_columns
from pd_pipeline.feeds.formats.text_encoding import as_utf8, chunks_of
from pd_pipeline.feeds.shapes.header import Header, HeaderSearch

Record = dict[str, Any]


def _parse(text: str | bytes, line: int = 0) -> Any:
    try:
        return json.loads(text, parse_constant=str)
    except json.JSONDecodeError as error:
        raise FileRefusedError(f"it is cut off, or is not valid JSON ({error.msg}).", line or error.lineno) from None
    except (ValueError, RecursionError):
        raise FileRefusedError("it is not in UTF-8 and needs `encoding`, or it is nested too deeply.", line) from None


def _flat(record: Record, path: str = "") -> Iterator[tuple[str, str]]:
    """The values in a record and in the objects within it, each under a path such as data.CERT."""
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{path}{key}.")
        else:
            yield path + key, json.dumps(value) if isinstance(value, list | bool) else as_text(value)


def _tables(value: Any, name: str = "") -> dict[str, list[Record]]:
    """Every list of records in a document, by its key. Plain values around a list hold for each of its records."""
    if isinstance(value, list):
        if value and all(isinstance(row, list) for row in value):
            value = [dict(zip(map(str, value[0]), row, strict=False)) for row in value[1:]]
        return {name: value} if value and all(isinstance(row, dict) for row in value) else {}
    if not isinstance(value, dict):
        return {}
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        return _tables([value["columns"], *value["data"]], name)
    around = {key: inner for key, inner in value.items() if not isinstance(inner, dict | list)}
    found = {own: rows for key, inner in value.items() for own, rows in _tables(inner, key).items()}
    return {own: [around | row for row in rows] for own, rows in found.items()}


def _lines(path: Path) -> Iterator[Record]:
    with path.open(encoding="utf-8") as handle:
        for line, text in enumerate(handle, 1):
            if not isinstance(record := _parse(text, line) if text.strip() else {}, dict):
                raise FileRefusedError('the line is not a record such as {"entity_id": "A"}.', line)
            yield record


class JsonDocument:
    """Its lists of records play the part of a workbook's sheets."""

    def __init__(self, path: Path, encoding: str | None, folder: Path) -> None:
        self.tables: dict[str, Callable[[], Iterator[Record]]] = {}
        start = next(chunks_of(path), b"")
        if re.search(r"\.(jsonl|ndjson)(\.gz)?$", path.name.lower()) or re.match(rb"\s*\{.*\}\s*\n\s*\{", start):
            self.tables[""] = partial(_lines, as_utf8(path, encoding, folder).path)
        elif start.strip():
            content = b"".join(islice(chunks_of(path), 1 + MAX_JSON_BYTES // len(start)))
            if len(content) > MAX_JSON_BYTES:
                raise FileRefusedError(f"JSON has a limit of {MAX_JSON_BYTES // 10**6} MB. Use JSON Lines or CSV.")
            document = _parse(content if not encoding else content.decode(encoding, "replace"))
            tables = _tables(document) or _tables([document])
            if document and not tables:
                raise NoHeaderError("it holds no list of records.", None, is_foreign=True)
            self.tables = {name: rows.__iter__ for name, rows in tables.items()}

    def matching(self, wanted: str | int) -> list[str]:
        if str(wanted) not in self.tables:
            raise FileRefusedError(f"it has no list of records named {wanted!r}.{suggestion(str(wanted), self.tables)}")
        return [str(wanted)]

    def open(self, search: HeaderSearch, wanted: str | int | None) -> "JsonTable | None":
        names = self.matching(wanted) if wanted is not None and len(self.tables) > 1 else self.tables
        tables = {name: JsonTable(self.tables[name], search) for name in names}
        fits = {name: search.best(table.rows[:1]) for name, table in tables.items() if table.paths}
        if len(fitting := [name for name in fits if fits[name][0]]) > 1:
            raise FileRefusedError(f"several lists have the columns. Choose among them in sheet = {to_toml(fitting)}.")
        return tables[max(fits, key=lambda name: fits[name])] if fits else None


class JsonTable:
    def __init__(self, records: Callable[[], Iterator[Record]], search: HeaderSearch) -> None:
        self.records, self.search = records, search
        self.paths: dict[str, str] = {}
        for record in records():
            self.paths |= _flat(record)
            check_columns(len(self.paths))
        # A column has the last part of its path for a name, unless another would have the same.
        ends = [path.rpartition(".")[2] for path in self.paths]
        names = [end if ends.count(end) == 1 else path for end, path in zip(ends, self.paths, strict=True)]
        self.rows = [names, *islice(self._cells(), search.rows_to_search)]
        self.lines = range(len(self.rows))

    def _cells(self) -> Iterator[list[str]]:
        for record in self.records():
            values = dict(_flat(record))
            yield [values.get(path, "") for path in self.paths]

    def read(self, db: Connection) -> CellTable:
        header = Header(range(1), self.rows[0])
        header = header if self.search.settings.reshapes else self.search.place(header, None)
        put_rows(db, self._cells(), header, 1, in_text=False)
        return CellTable(header)
