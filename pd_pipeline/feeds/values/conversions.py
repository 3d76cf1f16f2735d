"""The settings that change values once they have their types: units, periods, ids and missing values."""

import math
from contextlib import suppress

from pd_pipeline.core.database import Connection, column_types, identifier, literal
from pd_pipeline.core.settings.feeds import FileSettings
from pd_pipeline.feeds.shapes.header import Header
from pd_pipeline.feeds.tables.feed import Feed
from pd_pipeline.feeds.values.spellings import as_written

_DAYS_IN_A_MONTH = 30
# The column and the text of a warning.
Note = tuple[str, str]


def _times(value: str, factor: float) -> str:
    """A power of ten goes by way of the digits, so that 1.1 thousand is exactly 1100."""
    product = f"{value} * {factor!r}::double"
    if factor > 0 and math.log10(factor).is_integer():
        return f"coalesce(try_cast({value}::varchar || 'e{math.log10(factor):.0f}' as double), {product})"
    return product


def convert(db: Connection, feed: Feed, settings: FileSettings, columns: dict[str, str]) -> list[Note]:
    """Change the table `typed`. `columns` are the types of those that the file gives, and may gain one."""
    numbers = [name for name, kind in columns.items() if kind in ("double", "integer")]
    values = {name: identifier(name) for name in [*feed.names, *columns]}
    for name in numbers if isinstance(settings.missing, dict) else ():
        for spelling in settings.missing_in(name):
            with suppress(ValueError):  # 0 stands for 0.00 too.
                values[name] = f"nullif({values[name]}, {literal(repr(float(spelling)))}::double)"
    thousands = feed.amounts if settings.thousands is True else settings.thousands or []
    factors: dict[str, float] = {name: 1000 for name in thousands if columns.get(name) == "double"}
    factors |= {"days_past_due": _DAYS_IN_A_MONTH} if settings.arrears_in_months else {}
    factors |= settings.multiply
    for name in factors.keys() & set(numbers):
        values[name] = f"try_cast({_times(values[name], factors[name])} as {columns[name]})"
    if length := settings.id_length:
        padded = f"if(regexp_full_match(entity_id, '\\d+'), lpad(entity_id, {length}, '0'), entity_id)"
        values["entity_id"] = f"left({padded}, {length})"
    if settings.year_to_date:
        # A statement of 1 April, or of a 13-week quarter that ends on 2 April, covers up to March.
        months = f"(month(statement_date - 10) + 11 - {settings.fiscal_year_end or 12}) % 12 + 1"
        values["period_months"], columns["period_months"] = f"coalesce(period_months, {months})::integer", "integer"
    if changed := [f"{value} as {identifier(name)}" for name, value in values.items() if value != identifier(name)]:
        db.execute(f"create or replace table typed as select * replace ({', '.join(changed)}) from typed")
    unscaled = [name for name in numbers if name not in feed.names and name not in factors]
    if settings.thousands is not True or not unscaled:
        return []
    others = f", as are {len(unscaled) - 1:,} more further columns" * (len(unscaled) > 1)
    return [(unscaled[0], f"it is left unscaled{others}. If it is an amount, make `thousands` a list of columns.")]


def days_until_due(db: Connection, settings: FileSettings) -> tuple[int, list[str]]:
    """Many systems count the days to the next due date as negative days past due. Such a loan is not late.

    Return how many rows are set to 0, and the first of them.
    """
    early = "days_past_due > 0" if settings.multiply.get("days_past_due", 1) < 0 else "days_past_due < 0"
    count, examples = db.execute(
        f"select count(*), arg_min(place(line) || ': ' || days_past_due, line, 2) from typed where {early}"
    ).fetchall()[0]
    db.execute(f"update typed set days_past_due = 0 where {early}")
    return count, examples


def shared_missing_codes(db: Connection, settings: FileSettings, header: Header) -> list[Note]:
    """A number in the list `missing` that empties cells of several columns is likely a real value in some."""
    notes, types = [], column_types(db, "body") if settings.missing else {}
    for code in settings.missing if isinstance(settings.missing, list) else ():
        if code.strip().lstrip("-").replace(".", "", 1).isdecimal():
            places = header.positions
            tests = [f"bool_or({as_written(f'c{at}', types[f'c{at}'])} = $code)" for at in places.values()]
            found = db.execute(f"select {', '.join(tests)} from body", {"code": code.strip()}).fetchall()[0]
            if len(hit := [name for name, is_hit in zip(places, found, strict=True) if is_hit]) > 1:
                cause = f"`missing` empties {code} here and in {', '.join(hit[1:6])}. To keep it to one column, write"
                notes.append((hit[0], f'{cause} missing = {{ {hit[0]} = "{code}" }}.'))
    return notes


def forgive(db: Connection, feed: Feed, name: str) -> list[Note]:
    """Read the cells that do not fit a column as empty, where they would else reject their rows."""
    column, value = next(column for column in feed.columns if column.name == name), identifier(name)
    tests = [f"{value} < {column.minimum}"] * (column.minimum is not None)
    tests += [f"{value} not in ({', '.join(map(literal, column.values))})"] * bool(column.values)
    for test in tests:
        db.execute(
            f"insert into faults select line, 'readable', ?, {value}, 'not allowed' from typed where {test}", [name]
        )
        db.execute(f"update typed set {value} = null where {test}")
    count, example = db.execute(
        "select count(*), arg_min(format('{}: ''{}'' is {}', place(line), value, cause), line) from faults "
        "where column_name = ?",
        [name],
    ).fetchall()[0]
    db.execute("delete from faults where column_name = ?", [name])
    advice = "To have such rows rejected, name the column in `columns`."
    return [(name, f"{example}. Such cells are read as empty, {count:,} in all. {advice}")] if count else []
