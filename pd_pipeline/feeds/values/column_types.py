"""Giving each of the feed's columns its type.

A column that DuckDB can cast as it stands is cast. Of any other, the distinct spellings are read into a look-up
table (text, value, cause) that is joined back.
"""

import re
from dataclasses import dataclass, field

from pd_pipeline.core.database import Connection, column_types, identifier, literal, scalar
from pd_pipeline.core.settings.feeds import FileSettings
from pd_pipeline.feeds.formats.cell_table import CellTable, other_cells
from pd_pipeline.feeds.formats.limits import FileRefusedError
from pd_pipeline.feeds.tables.feed import Feed
from pd_pipeline.feeds.tables.statements import STATEMENTS
from pd_pipeline.feeds.values import dates, spreadsheets
from pd_pipeline.feeds.values.codes import decoded_cells
from pd_pipeline.feeds.values.numbers import Marks, read_spellings, with_signs_for_marks
from pd_pipeline.feeds.values.spellings import (
    EXACT,
    EXCEL_ERRORS,
    FALSE,
    MISSING_TEXT,
    MISSING_VALUE,
    SPACE,
    TRUE,
    without_exact,
)

_PERIOD_COLUMNS = ("statement_date", "as_of_date", "extract_date", "maturity_date", "valid_from")
_CURRENCY = r"[A-Z]{0,2}\p{Sc}|\pL{2,}"
_FULL_WIDTH = "'０１２３４５６７８９', '0123456789'"
_LARGEST_INTEGER = 2**31 - 1


@dataclass
class _Column:
    """`cell` is SQL over `body`. `kind` is None while a further column's is open, and "" if it is empty."""

    name: str
    cell: str
    cell_type: str
    kind: str | None
    lookup: str
    value: str | None = None
    marks: Marks | None = None
    days: dates.DateColumn | None = None
    joined_on: str | None = None
    untidy: bool = False


