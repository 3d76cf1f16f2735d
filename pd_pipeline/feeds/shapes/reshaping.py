"""Giving a file the shape of its feed: rows left out, periods in columns, items in rows, and the user's query.

Each is a SELECT over the one before, in that order. The first reads the cells as text under the file's own names.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import duckdb

from pd_pipeline.core.database import Connection, column_types, identifier, literal, scalar
from pd_pipeline.core.errors import suggestion
from pd_pipeline.core.sandbox import parse_select, with_column
from pd_pipeline.core.settings.feeds import Items, as_list
from pd_pipeline.feeds.formats.cell_table import CellTable, simplified
from pd_pipeline.feeds.formats.limits import FileRefusedError, check_columns
from pd_pipeline.feeds.shapes.header import Header, HeaderSearch, match_key
from pd_pipeline.feeds.shapes.query_functions import QueryFunctions
from pd_pipeline.feeds.values.dates import names_a_period
from pd_pipeline.feeds.values.spellings import EXACT, UNIT_COLUMNS, as_written, without_exact

# With more items than this, only those that are our columns are read.
_MOST_ITEMS = 300
_AMOUNT = "amount in the period"
_SPELT = '"spelling of the item"'
_GROUPS_ROWS = re.compile(r"\b(group\s+by|pivot|distinct)\b", re.IGNORECASE)


def _find(search: HeaderSearch, names: Sequence[str], wanted: str, setting: str) -> int:
    """The place of a column that a setting names, by the file's name for it, by ours or by its number."""
    keys = [match_key(name or str(place)) for place, name in enumerate(names, 1)]
    for key in (match_key(wanted), *search.keys(wanted)):
        if key in keys:
            return names.index(wanted) if wanted in names else keys.index(key)
    raise FileRefusedError(f"the header lacks {wanted!r}, which `{setting}` names.{suggestion(wanted, names)}")


def _spelling(item: str) -> str:
    """SQL for an item's name without what files vary by chance: case, spaces and stars."""
    return f"regexp_replace(lower({item}), '[\\s\\pZ_*]+', '', 'g')"


def _own_names(cells: Sequence[str]) -> list[str]:
    """A column without a name has its number, and one whose name is taken gets _2."""
    names = {"source_line": "source_line"}
    for place, cell in enumerate(cells, 1):
        name = first = " ".join(cell.split()).removesuffix(EXACT) or str(place)
        copy = 1
        while name.lower() in names:
            name = f"{first}_{(copy := copy + 1)}"
        names[name.lower()] = name
    return list(names.values())[1:]


def leave_rows_out(db: Connection, search: HeaderSearch, table: CellTable) -> None:
    """Add the rows that `leave_out` and `keep_only` skip to `set_aside`."""
    for setting, test in {"leave_out": "", "keep_only": "not"}.items():
        for name, values in getattr(search.settings, setting).items():
            column = f"c{_find(search, table.header.cells, name, setting)}"
            text = without_exact(as_written(column, column_types(db, "cells")[column]))
            forms = ["(?s:.*)".join(map(re.escape, str(value).strip().split("*"))) for value in as_list(values)]
            db.execute(
                f"insert into set_aside select line, 'skipped', ? from cells anti join set_aside using (line) "
                f"where overflow is null and {test} regexp_full_match(coalesce({text}, ''), ?, 'i')",
                [f"left out by `{setting}`", "|".join(forms or ["$."]).replace("\\ ", " ")],
            )


