"""Files in shapes that were once misread or refused, each in a folder of `cases/` with a first try at its settings.

Without further settings a case is right, or says what is wrong. With them it is right.
"""

from datetime import date
from pathlib import Path

import pytest
from feeds.inbox import loaded

from small_project import publish
from support import query

CASES = Path(__file__).with_name("cases")
DECEMBER = date(2023, 12, 31)
JAN, FEB, MAR = date(2024, 1, 31), date(2024, 2, 29), date(2024, 3, 31)
FIGURES = "statements: entity_id, total_assets, equity"
THREE_BANKS = [("46", 1000, 80), ("6", 2000, 210), ("9", 900, 50)]
STATUS = "delinquency: entity_id, as_of_date, days_past_due"

# The feed and columns, and their rows.
RIGHT_AS_THEY_ARE = {
    "chinese-code-page": ("entities: entity_id, name", [("B1", "青山农村商业银行"), ("B2", "白河村镇银行")]),
    "column-number-row": (FIGURES, THREE_BANKS),
    "group-rows-without-id": (FIGURES, THREE_BANKS),
    "ffiec-description-row": (
        "statements: statement_date, coalesce(rcfd2170, total_assets), coalesce(rcfd3210, equity)",
        [(DECEMBER, 1000, 80), (DECEMBER, 2000, 210), (DECEMBER, 90000, 7200)],
    ),
    "json-and-zip": (f"{FIGURES}, statement_date", [("101", 1000, 80, DECEMBER), ("202", 2000, 210, DECEMBER)]),
    "merged-key-cells": (
        "statements: entity_id, year(statement_date), total_assets",
        [("Alder", 2022, 950), ("Alder", 2023, 1000), ("Birch", 2022, 1900), ("Birch", 2023, 2000)],
    ),
    "subtotals-as-banks": (
        FIGURES,
        [("CEDAR", 900, 50), ("DAMSON", 100, 10), ("БЕРЕЗА", 2000, 210), ("ВІЛЬХА", 1000, 80)],
    ),
    "three-row-price-header": ("market: day(date), market_cap", [(27, 20.5), (28, 20.7)]),
    "two-files-same-key": (
        f"{FIGURES}, gross_loans, loan_loss_allowance, net_income",
        [("B1", 1000, 30, 700, 40, -25), ("B2", 2000, 220, 1200, 12, 20)],
    ),
    "two-row-header": (
        f"{FIGURES}, gross_loans, loan_loss_allowance",
        [("Alder", 1000, 80, 700, 35), ("Birch", 2000, 210, 1200, 12)],
    ),
    "units-row": ("payments: due_date, amount_paid", [(date(2024, 1, 15), 100)]),
    "two-equal-receipts-one-day": ("payments: month(paid_date), amount_paid", [(1, 100), (5, 100)]),
    "reversal-negative-receipt": ("payments: amount_paid where entity_id = 'A'", [(-100,), (100,)]),
}

