"""Recognising the likely shape of a file that is refused, and the settings that would read it."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from itertools import pairwise

from pd_pipeline.core.database import Connection, identifier, scalar
from pd_pipeline.core.settings.feeds import as_list
from pd_pipeline.feeds.advice.column_guesses import guess_by_content, guess_by_name, is_a_day
from pd_pipeline.feeds.checks.problems import as_toml
from pd_pipeline.feeds.formats.cell_table import CellTable
from pd_pipeline.feeds.shapes.header import HeaderSearch, Rows, match_key
from pd_pipeline.feeds.tables.feed import Feed
from pd_pipeline.feeds.tables.loans import DELINQUENCY, PAYMENTS
from pd_pipeline.feeds.tables.statements import MARKET, STATEMENTS
from pd_pipeline.feeds.values import dates
from pd_pipeline.feeds.values.spellings import is_figure

Settings = dict[str, object]
_A_DATE = (r"\d{4}-\d\d-\d\d", r"\d\d?[./]\d\d?[./]\d{4}", r"\d{8}", r"\d{4}-?Q\d", r"\d{4}-\d\d", r"\d{6}")
_A_DATE_IN_WORDS = (r"\d\d? \w+ \d{4}", r"\w+ \d\d?, \d{4}")
_AMOUNT = re.compile(r"amount|value|val|balance|saldo|obsvalue|betrag|valor|montant")
_OF_RECEIPTS = re.compile(r"(?i)paid|payment|receiv|settl|clear|complet")
_MOST_CODES = 12


def advice_on_header(search: HeaderSearch, rows: Rows, lines: Sequence[int]) -> list[str]:
    """Lines for pd.toml, for a file in which no row has the feed's required columns."""
    feed, settings = search.feed, search.settings
    if settings.query or settings.reshapes:
        return []
    at = search.likeliest(rows)
    if settings.header is None:  # Of a header with several rows, the one that names the ids and dates counts.
        near = [n for n in range(max(at - 2, 0), min(at + 3, len(rows))) if not any(map(is_figure, rows[n]))]
        at = max([at, *near], key=lambda n: _keys_named(feed, rows[n]))
    if settings.header:
        at = lines.index(as_list(settings.header)[0]) if as_list(settings.header)[0] in lines else at
    if feed.dates and (heads := _row_of_periods(rows)) is not None:
        below = [row for row in rows[heads + 1 :] if sum(map(bool, row)) > 1]
        by_period = _for_periods(search, rows[heads], below)
        return as_toml(feed.name, _with_what_is_lacking(search, by_period, rows[:heads], {feed.dates[0]}))
    has_none = settings.header is False or (settings.header is None and _is_data(rows[at]))
    names = [str(place + 1) for place in range(len(rows[at]))] if has_none else [cell.strip() for cell in rows[at]]
    body = [row for row in rows[at + (not has_none) :] if len(row) >= len(names) and any(map(is_figure, row))][:20]
    present = set(map(match_key, names))
    columns = {ours: theirs for ours, theirs in settings.columns.items() if match_key(theirs) in present}
    given = {*settings.constants, *settings.from_file_name, *settings.from_title}
    columns |= {k: v for k, v in guess_by_name(feed, names, body).items() if k not in {*columns, *given}}
    known = {*columns, *given, *(name for name in feed.names if match_key(name) in present)}
    columns |= {k: v for k, v in guess_by_content(feed, names, body, [*columns.values()]).items() if k not in known}
    if feed is PAYMENTS and "due_date" not in {*known, *columns} and "paid_date" in known:
        receipts = {ours: theirs for ours, theirs in columns.items() if ours != "amount_due"}
        receipts.setdefault("amount_paid", columns.get("amount_due", "..."))
        return [
            "# These seem to be receipts. Move the file to inbox/receipts/.",
            *as_toml("receipts", {"columns": receipts}),
        ]
    if query := _for_entities_in_columns(feed, names, body, {*known, *columns}):
        return as_toml(feed.name, {"query": query, "columns": {feed.dates[0]: names[0] or "1"}})
    advice: Settings = {"header": False} if has_none else {}
    advice |= {"columns": columns} | _for_items(feed, names, body, columns)
    if feed is DELINQUENCY and "as_of_date" not in {*known, *columns} and (wide := _numbered_columns(names)):
        advice["columns"] = {k: v for k, v in columns.items() if k not in next(iter(wide.values()))}
        advice["periods_in_columns"], known = wide, {*known, "as_of_date", "days_past_due"}
    for day in columns.keys() & set(feed.dates) if body and not settings.date_format else ():
        cell = body[0][names.index(columns[day])] if columns[day] in names else ""
        advice |= {} if dates.names_a_period(cell) else _month_format(cell)
    return as_toml(feed.name, _with_what_is_lacking(search, advice, rows[:at], known, names))


def _keys_named(feed: Feed, row: Sequence[str]) -> int:
    guessed, present = guess_by_name(feed, row), set(map(match_key, row))
    return sum(name in guessed or match_key(name) in present for name in feed.key)


