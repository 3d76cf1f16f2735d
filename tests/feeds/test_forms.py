"""An ordinary file gives the same rows as a clean one; an ambiguous one names the setting that resolves it."""

from datetime import date

import pytest
from feeds.inbox import loaded
from feeds.samples import FORMS, samples, workbook

pytestmark = pytest.mark.slow

ASSETS = "entity_id;statement_date;total_assets\n"
DEFAULTS = "entity_id,default_date\n"


@pytest.mark.parametrize("name", FORMS)
def test_every_feed_reads_the_same_in_this_form(tmp_path, name):
    form = FORMS[name]
    feeds = samples(form.encoding)
    files = {f"{feed}/extract{form.suffix}": form.save(names.split(), rows) for feed, (names, rows) in feeds.items()}
    inbox = loaded(tmp_path, files)
    for feed, (names, rows) in feeds.items():
        assert inbox.rows(feed, ", ".join(names.split())) == rows, feed
        counts = inbox.counts(feed)
        assert (counts["loaded"], counts["read"]) == (len(rows), len(rows) + counts["skipped"])


@pytest.mark.parametrize(("decimal", "value"), [(".", 1234), (",", 1.234)])
def test_a_lone_1_234_asks_for_the_decimal_mark(tmp_path, decimal, value):
    files = {"statements/a.csv": f"{ASSETS}A;2024-03-31;1,234\n"}
    assert all(part in loaded(tmp_path, files).refusal for part in ("a.csv", "line 2", "total_assets", "decimal ="))
    settled = loaded(tmp_path, files, f"[feeds.statements]\ndecimal = '{decimal}'")
    assert settled.column("statements", "total_assets") == [value]


@pytest.mark.parametrize(("other", "values"), [("5,5", [1.234, 5.5]), ("1,000,000", [1234, 1e6])])
def test_another_cell_of_the_column_settles_it(tmp_path, other, values):
    inbox = loaded(tmp_path, {"statements/a.csv": f"{ASSETS}A;2024-03-31;1,234\nB;2024-03-31;{other}\n"})
    assert inbox.column("statements", "total_assets") == values


def test_dates_that_do_not_tell_day_from_month_ask_for_date_format(tmp_path):
    files = {"defaults/a.csv": f"{DEFAULTS}A,01/02/2024\nB,03/04/2024\n"}
    assert 'date_format = "%d/%m/%Y"' in loaded(tmp_path, files).refusal
    settled = loaded(tmp_path, files, "[feeds.defaults]\ndate_format = '%m/%d/%Y'")
    assert settled.column("defaults", "default_date") == [date(2024, 1, 2), date(2024, 3, 4)]


def test_a_column_that_mixes_both_orders_is_not_guessed(tmp_path):
    inbox = loaded(tmp_path, {"defaults/a.csv": f"{DEFAULTS}A,13/02/2024\nB,02/13/2024\nC,01/02/2024\n"})
    assert "default_date" in inbox.refusal


def test_a_period_stands_for_a_statements_last_day_but_for_no_default_date(tmp_path):
    inbox = loaded(tmp_path / "a", {"statements/a.csv": f"{ASSETS}A;2024Q1;1\nB;2024-02;1\n"})
    assert inbox.column("statements", "statement_date") == [date(2024, 3, 31), date(2024, 2, 29)]
    assert (
        "a period where a day is needed" in loaded(tmp_path / "b", {"defaults/a.csv": f"{DEFAULTS}A,2024Q1\n"}).refusal
    )


def test_a_date_from_the_name_or_title_and_amounts_in_thousands(tmp_path):
    settings = r"""
        [feeds.statements]
        thousands = true
        columns = { entity_id = "CERT" }
        constants = { period_months = 3 }
        files."call_*".from_file_name = { statement_date = '\d{8}' }
        files."titled.csv".from_title = { statement_date = 'as of (.+)' }
    """
    body = "CERT,total_assets,leverage_ratio\n7,1.1,0.05\n"
    files = {"statements/call_20240331.csv": body, "statements/titled.csv": f"Balances as of 30 June 2024\n{body}"}
    rows = loaded(tmp_path, files, settings).rows(
        "statements", "statement_date, period_months, total_assets, leverage_ratio"
    )
    assert rows == [(date(2024, 3, 31), 3, 1100, 0.05), (date(2024, 6, 30), 3, 1100, 0.05)]


def test_two_sheets_with_the_header_ask_for_the_sheet(tmp_path):
    sheets = {name: [["entity_id", "default_date"], [name, date(2024, 1, 2)]] for name in ("old", "new")}
    files = {"defaults/a.xlsx": workbook({"Notes": [["Read me"]], **sheets})}
    assert 'sheet = "old"' in loaded(tmp_path, files).refusal
    assert loaded(tmp_path, files, "[feeds.defaults]\nsheet = 'new'").column("defaults", "entity_id") == ["new"]


def test_the_encoding_setting_overrules_the_guess(tmp_path):
    files = {"entities/a.csv": "entity_id,name\nA,Τράπεζα\n".encode("cp1253")}
    assert "encoding" in loaded(tmp_path, files).problems
    assert loaded(tmp_path, files, "[feeds.entities]\nencoding = 'cp1253'").column("entities", "name") == ["Τράπεζα"]


def test_empty_hidden_and_lock_files_do_no_harm(tmp_path):
    files = {
        "empty.csv": "",
        "header.csv": DEFAULTS,
        "~$a.xlsx": "lock",
        ".a.csv": "x",
        "a.csv": f"{DEFAULTS}A,2024-01-02\n",
    }
    inbox = loaded(tmp_path, {f"defaults/{name}": text for name, text in files.items()})
    assert inbox.column("defaults", "entity_id") == ["A"]
    assert len(inbox.inputs.loads["defaults"].files) == 3


def test_a_totals_row_is_skipped_but_a_company_called_total_is_not(tmp_path):
    files = {
        "statements/a.csv": f"{ASSETS}A;2024-03-31;1\nTotal;2024-03-31;5\nTotal;;6\n",
        "entities/a.csv": "entity_id,name\nA,Alpha\nTotal,TotalEnergies SE\n",
    }
    inbox = loaded(tmp_path, files)
    assert inbox.column("statements", "entity_id") == inbox.column("entities", "entity_id") == ["A", "Total"]
    assert inbox.counts("statements")["skipped"] == 1