# Whether it is refused, what is said, the lines that mend it, the feed and columns, and their rows.
MENDED = {
    "default-ids-never-match": (
        False,
        "0 of 2 defaults match",
        "[feeds.defaults]\nid_length = 8",
        "defaults: entity_id",
        [("00000101",), ("00000303",)],
    ),
    "fiscal-year-label": (
        True,
        "'2008-09' may be a month or a fiscal year",
        "fiscal_year_end = 3",
        "statements: statement_date",
        [(date(year, 3, 31),) for year in (2009, 2010, 2011)],
    ),
    "long-format": (
        True,
        'items_in_rows = { names = "item", values = "amount" }',
        'items_in_rows = { names = "item", values = "amount" }',
        f"{FIGURES}, net_income, source_line",
        [("00000101", 1000.5, 80.25, -4.75, 2), ("00000202", 2000, 210, 18, 5)],
    ),
    "negative-sign-convention": (
        False,
        "loan_loss_allowance: it is negative",
        "[feeds.statements]\nquery = 'select entity_id, statement_date, abs(parse_number(loan_loss_allowance)) "
        "as loan_loss_allowance from cells'",
        "statements: loan_loss_allowance",
        [(70,), (70,)],
    ),
    "periods-in-columns": (
        True,
        "periods_in_columns = true",
        "periods_in_columns = true",
        f"{FIGURES}, total_liabilities, statement_date",
        [("ALDR", 950, 76, 874, date(2022, 12, 31)), ("ALDR", 1000, 80, 920, DECEMBER)],
    ),
    "share-price-as-market-cap": (
        False,
        "e-08 of book equity",
        "multiply = { market_cap = 50_000_000 }",
        "market: round(market_cap) qualify date = max(date) over ()",
        [(1_273_500_000,)],
    ),
    "sheets-to-join": (
        True,
        'sheet = ["Assets", "Capital", "Results"]',
        'sheet = ["Assets", "Capital", "Results"]',
        f"{FIGURES}, net_income",
        [("11", 1000, 80, -5), ("12", 2000, 210, 18)],
    ),
    "unit-per-row": (
        False,
        "several currencies or units",
        """[feeds.statements]\nquery = '''select entity_id, statement_date, parse_number(total_assets)
        * if(scale = 'thousands', 1000, 1) / if(currency = 'JPY', 150, 1) as total_assets from cells'''""",
        "statements: entity_id, round(total_assets / sum(total_assets) over (), 4)",
        [("BIG", 0.8911), ("SMALL", 0.099), ("YEN", 0.0099)],
    ),
    "year-to-date-flows": (
        False,
        "year_to_date = true",
        "[feeds.statements]\nyear_to_date = true",
        "statements: net_income * 12 / period_months / total_assets",
        [(-0.04,)] * 4,
    ),
    "arrears-in-months": (
        False,
        "seems to count months",
        "arrears_in_months = true",
        "delinquency: max(days_past_due)",
        [(180,)],
    ),
    "missing-code-hits-every-column": (
        False,
        "empties 9999 here and in income",
        "-missing = { bureau_score = 9999 }",
        "entities: entity_id, bureau_score is null, income = 9999",
        [("A", True, False), ("B", False, True)],
    ),
    "no-header-row": (
        True,
        "header = false",
        "header = false",
        STATUS,
        [("T01", JAN, 0), ("T01", FEB, 31), ("T02", JAN, 0), ("T02", FEB, 0)],
    ),
    "principal-and-interest-rows": (
        True,
        "add_up_parts = true",
        "[feeds.payments]\nadd_up_parts = true",
        "payments: amount_due, amount_paid, month(paid_date)",
        [(1010, 10, 1), (1010, 1000, 5)],
    ),
    "relative-periods": (
        True,
        "date_origin =",
        'date_origin = "2024-03"',
        STATUS,
        [("A", JAN, 0), ("A", FEB, 35), ("A", MAR, 66)],
    ),
    "sas-dates-read-as-1950s": (
        True,
        "1953-05-21 as a day number of Excel, and 2013-05-22 of SAS",
        '[feeds.defaults]\ndate_origin = "sas"',
        "defaults: default_date",
        [(date(2013, 5, 22),)],
    ),
    "schedule-part-paid-no-date": (
        False,
        "it is the principal alone",
        """snapshots = true\nconstants = { extract_date = 2024-02-29 }\nquery = '''
        select client_id, loan_id, duedate, obligations_met_on_date,
            parse_number(principal_amount) + parse_number(interest_amount) as amount_due,
            parse_number(principal_completed_derived) + parse_number(interest_completed_derived) as amount_paid
        from cells'''""",
        "payments: amount_due, amount_paid",
        [(110, 100), (110, 110)],
    ),
    "status-codes": (
        True,
        'codes = { days_past_due = { C = "...", RA = "...", XX = "..." } }',
        'arrears_in_months = true\ncodes.days_past_due = { RA = "default", XX = "", C = "closed", -1 = 0 }',
        "delinquency: entity_id || month(as_of_date), days_past_due, event",
        [
            *(("A1", 0, None), ("A2", 90, None), ("A3", None, "default")),
            *(("B1", None, None), ("B2", 0, None), ("B3", None, "closed")),
        ],
    ),
    "tape-with-default-date": (
        True,
        'leave_out = { charged_off_on = "" }',
        'leave_out = { charged_off_on = "" }',
        "defaults: entity_id, default_date",
        [("B", date(2023, 5, 10))],
    ),
    "wide-months": (
        False,
        "dpd_2 seems to be another month",
        "\n".join(
            f'periods_in_columns.2024-0{4 - n} = {{ days_past_due = "dpd_{n}", amount_outstanding = "bal_{n}" }}'
            for n in (1, 2, 3)
        ),
        f"{STATUS}, amount_outstanding where entity_id = 'A'",
        [("A", JAN, 0, 800), ("A", FEB, 35, 850), ("A", MAR, 65, 900)],
    ),
    "future-schedule-mass-default": (
        False,
        "no receipt is later than 2026-06-15",
        "[feeds.payments]\nsnapshots = true",
        "payments: distinct extract_date",
        [(date(2026, 6, 30),)],
    ),
    **{
        name: (
            False,
            "seems to be a full extract",
            "[feeds.payments]\nsnapshots = true",
            "payments: distinct month(extract_date), day(extract_date)",
            [(1, 31), last],
        )
        for name, last in {
            "bounced-receipt-survives": (5, 31),
            "paid-to-date-double-counted": (5, 31),
            "reschedule-ghost-instalments": (6, 30),
        }.items()
    },
}