@dataclass
class Typer:
    db: Connection
    feed: Feed
    settings: FileSettings
    table: CellTable
    notes: list[tuple[str, str]] = field(default_factory=list)

    def make_typed(self) -> dict[str, str]:
        """Make the table `typed` from the view `body`, and fill `faults`. Return the types of the file's columns."""
        columns = self._columns()
        self._read_numbers([column for column in columns if column.kind in ("double", "integer", None)])
        self._read_dates([column for column in columns if column.kind in ("date", None)])
        for column in columns:
            if column.kind == "boolean":
                self._read_booleans(column)
            elif column.kind in ("varchar", None):
                column.kind, column.value = "varchar", self._text(column)
        for column in columns:
            self._keep_if_foreign(column)
        self._join(columns)
        for name in (
            column.name for column in columns if column.name in self.feed.names and column.name.endswith("_id")
        ):
            spreadsheets.refuse_cut_ids(self.db, name, self.table.header.label(name))
        return {column.name: column.kind or "" for column in columns}

    def _columns(self) -> list[_Column]:
        header, types = self.table.header, column_types(self.db, "body")
        cells = {name: (f"c{place}", types[f"c{place}"]) for name, place in header.positions.items()}
        cells |= {name: (literal(value), "varchar") for name, value in header.constants.items()}
        cells |= {name: (cell, "varchar") for name, cell in decoded_cells(self.feed, self.settings, cells).items()}
        declared = {**dict.fromkeys(self.settings.text_columns, "varchar"), **self.feed.types}
        return [
            _Column(name, cell, kind, declared.get(name), f"lookup_{index}")
            for index, (name, (cell, kind)) in enumerate(cells.items())
        ]

    def is_optional_guess(self, name: str) -> bool:
        """Whether it is a newer column that only its name in the header has brought in, and so must not stop a run."""
        settings = self.settings
        asked = {*settings.columns, *settings.constants, *settings.from_file_name, *settings.from_title}
        asked |= {*settings.codes, *(["event"] if settings.codes else [])}
        return name in self.feed.newer and name not in asked

    def _missing(self, column: _Column, text: str, spellings: tuple[str, ...]) -> str:
        listed = [*spellings, *self.settings.missing_in(column.name)]
        longest = max(len(spelling.encode()) for spelling in listed)
        return f"(strlen({text}) <= {longest} and lower({text}) in ({', '.join(map(literal, listed))}))"

    def _text(self, column: _Column) -> str:
        """Trimmed text, in which the number 123.0 is "123", and Excel's ="007" is "007"."""
        text = f"{column.cell}::varchar"
        if column.cell_type == "double":
            whole = f"{column.cell} = floor({column.cell}) and abs({column.cell}) < 2 ^ 53"
            text = f"if(abs({column.cell}) < 2 ^ 53, {text}, printf('%.16E', {column.cell}))"
            return f"case when {whole} then {column.cell}::bigint::varchar when isfinite({column.cell}) then {text} end"
        if column.cell_type.startswith("decimal"):
            return f"regexp_replace({text}, '\\.0+$', '')"
        untidy = f"not regexp_full_match({column.cell}, '[0-9A-Za-z](.*[0-9A-Za-z])?')"
        if column.cell_type == "varchar" and scalar(self.db, f"select 1 from body where {untidy} limit 1"):
            column.untidy = True
            text = f"""regexp_replace(trim({text}, {SPACE}), '^="(.*)"$', '\\1')"""
            if column.name.endswith("_id"):
                text = spreadsheets.without_text_mark(f"translate({text}, {_FULL_WIDTH})")
        if not self.table.delimiter and not self.table.typed:
            text = without_exact(text)
        if any(declared.name == column.name and declared.values for declared in self.feed.columns):
            text = f"regexp_replace(lower({text}), '[ -]+', '_', 'g')"
        return f"case when not {self._missing(column, text, MISSING_TEXT)} then {text} end"

    def _spellings(self, column: _Column, text: str | None = None) -> str:
        """A query for a column's distinct cells, as `cell`, and those trimmed, as `text`, apart from missing values."""
        column.joined_on = text or f"{column.cell}::varchar"
        self.db.execute(f"create or replace table spellings as select distinct {column.joined_on} as cell from body")
        trimmed = f"select cell, {spreadsheets.without_text_mark(f'trim(cell, {SPACE})')} as text from spellings"
        return f"from ({trimmed}) where not {self._missing(column, 'text', MISSING_VALUE)}"

    def _refuse(self, column: _Column, text: str, cause: str) -> FileRefusedError:
        line = scalar(
            self.db, f"select source_line(min(line)) from body where trim({column.joined_on}, {SPACE}) = ?", [text]
        )
        return FileRefusedError(f"{text!r} {cause}", line, self.table.header.label(column.name))

    def _ask(self, column: _Column, text: str, cause: str) -> None:
        """Refuse the file for want of a setting; or, for a column that nobody asked for, say that it is not read."""
        refusal = self._refuse(column, text, cause)
        if not self.is_optional_guess(column.name):
            raise refusal
        self.notes.append((column.name, f"{refusal} Until then the column is not read."))
        column.value, column.joined_on = "null", None

    def _keep_if_foreign(self, column: _Column) -> None:
        """An open feed's newer column that is mostly not of its type is the user's own, and is kept as text."""
        if not (self.feed.open and self.is_optional_guess(column.name)):
            return
        rows = f"from body join {column.lookup} on {column.joined_on} = cell"
        unfit = column.joined_on and scalar(self.db, f"select 2 * count(cause) > count(*) {rows}")
        if unfit or column.value == "null" or column.name in self.settings.text_columns:
            self.notes.append(
                (column.name, f"it is not our column of this name, and is kept as {column.name}_in_file.")
            )
            column.value, column.kind, column.joined_on = self._text(column), "varchar", None
            column.name += "_in_file"

    def _casts_as_it_is(self, column: _Column) -> bool:
        cell, number = column.cell, f"try_cast({column.cell} as double)"
        if column.cell_type == "date" or self.settings.missing_in(column.name):
            return False
        fine = f"isfinite({number})"
        if column.kind == "integer":
            fine += f" and {number} = floor({number}) and abs({number}) <= {_LARGEST_INTEGER}"
        if column.cell_type != "varchar":
            column.value = f"case when not isnan({number}) then {number} end"
            return not scalar(self.db, f"select 1 from body where not ({fine} or isnan({number})) limit 1")
        if column.kind is None:
            fine += f" and not regexp_matches({cell}, '^\\s*0\\d|_|^\\d{{16}}')"
        unfit, filled, unclear, clear = self.db.execute(
            f"select count({cell}) filter (({fine}) is not true), count({cell}), "
            f"count(*) filter ({cell} like '%.___'), "
            f"count(*) filter (contains({cell}, '.') and {cell} not like '%.___' "
            f"and not contains({cell}, '{EXACT}')) from body"
        ).fetchall()[0]
        if unfit or not filled or (unclear and not clear) or (self.settings.decimal == "," and clear):
            return False
        column.value, column.marks = number, Marks(clear, 0, {".": "."} if clear else {}, None)
        return True

    def _read_numbers(self, columns: list[_Column]) -> None:
        spelt = []
        for column in columns:
            if self._casts_as_it_is(column):
                column.kind = column.kind or "double"
            elif column.kind or column.cell_type != "date":
                spellings = self._spellings(column)
                has_marks = "select 1 from spellings where cell ilike '%dr%' or cell ilike '%cr%' limit 1"
                # In a statement, it depends on the item whether a credit is above or below 0.
                if column.name in self.feed.amounts and self.feed is not STATEMENTS and scalar(self.db, has_marks):
                    spellings = with_signs_for_marks(spellings, column.name)
                column.marks = read_spellings(self.db, spellings, column.lookup)
                column.kind = column.kind or self._further_kind(column)
                spelt += [column] if column.kind else []
        known = [column.marks for column in columns if column.kind and column.marks]
        for column in spelt:
            assert column.marks
            delimiter = "," if self.table.typed else self.table.delimiter
            decimal = self.settings.decimal or column.marks.decimal(known, delimiter)
            if decimal:
                self._choose_decimal(column, decimal)
            else:
                cause = (
                    "may hold a decimal mark or a thousands separator, and the column does not tell which. "
                    f'Under [feeds.{self.feed.name}], set decimal = "." or decimal = ",".'
                )
                if self.feed.open and column.name in self.feed.newer:
                    raise self._refuse(column, column.marks.unclear or "", cause)
                self._ask(column, column.marks.unclear or "", cause)

    def _further_kind(self, column: _Column) -> str | None:
        """A further column holds numbers if all its cells do. In a statement most will do: the others are faults."""
        cells, numbers, codes, odd = self.db.execute(
            "select count(*), count(coalesce(with_point, with_comma)), "
            "count(*) filter (regexp_full_match(text, '0\\d+|\\d{16,}')), "
            f"min(text) filter (coalesce(with_point, with_comma) is null) "
            f"from body join {column.lookup} on {column.joined_on} = cell"
        ).fetchall()[0]
        if not cells and not scalar(self.db, f"select count({self._text(column)}) from body"):
            column.value, column.joined_on = "null::double", None
            return ""
        if not codes and (numbers == cells or (self.feed.dates and 2 * numbers >= cells)):
            return "double"
        if not codes and 2 * numbers >= cells:
            self.notes.append(
                (column.name, f"{self._refuse(column, odd, 'is not a number')}, so the column is kept as text.")
            )
        column.joined_on = None
        return None

    def _note_currencies(self, column: _Column) -> None:
        marks = f"""select list(distinct mark order by mark) from (
            select regexp_extract(text, ?) as mark from {column.lookup}
            where coalesce(with_point, with_comma) is not null
        ) where mark <> '' """
        if len(found := scalar(self.db, marks, [_CURRENCY]) or []) > 1:
            cause = f"its cells name several currencies ({', '.join(found[:5])}), and are read as if they had one."
            self.notes.append((column.name, f"{cause} Convert them in a `query`."))

    def _choose_decimal(self, column: _Column, decimal: str) -> None:
        self._note_currencies(column)
        chosen, other = ("with_point", "with_comma") if decimal == "." else ("with_comma", "with_point")
        unknown = "not a number" + (
            "" if column.name in self.feed.names else "; if the column is text, list it in `text_columns`"
        )
        whole = (
            f"{chosen} = floor({chosen}) and abs({chosen}) <= {_LARGEST_INTEGER}"
            if column.kind == "integer"
            else "true"
        )
        self.db.execute(
            f"""create or replace table {column.lookup} as
            select cell, case when {whole} then {chosen} end as value, case
                when {chosen} is not null then if({whole}, null, 'not a whole number')
                when {other} is not null then 'not a number with the decimal mark "{decimal}" that the column uses'
                else {literal(unknown)} end as cause
            from {column.lookup}"""
        )
        column.value = f"{column.lookup}.value"

    def _read_dates(self, columns: list[_Column]) -> None:
        import pyarrow as pa

        pattern = self.settings.date_format
        # A further column is of dates only if its cells name days.
        by_days = pattern if not pattern or re.search("%[djxc]", pattern) else "%Y-%m-%d"
        further = FileSettings.model_construct(date_format=by_days)
        for column in columns:
            cell = self._text(column) if column.cell_type == "double" else None
            text = "text" if pattern else f"regexp_replace(text, {literal(dates.TIME_OF_DAY)}, '')"
            self.db.execute(
                f"create or replace table {column.lookup} as "
                f"select cell, {text} as text from ({self._spellings(column, cell)})"
            )
            texts = f"select distinct text from {column.lookup}"
            sample = [text for (text,) in self.db.execute(f"{texts} limit 20").fetchall()]
            if column.kind or (sample and all(dates.DateColumn(sample, further, False).readings.values())):
                spellings = [text for (text,) in self.db.execute(texts).fetchall()]
                settings = self.settings if column.kind else further
                column.days = dates.DateColumn(spellings, settings, self._takes_periods(column))
        self._undo_swaps([column for column in columns if column.days and column.kind])
        told = {tuple(column.days.orders) for column in columns if column.days and column.days.open}
        told = {orders for orders in told if len(orders) == 1}
        for column in columns:
            if column.days and (resolved := self._resolve(column, column.days, told)):
                days, causes = zip(*resolved.values(), strict=True)
                found = pa.table(
                    {
                        "text": list(resolved),
                        "value": pa.array(days, pa.date32()),
                        "cause": pa.array(causes, pa.string()),
                    }
                )
                self.db.register("found", found)
                self.db.execute(
                    f"create or replace table {column.lookup} as from {column.lookup} join found using (text)"
                )
                self.db.unregister("found")
                column.kind, column.value = "date", f"{column.lookup}.value"
            elif column.value != "null":
                column.value, column.joined_on = "null::date", None

    def _takes_periods(self, column: _Column) -> bool:
        """Whether 2024Q1 stands for its last day. A market's `date` is a day of trading, but a series' is a period."""
        return column.name in _PERIOD_COLUMNS or (column.name == "date" and "entity_id" not in self.feed.key)

    def _undo_swaps(self, columns: list[_Column]) -> None:
        """Where one column shows that a spreadsheet swapped days and months, the file's others have suffered too."""
        found = [(one, one.days) for one in columns if one.days and one.name not in self.table.header.constants]
        swaps = [(one, days, other) for one, days in found if (other := spreadsheets.swappable(days))]
        if self.table.typed or not swaps or self.settings.swap_day_and_month is False:
            return
        mixed = [swap for swap in swaps if spreadsheets.has_only_days_left_as_text([swap[1]])]
        is_suspect = mixed or spreadsheets.has_only_days_left_as_text([days for _, days in found])
        if self.settings.swap_day_and_month:
            for column, days, other in swaps:
                days.readings |= {text: {dates.ANY: day} for text, day in other.items()}
                if not is_suspect:
                    cause = "swap_day_and_month swaps its dates, though this file shows no sign that they need it."
                    self.notes.append((column.name, cause))
        elif is_suspect:
            column, days, other = (mixed or swaps)[0]
            text, day = min(other.items())
            cause = spreadsheets.SWAPPED.format(day=day, feed=self.feed.name)
            refusal = self._refuse(column, self._cell_of(column, text), cause)
            # Columns may differ for other reasons, and so may a few cells of a text file.
            if mixed and (not self.table.delimiter or len(days.readings) > spreadsheets.FEW_DATES):
                raise refusal
            self.notes.append((column.name, str(refusal)))

    def _resolve(self, column: _Column, days: dates.DateColumn, told: set[tuple[str, ...]]) -> dates.Resolved:
        """A further column that is not wholly and clearly dates gets nothing here, and stays text."""
        orders = days.orders
        if len(told) == 1 and (order := next(iter(told))[0]) in orders:
            orders = [order]
        if undecided := days.undecided(orders):
            if not column.kind:
                return {}
            text, rivals = undecided
            options = " or ".join(
                f'date_format = "{dates.pattern_for(text, order)}" for {day}' for order, day in rivals.items()
            )
            cause = f"can be read in more than one order. Under [feeds.{self.feed.name}], set {options}."
            self._ask(column, self._cell_of(column, text), cause)
            return {}
        if column.kind and (doubt := days.doubt(column.name == "statement_date")):
            if doubt.refuses:
                self._ask(column, self._cell_of(column, doubt.text), doubt.cause)
                return {}
            self.notes.append((column.name, str(self._refuse(column, self._cell_of(column, doubt.text), doubt.cause))))
        resolved = days.resolve(orders)
        return resolved if column.kind or all(day for day, _ in resolved.values()) else {}

    def _cell_of(self, column: _Column, text: str) -> str:
        return str(scalar(self.db, f"select trim(min(cell), {SPACE}) from {column.lookup} where text = ?", [text]))

    def _read_booleans(self, column: _Column) -> None:
        self.db.execute(
            f"""create or replace table {column.lookup} as
            select cell, case when lower(text) in $true then true when lower(text) in $false then false end as value,
                if(value is null, 'not true or false, yes or no, 1 or 0', null) as cause
            from ({self._spellings(column)})""",
            {"true": list(TRUE), "false": list(FALSE)},
        )
        column.value = f"{column.lookup}.value"

    def _join(self, columns: list[_Column]) -> None:
        absent = [
            f"null::{c.type} as {identifier(c.name)}"
            for c in self.feed.columns
            if c.name not in [x.name for x in columns]
        ]
        values = [f"({column.value})::{column.kind or 'double'} as {identifier(column.name)}" for column in columns]
        looked_up = [column for column in columns if column.joined_on]
        joins = " ".join(f"left join {c.lookup} on {c.joined_on} = {c.lookup}.cell" for c in looked_up)
        selected = ", ".join([*values, *absent, other_cells(self.table.header)])
        self.db.execute(f"create or replace table typed as select line, {selected} from body {joins}")
        for column in columns:
            if column.untidy and column.name in self.feed.names:
                name = identifier(column.name)
                self.db.execute(
                    f"insert into faults select line, 'readable', ?, {name}, 'an error of Excel' from typed "
                    f"where {name}::varchar in ?",
                    [column.name, list(EXCEL_ERRORS)],
                )
        for column in looked_up:
            if scalar(self.db, f"select count(cause) from {column.lookup}"):
                self.db.execute(
                    f"insert into faults select line, 'readable', ?, cell, cause from body "
                    f"join {column.lookup} on {column.joined_on} = cell where cause is not null",
                    [column.name],
                )
