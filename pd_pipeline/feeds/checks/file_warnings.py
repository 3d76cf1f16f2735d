"""Warnings about values of one file that load, but are likely to mean something else than they are taken for."""

import re
from collections.abc import Iterator, Mapping

from pd_pipeline.core.database import Connection, column_types, identifier, literal, read_sql
from pd_pipeline.feeds.checks.problems import warning, with_rows
from pd_pipeline.feeds.formats.cell_table import CellTable
from pd_pipeline.feeds.records import Check
from pd_pipeline.feeds.shapes.header import HeaderSearch, match_key
from pd_pipeline.feeds.shapes.keys import INSTALMENT
from pd_pipeline.feeds.shapes.margins import A_TOTAL
from pd_pipeline.feeds.tables.loans import DELINQUENCY, PAYMENTS
from pd_pipeline.feeds.tables.statements import MARKET, STATEMENTS
from pd_pipeline.feeds.values.spellings import UNIT_COLUMNS

MIXED_UNITS = (
    "the rows have several currencies or units, and their amounts are added and compared as if they had one. "
    "Convert them in a `query`, and leave this column out of its result"
)
_NEVER_ZERO = (
    *("total_assets", "equity", "tier1_own_funds", "total_capital", "capital_adequacy_ratio", "leverage_ratio"),
    *("liquidity_coverage_ratio", "insured_deposit_share"),
)
_NEVER_NEGATIVE = ("loan_loss_allowance", "non_performing_loans", "gross_loans", "deposits", "total_liabilities")

# The check's name, its column, its cause, and what follows `select line, detail from`.
Rule = tuple[str, str, str, str]


def _rows(name: str, condition: str, table: str = "typed") -> str:
    return f"select line, concat_ws(': ', entity_id, {identifier(name)}) as detail from {table} where {condition}"


def _statement_rules(db: Connection) -> Iterator[Rule]:
    tests = {name: f"{name} = 0" for name in _NEVER_ZERO} | {name: f"{name} < 0" for name in _NEVER_NEGATIVE}
    found = db.execute(f"select {', '.join(f'bool_or({test})' for test in tests.values())} from typed").fetchall()[0]
    for name in (name for name, is_found in zip(tests, found, strict=True) if is_found):
        if name in _NEVER_ZERO:
            cause = f'it is exactly 0. If that means "not reported", set missing = {{ {name} = 0 }}'
            yield "not_zero", name, cause, _rows(name, tests[name])
        else:
            cause = f"it is negative. If the whole column has the other sign, set multiply = {{ {name} = -1 }}"
            yield "usual_sign", name, cause, _rows(name, tests[name])
    cause = 'it may be a total and no bank. If so, skip it, as in leave_out = { entity_id = "Total*" }'
    yield "no_total", "entity_id", cause, read_sql("feeds/likely_totals").replace("$total", literal(A_TOTAL))


def _payment_rules(search: HeaderSearch, table: CellTable) -> Iterator[Rule]:
    places = table.header.positions
    if places.get("amount_paid") != places.get("amount_due"):
        cause = "it is paid in full but has no paid date, so it counts as unpaid. Give the date"
        unpaid = "paid_date is null and amount_paid >= amount_due and amount_due > 0"
        yield "paid_date_given", "amount_paid", cause, _rows("amount_paid", unpaid)
    cause = "it is after the extract date, on which the file could not know of it"
    yield "paid_by_extract", "paid_date", cause, _rows("paid_date", "paid_date > extract_date")
    twins = f"over (partition by {INSTALMENT}, amount_due)"
    if search.settings.add_up_parts:
        cause = "each row counts as a part of its own, but these may be receipts of one part. If so, use a `query`"
        repeated = f"""true qualify count(*) {twins} > 1
            and min(amount_paid) {twins} > 0 and max(amount_paid) {twins} < amount_due"""
        yield "parts_differ", "amount_due", cause, _rows("amount_due", repeated, "shared_keys")
    else:
        cause = "equal receipts of one day differ in another column, so all count, though they exceed the instalment"
        equal = f"over (partition by {INSTALMENT}, paid_date, amount_paid)"
        repeated = f"""paid_date is not null and line not in (select line from set_aside)
            qualify count(*) {equal} > 1 and sum(amount_paid) {equal} > 1.001 * amount_due"""
        yield "equal_receipts", "amount_paid", cause, _rows("amount_paid", repeated, "shared_keys")


