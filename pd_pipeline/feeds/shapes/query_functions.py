"""Our parsers as functions of a feed's query: parse_number and parse_date, and their forms with try_ before them.

They read what a column of the feed reads. A function sees one cell at a time, so the whole file decides the decimal
mark and the order of day and month, unless a setting does.
"""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

from pd_pipeline.core.database import Connection, connect, scalar
from pd_pipeline.core.settings.feeds import FileSettings
from pd_pipeline.feeds.formats.cell_table import CellTable
from pd_pipeline.feeds.formats.limits import FileRefusedError
from pd_pipeline.feeds.values.dates import DateColumn
from pd_pipeline.feeds.values.numbers import Marks, read_spellings
from pd_pipeline.feeds.values.spellings import MISSING_VALUE

_SAMPLE = 20_000
# A number that has one reading whatever the marks, and so need not leave DuckDB.
_PLAIN = r"-?\d{1,15}"
# Even the forms with try_ stop at a text that has two readings.
_IN_DOUBT = "in doubt"
# A text's value, and the reason if it has none.
Parsed = dict[str, tuple[float | date | None, str | None]]


class QueryFunctions:
    def __init__(self, db: Connection, settings: FileSettings, table: CellTable, rows: str, query: str) -> None:
        self.db, self.settings, self.rows = db, settings, rows
        self.missing = {*MISSING_VALUE, *(settings.missing_in("") if isinstance(settings.missing, list) else ())}
        self.failure: tuple[str, str] | None = None
        if "parse_number" in query.lower():
            self.parser = connect()
            marks = self._read_numbers(self._sample(r"\d[.,' ]\d"))
            delimiter = "," if table.typed else table.delimiter
            self.decimal = settings.decimal or marks.decimal([], delimiter)
            plain = _PLAIN + (r"(\.\d+)?" if self.decimal == "." else "")
            shortcut = f"regexp_full_match(cell::varchar, '{plain}') and {not settings.missing}"
            self._add("number", "double", self._numbers, shortcut)
        if "parse_date" in query.lower():
            self.dates = [*self._sample(r"^\d\d?[-/. ]+\d\d?[-/. ]+\d\d"), *table.header.cells]
            self._add("date", "date", self._dates, "false")

    def _sample(self, form: str) -> list[str]:
        cells = f"select unnest([*columns(* exclude (source_line))]) as cell from {self.rows}"
        query = f"select distinct cell from ({cells}) where regexp_matches(cell, ?) order by hash(cell) limit {_SAMPLE}"
        return [cell for (cell,) in self.db.execute(query, [form]).fetchall()]

    def _add(self, name: str, kind: str, parse: Callable[[list[str]], Parsed], shortcut: str) -> None:
        known: Parsed = {}

        def function(strict: bool, cells: Any) -> Any:
            import pyarrow as pa

            texts = [(cell or "").strip() for cell in cells.to_pylist()]
            known.update({text: (None, None) for text in set(texts) if text.lower() in self.missing})
            known.update(parse(new) if (new := list(set(texts) - known.keys())) else {})
            for text in texts:
                if (cause := known[text][1]) and (strict or _IN_DOUBT in cause):
                    self.failure = text, f"parse_{name} fails on {text!r}: {cause}"
                    raise ValueError(cause)
            return pa.array([known[text][0] for text in texts], pa.float64() if kind == "double" else pa.date32())

        for prefix in ("", "try_"):
            inner, options = f"{prefix}read_{name}", {"type": "arrow", "null_handling": "special"}
            self.db.create_function(inner, partial(function, not prefix), ["varchar"], kind, **options)  # type: ignore[call-overload]
            self.db.execute(
                f"create macro {prefix}parse_{name}(cell) as "
                f"case when {shortcut} then cell::varchar::{kind} else {inner}(cell::varchar) end"
            )

    def _read_numbers(self, texts: list[str]) -> Marks:
        self.parser.execute("create or replace table given as select unnest(?::varchar[]) as cell", [texts])
        return read_spellings(self.parser, "select cell, cell as text from given", "found")

    def _numbers(self, texts: list[str]) -> Parsed:
        self._read_numbers(texts)
        parsed: Parsed = {}
        for text, point, comma in self.parser.execute("select cell, with_point, with_comma from found").fetchall():
            if not self.decimal and None not in (point, comma) and point != comma:
                parsed[text] = None, f'the decimal mark is {_IN_DOUBT}. Set decimal = "." or decimal = ",".'
            elif (value := {".": point, ",": comma, None: comma if point is None else point}[self.decimal]) is None:
                parsed[text] = None, "it is not a number. Leave the row out, or use try_parse_number."
            else:
                parsed[text] = value, None
        return parsed

    def _dates(self, texts: list[str]) -> Parsed:
        orders = DateColumn([*self.dates, *texts], self.settings, periods=True).orders
        column = DateColumn(texts, self.settings, periods=True)
        parsed: Parsed = {
            text: (day, cause and f"it is {cause}.") for text, (day, cause) in column.resolve(orders).items()
        }
        if undecided := column.undecided(orders):
            parsed[undecided[0]] = None, f'day and month are {_IN_DOUBT}. Set date_format, such as "%d/%m/%Y".'
        if (doubt := column.doubt(of_statements=True)) and doubt.refuses:
            parsed[doubt.text] = None, f"it is {_IN_DOUBT}: it {doubt.cause}"
        return parsed

    def refusal(self) -> FileRefusedError | None:
        """Why a function stopped the query, with the first line that holds the text."""
        if not self.failure:
            return None
        holds = "list_contains([*columns(* exclude (source_line))], ?)"
        line = scalar(self.db, f"select min(source_line) from {self.rows} where {holds}", [self.failure[0]])
        return FileRefusedError(self.failure[1], line)