def _row_of_periods(rows: Rows) -> int | None:
    """The first row with several figures, if they are all periods and the next such row has none."""
    full = [at for at, row in enumerate(rows) if sum(map(bool, row)) > 1 and any(map(is_figure, row))]
    for at, below in list(pairwise(full))[:3]:
        periods = sum(map(dates.names_a_period, rows[at]))
        if periods >= max(sum(map(is_figure, rows[at])), 1) and not any(map(is_a_day, rows[below])):
            return at
    return None


def _month_format(cell: str) -> Settings:
    for pattern in ("%m%Y", "%Y%m", "%Y-%m", "%m/%Y", "%b-%Y", "%b-%y", "%b %Y"):
        with suppress(ValueError):
            if datetime.strptime(cell.strip(), pattern).year > dates.FIRST_YEAR:
                return {"date_format": pattern}
    return {}


def _is_data(row: Sequence[str]) -> bool:
    return sum(bool(re.fullmatch(r"[-\d.,/ ]*\d(E\+00)?", cell)) for cell in row) >= max(2, sum(map(bool, row)) / 3)


def _for_periods(search: HeaderSearch, names: Sequence[str], body: Rows) -> Settings:
    """Dates head the columns. The rows are items if any is named like one of ours, and else entities."""
    feed, words = search.feed, [cell for row in body for cell in row if cell and not is_figure(cell)]
    others = [cell or str(place) for place, cell in enumerate(names, 1) if not dates.names_a_period(cell)]
    items = {k: v for k, v in guess_by_name(feed, words).items() if feed.types[k] == "double"}
    columns = {k: v for k, v in guess_by_name(feed, others).items() if k.endswith("_id")} | search.settings.columns
    years = {"fiscal_year_end": 12} if any(re.fullmatch(r"(FY ?)?\d{4}|FY ?\d\d", cell) for cell in names) else {}
    if items or set(map(match_key, words)) & set(map(match_key, feed.amounts)):
        return {"periods_in_columns": True, "columns": items | columns, **years}
    ids = dict.fromkeys([name for name in feed.key if name.endswith("_id")], others[0]) if others else {}
    held = "days_past_due" if feed is DELINQUENCY else next(iter(feed.amounts), "...")
    return {"periods_in_columns": held, "columns": ids | columns, **years}


def _for_items(feed: Feed, names: Sequence[str], body: Rows, columns: dict[str, str]) -> Settings:
    """Rows repeat their key, one column of them differs, and one holds amounts."""
    cells = {name: [row[place].strip() for row in body] for place, name in enumerate(names) if name}
    ours = {match_key(columns.get(name, name)) for name in feed.key}
    keys = list(zip(*(column for name, column in cells.items() if match_key(name) in ours), strict=True))
    amounts = [
        name for name in cells if match_key(name) not in ours and sum(map(is_figure, cells[name])) > len(body) / 2
    ]
    if feed is not STATEMENTS or not amounts or not keys or 2 * len(set(keys)) > len(keys):
        return {}
    amount = next((name for name in amounts if _AMOUNT.fullmatch(match_key(name))), amounts[-1])

    def fit(name: str) -> tuple[int, bool]:
        return len(set(zip(keys, cells[name], strict=True))), name not in amounts

    item = max((name for name in cells if name != amount and match_key(name) not in ours), key=fit, default=None)
    if not item or fit(item)[0] <= len(set(keys)):
        return {}
    guesses = {k: v for k, v in guess_by_name(feed, cells[item]).items() if feed.types[k] == "double"}
    kept = {k: v for k, v in columns.items() if v not in (item, amount)}
    return {"columns": kept | guesses, "items_in_rows": {"names": item, "values": amount}}


def _for_entities_in_columns(feed: Feed, names: Sequence[str], body: Rows, known: set[str]) -> str | None:
    """Dates run down the first column, and no other column is one of ours."""
    if feed not in (STATEMENTS, MARKET) or known - set(feed.dates) or len(names) < 4 or not body:
        return None
    if not all(is_a_day(row[0]) and all(map(is_figure, filter(None, row[1:]))) for row in body):
        return None
    others = f"columns(* exclude ({identifier(names[0] or '1')}, source_line))"
    return f"unpivot cells on {others} into name entity_id value {feed.amounts[0]}"


def _numbered_columns(names: Sequence[str]) -> dict[str, dict[str, str]]:
    """Series such as dpd_1, dpd_2, with a column for each month."""
    series: dict[str, list[str]] = defaultdict(list)
    for name in names:
        if match := re.fullmatch(r"(\D+?)[ _]?\d+", name):
            series[match[1]].append(name)
    stems = [stem for stem, members in series.items() if len(members) > 1]
    guesses = {"days_past_due": stems[0]} if stems else {}
    guesses |= {
        k: v for k, v in guess_by_name(DELINQUENCY, stems).items() if k in ("days_past_due", "amount_outstanding")
    }
    months = zip(*(series[stem] for stem in guesses.values()), strict=False)
    return {f"month of {month[0]}, as YYYY-MM": dict(zip(guesses, month, strict=True)) for month in months}