@dataclass
class Reshaper:
    """`shape` is the table with the latest shape."""

    db: Connection
    search: HeaderSearch
    table: CellTable
    shape: str = "as_found"
    notes: list[str] = field(default_factory=list)

    def reshape(self) -> tuple[int, int]:
        """Reshape the view `body`. Return the number of rows that went in and came out."""
        db, settings = self.db, self.search.settings
        types, names = column_types(db, "body"), _own_names(self.table.header.cells)
        texts = [as_written(name, types[name]) for name in self.table.columns]
        if settings.query and not self.table.delimiter and settings.decimal != ",":
            # A query sees a number cell as 1.5. Only 1.234, which could be a thousand, keeps its mark.
            texts = [f"if({text} like '%.___{EXACT}', {text}, {without_exact(text)})" for text in texts]
        selected = ", ".join(f"{text} as {identifier(name)}" for text, name in zip(texts, names, strict=True))
        db.execute(f"create table as_found as select line as source_line, {selected} from body order by line")
        items = settings.items_in_rows
        if periods := settings.periods_in_columns:
            self._periods_to_rows(periods)
        if periods is True:
            items = Items(names=items.names if items else self._label_column(), values=_AMOUNT)
        if items:
            self._items_to_columns(items)
        if settings.query:
            self._run_query(settings.query)
        return scalar(db, "select count(*) from as_found"), scalar(db, f"select count(*) from {self.shape}")

    @property
    def _names(self) -> list[str]:
        return [name for name in column_types(self.db, self.shape) if name != "source_line"]

    def _column(self, wanted: str, setting: str) -> str:
        names = self._names
        return names[_find(self.search, names, wanted, setting)]

    def _become(self, shape: str, query: str) -> None:
        self.db.execute(f"create table {shape} as {query}")
        self.shape = shape

    def _periods_to_rows(self, given: bool | str | Mapping[str, Mapping[str, str]]) -> None:
        """One row per row of the file and period that has a value."""
        if isinstance(given, Mapping):
            periods = [
                (period, {ours: self._column(theirs, "periods_in_columns") for ours, theirs in columns.items()})
                for period, columns in given.items()
            ]
        else:
            cells = zip(self.table.header.cells, self._names, strict=True)
            ours = given if isinstance(given, str) else _AMOUNT
            periods = [(cell.strip(), {ours: name}) for cell, name in cells if names_a_period(cell)]
        if not periods:
            raise FileRefusedError("`periods_in_columns` is set, but no cell of the header is a date or a period.")
        day = self.search.feed.dates[0]
        used = {theirs for _, columns in periods for theirs in columns.values()}
        made = {match_key(ours) for _, columns in periods for ours in (*columns, day)}
        others = [identifier(name) for name in self._names if name not in used and match_key(name) not in made]
        queries = [
            f"select {', '.join(['source_line', *others])}, {literal(period)} as {day}, "
            + ", ".join(f"{identifier(theirs)} as {identifier(ours)}" for ours, theirs in columns.items())
            + f" from {self.shape} where coalesce({', '.join(map(identifier, columns.values()))}) is not null"
            for period, columns in periods
        ]
        self._become("by_period", " union all by name ".join(queries))

    def _ours(self, columns: Sequence[str]) -> list[str]:
        """Those of the present columns that are these of ours."""
        present = {match_key(name): name for name in self._names}
        found = (next((present[key] for key in self.search.keys(name) if key in present), None) for name in columns)
        return list(dict.fromkeys(filter(None, found)))

    def _label_column(self) -> str:
        """The first column of words that is none of ours."""
        taken = {*self._ours(self.search.feed.names), _AMOUNT}
        for name in (name for name in self._names if name not in taken):
            if scalar(
                self.db, f"select avg(regexp_matches({identifier(name)}, '\\pL\\pL')::int) > 0.5 from {self.shape}"
            ):
                return name
        raise FileRefusedError(
            'no column names the items. Name it in items_in_rows = { names = "..." }, or say what the cells hold, '
            'as in periods_in_columns = "total_assets".'
        )

    def _items_to_columns(self, items: Items) -> None:
        """One row per key, with a column per item and with the other columns that have one value for the key."""
        if not items.values:
            raise FileRefusedError('`items_in_rows` must name the column of amounts, as in values = "amount".')
        db, feed = self.db, self.search.feed
        label, amount = (self._column(name, "items_in_rows") for name in (items.names, items.values))
        keys = [identifier(name) for name in self._ours(feed.key) if name not in (label, amount)]
        item, value = without_exact(identifier(label)), identifier(amount)
        rows = f"{self.shape} where {value} is not null"
        kept = self._items_to_keep(keys, item, value, rows)
        taken = {match_key(name) for name in kept}
        others = [name for name in self._names if name not in (label, amount) and match_key(name) not in taken]
        steady = [
            identifier(name) for name in others if identifier(name) not in keys and self._is_steady(name, keys, rows)
        ]
        selected = [
            "min(source_line) as source_line",
            *keys,
            *(f"max({name}) as {name}" for name in steady),
            *(f"max({value}) filter ({_SPELT} = {_spelling(literal(name))}) as {identifier(name)}" for name in kept),
        ]
        spelt = f"(select *, {_spelling(item)} as {_SPELT} from {rows})"
        self._become("by_item", f"select {', '.join(selected)} from {spelt} group by {', '.join(keys) or '()'}")
        db.execute("delete from by_item where source_line is null")

    def _is_steady(self, name: str, keys: list[str], rows: str) -> bool:
        column = identifier(name)
        varies = f"select 1 from {rows} group by {', '.join(keys) or '()'} having min({column}) <> max({column})"
        if not scalar(self.db, varies) or name in self._ours(["published_date"]):
            return True
        if name in self._ours(["period_months"]) or match_key(name) in UNIT_COLUMNS:
            self.notes.append(f"the items of one row differ in {name!r}, which is not read. Check what it means.")
        return False

    def _items_to_keep(self, keys: list[str], item: str, value: str, rows: str) -> list[str]:
        search = self.search
        found = self.db.execute(
            f"""select min(name), min(clash) from (
                select min({item}) as name, min(source_line) as first_line,
                    if(min({value}) <> max({value}), [min(source_line), max(source_line)], null) as clash
                from {rows} and {item} is not null group by {", ".join([*keys, _spelling(item)])}
            ) group by {_spelling("name")} order by min(first_line), 1"""
        ).fetchall()
        wanted = {key for name in (*search.feed.names, *search.settings.columns) for key in search.keys(name)}
        for name, clash in found:
            if clash and match_key(name) in wanted:
                raise FileRefusedError(
                    f"the item {name!r} has another amount for the same key on line {clash[1]}. Choose the rows to "
                    "read with `keep_only` or `leave_out`, or add them up in a `query`.",
                    clash[0],
                )
        everything = search.settings.query or (search.settings.further_columns and len(found) <= _MOST_ITEMS)
        kept = [name for name, clash in found if match_key(name) in wanted or (everything and not clash)]
        check_columns(len(kept))
        if search.settings.further_columns and (lost := [name for name, _ in found if name not in set(kept)]):
            why = "have several amounts for one key" if everything else "`columns` does not name"
            self.notes.append(f"items that {why} are not read: {len(lost):,}, such as {lost[0]!r}.")
        return kept

    def _run_query(self, text: str) -> None:
        """The database is sealed by now, and `cells` is the only table that the query may name."""
        db, before, query = self.db, self.shape, parse_select(text, open_pivot=True)
        functions = QueryFunctions(db, self.search.settings, self.table, before, text)
        db.execute(f"alter view cells rename to numbered_cells; create view cells as from {before}")
        try:
            names = [row[0].lower() for row in db.execute(query.sql).description] if not query.tables else None
            names = names or [row[0].lower() for row in db.execute(f"describe {query.sql}").fetchall()]
            sql = query.sql if "source_line" in names else with_column(db, query, "source_line")
            self._become("queried", f"select * from ({sql})")
        except duckdb.OutOfMemoryException:
            raise FileRefusedError("the query needs more memory than `memory_limit` allows.") from None
        except (
            duckdb.ProgrammingError,
            duckdb.DataError,
            duckdb.PermissionException,
            duckdb.NotSupportedError,
        ) as error:
            cause = " ".join(str(error).split("\n\nLINE")[0].split())
            raise functions.refusal() or FileRefusedError(
                f"the query fails: {cause} The columns of `cells` are {', '.join(self._names[:40])}."
            ) from None
        db.execute("drop view cells; alter view numbered_cells rename to cells")
        if "source_line" in column_types(db, "queried") and not _GROUPS_ROWS.search(text):
            db.execute(
                f"insert into set_aside select distinct source_line, 'skipped', 'left out by `query`' from {before} "
                "anti join queried on try_cast(queried.source_line as bigint) = " + before + ".source_line"
            )

    def as_cells(self) -> CellTable:
        """Let the result take the place of the file. Its rows are numbered anew, and `origins` has their lines."""
        db, types = self.db, column_types(self.db, self.shape)
        origin = "try_cast(source_line as bigint)" if types.pop("source_line", None) else "null::bigint"
        if not types:
            raise FileRefusedError("the query gives no column but source_line.")
        check_columns(len(types))
        places = [f"c{place}" for place in range(len(types))]
        cells = [f"{simplified(identifier(name), types[name])} as {c}" for name, c in zip(types, places, strict=True)]
        db.execute(
            f"""create table reshaped as
            select row_number() over (order by origin, {", ".join(places)}) as line, *
            from (select {origin} as origin, {", ".join(cells)} from {self.shape});
            create or replace view cells as select *, {len(types)} as width, null::varchar as overflow from reshaped;
            create view origins as select line as row_number, origin from reshaped;
            create or replace macro source_line(n) as (select origin from origins where row_number = n);
            create or replace macro place(n) as coalesce('line ' || source_line(n), 'row ' || n || ' of the result')"""
        )
        header = self.search.place(Header(range(1), list(types), self.table.header.title), None)
        return replace(self.table, header=header, above=(), ends_its_last_line=True, notes=self.notes)
