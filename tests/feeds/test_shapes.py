"""Headers, queries, archives and JSON, and the settings that `check` offers for a file that it refuses."""

import gzip
import io
import json
from datetime import date

import pytest
import xlwt
from feeds.inbox import loaded, write
from feeds.samples import archive, workbook

from support import cli

MARCH = date(2024, 3, 31)
FIGURES = "entity_id, statement_date, total_assets, equity"
ITEMS = (
    "Title\ncode;period;item;amount\nA;31.03.2024;Assets;1.000,5\nA;31.03.2024;Equity;80\n\nB;01.02.2024;Assets;2.000\n"
)
BANKS = "entity_id,statement_date,total_assets,equity\n"


def queried(root, text, query, more=""):
    return loaded(root, {"statements/a.csv": text}, f"{more}\n[feeds.statements]\nquery = '''{query}'''")


@pytest.mark.parametrize(
    ("query", "lines"),
    [
        (
            "select code as entity_id, period as statement_date, max(amount) filter (item = 'Assets') as total_assets, "
            "max(amount) filter (item = 'Equity') as equity from cells group by all",
            [3, 6],
        ),
        (
            "select code as entity_id, parse_date(period) as statement_date, Assets as total_assets, Equity from "
            "(pivot cells on item using sum(parse_number(amount)) group by code, period) -- by item",
            [None, None],
        ),
    ],
)
def test_a_query_turns_items_into_columns_and_the_audit_counts_its_rows(tmp_path, query, lines):
    inbox = queried(tmp_path, ITEMS, query)
    rows = inbox.query(f"select {FIGURES}, source_line from input.statements order by entity_id")
    assert rows == [("A", MARCH, 1000.5, 80, lines[0]), ("B", date(2024, 2, 1), 2000, None, lines[1])]
    (file,) = inbox.inputs.loads["statements"].files
    assert (file.query_rows_in, file.query_rows_out, file.rows_loaded, file.rows_skipped, file.rows_read) == (
        3,
        2,
        2,
        2,
        4,
    )


def test_the_result_of_a_query_is_validated_with_the_lines_of_the_file(tmp_path):
    text = f"{BANKS}A,2024-03-31,1,1\nX,2024-03-31,1,1\nB,2024-03-31,-5,-6\nC,2024-13-31,1,1\n"
    inbox = queried(tmp_path, text, "select * exclude (source_line) from cells where entity_id <> 'X'")
    assert "cannot be below 0 (1 row)\n    line 4:" in inbox.refusal
    assert "line 5: '2024-13-31'" in inbox.refusal
    assert inbox.counts("statements") == {"read": 4, "loaded": 1, "rejected": 2, "skipped": 1, "duplicate": 0}


@pytest.mark.parametrize(
    ("cell", "query", "message"),
    [
        ("many", "select parse_number(total_assets) from cells", "line 2: parse_number fails on 'many'"),
        ('"1,234"', "select try_parse_number(total_assets) from cells", "decimal mark is in doubt"),
        ("01/02/2024", "select parse_date(total_assets) from cells", "day and month are in doubt"),
        ("1", "select asets from cells", "The columns of `cells` are entity_id, statement_date"),
        ("1", "pivot (from 'pd.toml') on a", "the query fails"),
        ("1", "select list(n) from cells, range(1e9::bigint) as t (n)", "more memory than `memory_limit`"),
    ],
)
def test_a_query_that_fails_says_why(tmp_path, cell, query, message):
    assert message in queried(tmp_path, f"{BANKS}A,2024-03-31,{cell},1\n", query, "memory_limit = '100MB'").refusal


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("query = 'from read_csv(\"pd.toml\")'", "read_csv is not allowed"),
        ("query = 'from faults'", "only `cells`"),
        ("header = [2, 4]", "line 2, feeds.statements.header: give a line"),
        ("header = 'top'", "does not fit. The header's line"),
        ("snapshots = true", "for a feed that has the column extract_date"),
        ("missing = { 'Total Assets' = 0 }", "Write it as total_assets"),
    ],
)
def test_a_wrong_setting_is_named(tmp_path, setting, message):
    assert message in cli("check", write(tmp_path, {}, f"[feeds.statements]\n{setting}"), expect=2).stderr