def _with_what_is_lacking(
    search: HeaderSearch, advice: Settings, above: Rows, known: set[str], names: Sequence[str] = ()
) -> Settings:
    """Add where the required columns that are still lacking may be found."""
    feed, settings, columns = search.feed, search.settings, advice.pop("columns")
    assert isinstance(columns, dict)
    tables = {key: dict(getattr(settings, key)) for key in ("from_file_name", "from_title", "constants")}
    known = {
        *known,
        *columns,
        *(name for table in tables.values() for name in table),
        str(advice.get("periods_in_columns")),
    }
    title = "\n".join(" ".join(row) for row in above)
    for name, *_ in (group for group in feed.header_needs if not known.intersection(group)):
        places = [("from_file_name", text) for text in search.file_names] + [("from_title", title)]
        forms = [
            (key, form)
            for key, text in places
            for form in (*_A_DATE, *_A_DATE_IN_WORDS)
            if (match := re.search(form, text)) and (is_a_day(match[0]) or re.fullmatch(r"\d{4}20\d\d", match[0]))
        ]
        if feed is PAYMENTS and name in ("paid_date", "amount_paid"):
            if name == "amount_paid" and "paid_date" in columns and "amount_due" in columns:
                columns[name] = columns["amount_due"]
            elif any(_OF_RECEIPTS.search(cell) for cell in names):  # To read no receipts would make every loan late.
                columns[name] = "..."
            else:
                tables["constants"][name] = ""
        elif feed.types[name] == "date" and forms and name != "default_date":
            tables[forms[0][0]][name] = forms[0][1]
            if any(
                re.search(r"(?<!\d)[01]\d[0-3]\d20\d\d", text) and not dates.readings(re.findall(r"\d{8}", text)[0])
                for text in search.file_names
            ):
                advice["date_format"] = "%m%d%Y"
        elif name.endswith("_id") and advice.get("periods_in_columns") is True:
            tables["from_file_name"][name] = "^[A-Za-z0-9]+"
        elif feed.types[name] == "date" and name != "default_date":  # One date for all would default every row.
            tables["constants"][name] = "YYYY-MM-DD"
        else:
            columns[name] = "..."
    changed = {key: table for key, table in tables.items() if table != getattr(settings, key)}
    return ({"columns": columns} if columns else {}) | advice | changed


def advice_on_rows(db: Connection, search: HeaderSearch, table: CellTable) -> Settings:
    """Settings for a file whose rejected rows point to its shape and not to slips."""
    feed, settings, header = search.feed, search.settings, table.header
    query = "select column_name, rule, cause, count(*), count(distinct value), min(value) from faults"
    faults = db.execute(f"{query} where rule not in ('unique_key', 'one_amount_due') group by all").fetchall()
    by_rule = dict(db.execute("select rule, count(*) from faults group by all").fetchall())
    rows = scalar(db, "select count(*) from typed") if by_rule else 0
    advice: Settings = {"add_up_parts": True} if "one_amount_due" in by_rule else {}
    if 2 * by_rule.get("unique_key", 0) > rows and not (table.split_plain or settings.reshapes):
        cells = ", ".join(f"coalesce({name}::varchar, '')" for name in table.columns)
        body = db.execute(f"select {cells} from body order by line limit 200").fetchall()
        advice |= _for_items(feed, [cell.strip() for cell in header.cells], body, settings.columns)
    codes = "select distinct value from faults where column_name = 'days_past_due' and value is not null order by 1"
    for column, _, cause, count, distinct, example in faults:
        if cause == dates.A_YEAR:
            advice["fiscal_year_end"] = 12
        elif cause == dates.A_COUNT and 2 * count > rows:
            advice["date_origin"] = "YYYY-MM"
        elif 2 * count > rows and feed.types.get(column) == "date" and (pattern := _month_format(example or "")):
            advice |= pattern
        elif cause == dates.OUT_OF_RANGE and distinct == 1 and count > 1:
            advice["missing"] = {column: example}
        elif column == "days_past_due" and 0 < len(found := db.execute(codes).fetchall()) <= _MOST_CODES:
            if all(len(code) <= 3 or count > 2 for (code,) in found):
                own = settings.codes.get(column, {}) | {code: "..." for (code,) in found}
                advice["codes"] = settings.codes | {column: own}
        elif column not in feed.names and distinct == 1 and re.fullmatch("[A-Z]{1,5}", example or ""):
            advice["missing"] = [*(settings.missing if isinstance(settings.missing, list) else ()), example]
        elif cause == "a value is required" and column in header.positions and not settings.reshapes:
            is_usual = column == "default_date" or count > max(2, rows / 5)
            theirs = header.cells[header.positions[column]].strip() or column
            advice |= {"leave_out": {**settings.leave_out, theirs: ""}} if is_usual and count < rows else {}
    return advice