def _delinquency_rules() -> Iterator[Rule]:
    cause = "many rows are late and none by more than 12, so it seems to count months. Set arrears_in_months = true"
    are_few = "select count(*) >= 20 and max(days_past_due) <= 12 and mode(days_past_due) <= 2 from typed"
    are_few += " where days_past_due > 0"
    yield "days_not_months", "days_past_due", cause, _rows("days_past_due", f"days_past_due > 0 and ({are_few})")
    cause = "most balances are below 0. If they are debts, set multiply = { amount_outstanding = -1 }"
    most = "select count(*) filter (amount_outstanding < 0) > count(*) filter (amount_outstanding > 0) from typed"
    yield "usual_sign", "amount_outstanding", cause, _rows("amount_outstanding", f"amount_outstanding < 0 and ({most})")


def _by_name(search: HeaderSearch, table: CellTable) -> Iterator[tuple[str, str]]:
    """Columns whose name in the file says that they are not quite what ours are."""
    settings, header = search.settings, table.header
    theirs = {name: header.cells[place] for name, place in header.positions.items() if name not in settings.multiply}
    if search.feed is MARKET and re.search(r"(?i)close|price", theirs.get("market_cap", "")):
        yield (
            "market_cap",
            "it looks like a share's price. Give the number of shares in multiply = { market_cap = ... }.",
        )
    in_months = re.search(r"(?i)month|mths", theirs.get("days_past_due", ""))
    if search.feed is DELINQUENCY and in_months and not (settings.arrears_in_months or settings.codes):
        yield "days_past_due", "by its name it counts months, and it is read as days. Set arrears_in_months = true."
    unread = [cell.strip() for place, cell in enumerate(header.cells) if place not in header.positions.values()]
    series = re.sub(r"\d+$", "", theirs.get("days_past_due", "").strip())
    others = [cell for cell in unread if series and re.fullmatch(rf"{re.escape(series)}\d+", cell)]
    if others and "as_of_date" in header.constants:
        yield "days_past_due", f"{others[0]} seems to be another month, and is not read. See `periods_in_columns`."
    interest = [cell for cell in unread if re.fullmatch("interest(amount|due)?", match_key(cell))]
    if interest and "principal" in theirs.get("amount_due", "").lower():
        yield "amount_due", f"it is the principal alone, and {interest[0]} is not read. Add the two up in a `query`."


def _unit_rules(db: Connection, search: HeaderSearch, table: CellTable) -> Iterator[Rule]:
    """A standard column such as `currency` is understood. The statements' are compared across their files instead."""
    rows = "(select rowid + 2 as line, * from plain)" if table.split_plain else "body"
    for place, cell in enumerate(table.header.cells if search.feed.amounts else ()):
        read_as = {name for name, own in table.header.positions.items() if own == place}
        is_kept = read_as if search.feed is STATEMENTS else read_as.intersection(search.feed.names)
        if match_key(cell) in UNIT_COLUMNS and not is_kept and f"c{place}" in column_types(db, rows):
            line = f"line + {table.header.span.stop - 1}" if table.split_plain else "line"
            values = f"select {line} as line, upper(trim(c{place}::varchar)) as detail from {rows} where detail <> ''"
            yield (
                "one_unit",
                cell,
                MIXED_UNITS,
                f"from ({values}) where detail <> (select mode(detail) from ({values}))",
            )


def file_warnings(
    db: Connection, search: HeaderSearch, file: str, table: CellTable, columns: Mapping[str, str]
) -> list[Check]:
    feed, label = search.feed, table.header.label
    rules: list[Rule] = [
        *(_statement_rules(db) if feed is STATEMENTS else ()),
        *(_payment_rules(search, table) if feed is PAYMENTS else ()),
        *(_delinquency_rules() if feed is DELINQUENCY else ()),
    ]
    checks = [warning(feed.name, file, "our_unit", cause, label(name)) for name, cause in _by_name(search, table)]
    given = [
        rule for rule in rules if rule[1] in columns and (rule[0] != "paid_by_extract" or "extract_date" in columns)
    ]
    for name, column, cause, rows in (*given, *_unit_rules(db, search, table)):
        places = f"select null::varchar as source_file, source_line(line) as source_line, detail from ({rows})"
        checks.append(with_rows(db, warning(feed.name, file, name, cause, label(column)), places))
    return [check for check in checks if not check.passed]