def test_an_item_with_two_amounts_is_not_chosen_from(tmp_path):
    settings = """[feeds.statements]
        items_in_rows = { names = "item", values = "amount" }
        columns = { entity_id = "code", statement_date = "period", total_assets = "Assets" }"""
    refusal = loaded(tmp_path, {"statements/a.csv": ITEMS + "A;31.03.2024;Assets;7\n"}, settings).refusal
    assert "line 3: the item 'Assets' has another amount for the same key on line 7" in refusal


def test_sheets_by_a_pattern_with_the_date_in_their_names(tmp_path):
    sheets = {
        name: [["Bank", "Equity"], ["A", equity]] for name, equity in {"2023Q4": 1, "2024Q1": 2, "Notes": 3}.items()
    }
    settings = """[feeds.statements]
        sheet = ["20*"]
        columns = { entity_id = 1 }
        header = 1
        from_file_name = { statement_date = '\\d{4}Q\\d' }"""
    inbox = loaded(tmp_path, {"statements/banks 2019Q1.xlsx": workbook(sheets)}, settings)
    assert inbox.rows("statements", "statement_date, equity") == [(date(2023, 12, 31), 1), (MARCH, 2)]


def test_json_in_its_usual_forms(tmp_path):
    def record(name):
        return {"entity_id": name, "statement_date": "2024-03-31", "figures": {"total_assets": 1.234, "equity": None}}

    files = {
        "a.json": json.dumps([record("A")], indent=1),
        "b.jsonl.gz": gzip.compress(f"\n{json.dumps(record('B'))}\n".encode()),
        "c.json": '{"entity_id": "C", "reports": [{"statement_date": 1711843200000, "total_assets": 1.234}]}',
        "d.json": '{"columns": ["entity_id", "statement_date", "total_assets"], "data": [["D", 20240331, 1.234]]}',
    }
    inbox = loaded(tmp_path, {f"statements/{name}": content for name, content in files.items()})
    expected = [(name, MARCH, 1.234, None, line) for name, line in zip("ABCD", (1, 2, 1, 1), strict=True)]
    assert inbox.rows("statements", f"{FIGURES}, source_line") == expected


def test_what_is_passed_over_is_named_in_the_verdict(tmp_path):
    members = {"data/a.csv": f"{BANKS}A,2024-03-31,1,1\n", "Readme.txt": "About these files\n", "layout.pdf": "%PDF"}
    files = {"statements/a.zip": archive(members), "statements/manifest.json": '{"rows": 1}'}
    verdict = cli("check", write(tmp_path, files)).stdout.splitlines()[-1]
    assert verdict.startswith("3 files were passed over: inbox/statements/a.zip/layout.pdf, ")


def test_an_error_cell_of_an_old_workbook_is_rejected(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for row, cells in enumerate([BANKS.strip().split(","), ["A", "2024-03-31", 5]]):
        for place, value in enumerate(cells):
            sheet.write(row, place, value)
    sheet.row(1).set_cell_error(3, "#REF!")
    book.save(out := io.BytesIO())
    assert "line 2: '#REF!'" in loaded(tmp_path, {"statements/a.xls": out.getvalue()}).refusal


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp932", "みずほ銀行"), ("cp949", "부산저축은행"), ("gbk", "北京银行")]
)
def test_east_asian_text_and_full_width_digits(tmp_path, encoding, name):
    text = f"entity_id,statement_date,equity,name\n００７,２０２４年３月３１日,１，２３４．５,{name}\n"
    text = text.replace("年", "년").replace("月", "월").replace("日", "일") if encoding == "cp949" else text
    inbox = loaded(tmp_path, {"statements/a.csv": text.encode(encoding)})
    assert inbox.rows("statements", "entity_id, statement_date, equity, name") == [("007", MARCH, 1234.5, name)]