def case(root, name, further=""):
    """`further` is added to the case's settings, or after a dash takes the place of their last line."""
    files = {path.relative_to(CASES / name).as_posix(): path.read_bytes() for path in (CASES / name).glob("*/*")}
    settings = path.read_text(encoding="utf-8") if (path := CASES / name / "pd.toml").exists() else ""
    settings = "".join(settings.splitlines(keepends=True)[:-1]) if further.startswith("-") else settings
    return loaded(root, files, f"statement_lag_days = 0\n{settings}{further.removeprefix('-')}")


def rows(inbox, wanted):
    feed, _, query = wanted.partition(": ")
    columns, *rest = query.replace(" qualify ", " where true qualify ").split(" where ")
    return inbox.query(f"select {columns} from input.{feed} where {''.join(rest) or 'true'} order by all")


@pytest.mark.parametrize("name", RIGHT_AS_THEY_ARE)
def test_the_case_loads_without_a_further_setting(tmp_path, name):
    wanted, expected = RIGHT_AS_THEY_ARE[name]
    assert rows(case(tmp_path, name), wanted) == expected


@pytest.mark.parametrize("name", MENDED)
def test_the_case_says_what_is_wrong_and_loads_with_the_setting(tmp_path, name):
    is_refused, message, further, wanted, expected = MENDED[name]
    first = case(tmp_path, name)
    assert (first.inputs.blocked, message in first.problems) == (is_refused, True), first.problems
    assert "max_rejected_share" not in first.problems
    mended = case(tmp_path / "mended", name, further)
    assert rows(mended, wanted) == expected
    assert not mended.problems


def test_error_cells_of_a_workbook_reject_their_row(tmp_path):
    refusal = case(tmp_path, "excel-error-cells").refusal
    assert "line 2: '#REF!'" in refusal
    assert "line 2: '#DIV/0!'" in refusal


def test_receipts_among_the_payments_are_sent_to_their_own_feed(tmp_path):
    first = case(tmp_path, "receipts-in-separate-file")
    assert "Move the file to inbox/receipts/" in first.refusal
    (tmp_path / "inbox/receipts").mkdir()
    (tmp_path / "inbox/payments/receipts.csv").rename(tmp_path / "inbox/receipts/receipts.csv")
    moved = loaded(tmp_path, {}, (tmp_path / "pd.toml").read_text() + first.advice)
    assert moved.rows("receipts", "facility_id, paid_date") == [("I1", date(2024, 1, 14)), ("I2", date(2024, 3, 5))]


RANKS = "select entity_id, month(month), update_rank, is_credit_event from credit_updates where level = 'facility'"
WORSENING = [["A", 1, 6, False], ["A", 2, 5, True], ["A", 3, 4, True]]
RESULTS = {
    "relative-periods": (RANKS, WORSENING),
    "wide-months": (f"{RANKS} and entity_id = 'A'", WORSENING),
    "no-header-row": (f"{RANKS} and is_credit_event", [["T01", 2, 5, True]]),
    "status-codes": (
        """select entity_id, month(month), in_default, update_rank is null and not in_default as is_unknown
        from facility_status left join (from credit_updates where level = 'facility') using (month, entity_id)
        where entity_id = 'B' or month(month) = 3""",
        [["A", 3, True, False], ["B", 1, False, True], ["B", 2, False, False]],
    ),
    "schedule-part-paid-no-date": (
        "select scheduled, delayed, round(e_mu, 5) from e_mu where month(month) = 2",
        [[110, 10, 0.91667]],
    ),
    "default-ids-never-match": (
        "select distinct entity_id, reason from edf where month = '2023-12-01' and reason is not null",
        [["00000101", "defaulted on 2023-03-10"], ["00000303", "defaulted on 2023-05-12"]],
    ),
    "year-to-date-flows": ("select distinct value from edf_ratios where ratio = 'return_on_assets'", [[-0.04]]),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", RESULTS)
def test_the_mended_case_gives_its_results(tmp_path, name):
    case(tmp_path, name, MENDED[name][2] + "\n[report]\nenabled = false")
    publish(tmp_path)
    sql, expected = RESULTS[name]
    assert query(tmp_path, f"{sql} order by all").to_numpy().tolist() == expected