ADVISED = {
    "statements/fdic.csv": ("CERT,NAME,REPDTE,ASSET,EQ\n7,Alder,20240331,1000,80\n", FIGURES, [("7", MARCH, 1000, 80)]),
    "statements/RC 03312024.txt": (
        "IDRSSD\tRCON2170\tRCON3210\n\tASSETS\tEQUITY\n7\t1000\t80\n",
        FIGURES,
        [("7", MARCH, 1000, 80)],
    ),
    "statements/titled.csv": (
        "Banks on 31 March 2024\nCode,Total assets,Equity\n7,1000,80\n",
        FIGURES,
        [("7", MARCH, 1000, 80)],
    ),
    "statements/long.csv": (
        "bank,period,item,value\n7,2024Q1,Assets,1000\n7,2024Q1,Total equity,80\n",
        FIGURES,
        [("7", MARCH, 1000, 80)],
    ),
    "statements/ALDR_balance.csv": (
        "Item,2024-03-31,2023-03-31\nTotal Assets,1000,900\nStockholders Equity,80,70\n",
        FIGURES,
        [("ALDR", date(2023, 3, 31), 900, 70), ("ALDR", MARCH, 1000, 80)],
    ),
    "market/by_bank.csv": ("Date,A,B,C\n2024-03-31,5.5,,\n", "entity_id, date, market_cap", [("A", MARCH, 5.5)]),
    "delinquency/by_month.csv": (
        "Loan,2024-02,2024-03\nL1,0,31\n",
        "facility_id, as_of_date, days_past_due",
        [("L1", date(2024, 2, 29), 0), ("L1", MARCH, 31)],
    ),
    "payments/invoices.csv": (
        "customerID,invoiceNumber,DueDate,InvoiceAmount,SettledDate\nC,9,3/31/2024,55.9,4/2/2024\n",
        "entity_id, facility_id, due_date, amount_paid",
        [("C", "9", MARCH, 55.9)],
    ),
}


@pytest.mark.parametrize("name", ADVISED)
def test_the_lines_that_are_offered_load_the_file(tmp_path, name):
    text, columns, expected = ADVISED[name]
    refused = loaded(tmp_path, {name: text})
    assert "max_rejected_share" not in refused.refusal
    assert sorted(loaded(tmp_path, {}, refused.advice).rows(name.partition("/")[0], columns)) == expected


def test_show_prints_the_first_rows_as_found_and_as_loaded_and_stores_nothing(tmp_path):
    root = write(tmp_path, {"statements/a.csv": "Title\nBank;statement_date;equity\nA;31.03.2024;1.234,56\n"})
    refused = cli("check", root, "--show", "a.csv", expect=2)
    assert "1.234,56" in refused.stdout
    assert 'columns = { entity_id = "Bank" }' in refused.stderr
    write(root, {}, "[feeds.statements]\ncolumns = { entity_id = 'Bank' }")
    found, as_loaded = cli("check", root, "--show", root / "inbox/statements/a.csv").stdout.split("As loaded")
    assert ["3", "A", "31.03.2024", "1.234,56"] in map(str.split, found.splitlines())
    assert ["3", "A", "2024-03-31", "1234.56"] in map(str.split, as_loaded.splitlines())
    assert not list(root.glob(".store/feeds/*/*/*.parquet"))
    assert "Did you mean 'a.csv'" in cli("check", root, "--show", "b.csv", expect=2).stderr


def test_each_row_is_counted_once_where_rows_are_left_out_among_headings_and_notes(tmp_path):
    text = "Notes\nid,amount,issued,status\n1,5,Dec-2011,Paid\n\nLoans outside the credit policy\n2,5,Jan-2012,Lost\n"
    settings = """[feeds.defaults]
        columns = { entity_id = "id", default_date = "issued" }
        date_format = "%b-%Y"
        leave_out = { status = ["paid", ""] }"""
    inbox = loaded(tmp_path, {"defaults/a.csv": f"{text}\nTotal amount funded: 10\n"}, settings)
    assert inbox.rows("defaults", "entity_id, default_date") == [("2", date(2012, 1, 31))]
    assert inbox.counts("defaults") == {"read": 7, "loaded": 1, "rejected": 0, "skipped": 6, "duplicate": 0}
