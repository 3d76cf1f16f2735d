"""Files that a spreadsheet has damaged, or that an old system has written."""

import io
from datetime import date

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
from feeds.inbox import loaded
from feeds.samples import workbook

NAMES = ["entity_id", "facility_id", "as_of_date", "days_past_due", "amount_outstanding"]
TAPE = ",".join(NAMES) + "\n"
PAYMENTS = ["entity_id", "facility_id", "due_date", "paid_date", "amount_due", "amount_paid"]


def with_formulas(rows, results=None):
    """As XlsxWriter saves them: each formula's result is 0, unless it is given."""
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            for place, cell in enumerate(row):
                sheet.write(number, place, cell, *([None, results[cell]] if cell in (results or ()) else ()))
    return content.getvalue()


def without_results(rows):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("save", [with_formulas, without_results])
def test_formulas_without_results_are_refused_only_where_they_are_read(tmp_path, save):
    rows = [[*NAMES, "check"], ["ada", "L1", "2023-01-31", 0, "=1000+10", "=1+1"]]
    refusal = loaded(tmp_path, {"delinquency/t.xlsx": save(rows)}).refusal
    assert "amount_outstanding: line 2: the formulas have no saved results" in refusal
    rows[1][4] = 1010
    rows.append(["Total", None, None, None, "=SUM(E2:E2)"])
    assert loaded(tmp_path, {"delinquency/t.xlsx": save(rows)}).column("delinquency", "amount_outstanding") == [1010]


def test_a_formula_whose_result_is_0_loads_beside_others_that_have_theirs(tmp_path):
    rows = [NAMES, ["ada", "L1", "2023-01-31", 0, "=5-5"], ["bo", "L2", "2023-01-31", 0, "=5+5"]]
    inbox = loaded(tmp_path, {"delinquency/t.xlsx": with_formulas(rows, {"=5+5": 10})})
    assert inbox.column("delinquency", "amount_outstanding") == [0, 10]


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y"])
def test_dates_that_were_half_swapped_are_refused_until_a_setting_undoes_it(tmp_path, form):
    due = [date(2023, 1, 15), date(2023, 1, 28), date(2023, 3, 1)]
    paid = [date(2023, 2, 2), date(2023, 2, 9), date(2023, 3, 11)]

    def opened(day):
        return day.strftime(form) if day.day > 12 else date(day.year, day.day, day.month)

    rows = [[f"c{n}", "L", opened(due[n]), opened(paid[n]), 100, 100] for n in range(3)]
    files = {"payments/p.xlsx": workbook({"Sheet": [PAYMENTS, *rows]})}
    assert "line 4: '2023-01-03' may mean 2023-03-01" in loaded(tmp_path, files).refusal
    undone = loaded(tmp_path, files, "[feeds.payments]\nswap_day_and_month = true")
    assert undone.rows("payments", "due_date, paid_date") == list(zip(due, paid, strict=True))
    kept = loaded(tmp_path, files, "[feeds.payments]\nswap_day_and_month = false")
    assert kept.column("payments", "paid_date")[1] == date(2023, 9, 2)


def test_half_swapped_dates_are_noticed_in_text_and_across_columns(tmp_path):
    header = ",".join(PAYMENTS) + "\n"
    rows = ["a,L,15/01/2023,2023-02-01,1,1", "b,L,28/01/2023,2023-09-02,1,1"]
    assert (
        "warning, column paid_date: line 2" in loaded(tmp_path, {"payments/p.csv": header + "\n".join(rows)}).problems
    )
    rows += ["c,L,20/02/2023,20/02/2023,1,1", "d,L,14/03/2023,21/03/2023,1,1"]
    assert "swap_day_and_month" in loaded(tmp_path, {"payments/p.csv": header + "\n".join(rows)}).refusal


def long_id_in_parquet():
    pq.write_table(pa.table([[4.1002345678901234e17], ["L"], ["2023-01-31"], [0]], NAMES[:4]), content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("t.csv", f"{TAPE}4.10023E+11,L1,2023-01-31,0,1000\n"),
        ("t.csv", f'{TAPE}ada,"4,10023e+11",2023-01-31,0,1000\n'),
        ("t.csv", f"{TAPE}4.10023E11,L1,2023-01-31,0,1000\n"),
        ("t.xlsx", workbook({"Sheet": [NAMES, [4100234567890120.0, "L1", "2023-01-31", 0, 1000]]})),
        ("t.parquet", long_id_in_parquet()),
    ],
    ids=["point", "comma", "no sign", "sixteen digits", "float"],
)
def test_ids_that_have_lost_their_last_digits_are_refused(tmp_path, name, content):
    settings = "[feeds.delinquency]\nmax_rejected_share = 1"
    assert "cut these ids short" in loaded(tmp_path, {f"delinquency/{name}": content}, settings).refusal


def test_the_text_mark_is_no_part_of_an_id_a_date_or_a_number(tmp_path):
    rows = "'00417,'0031,'2023-01-31,0,'1000\n't Hooft,12E4,2023-01-31,0,5\n"
    assert loaded(tmp_path, {"delinquency/t.csv": TAPE + rows}).rows("delinquency", ", ".join(NAMES)) == [
        ("00417", "0031", date(2023, 1, 31), 0, 1000),
        ("'t Hooft", "12E4", date(2023, 1, 31), 0, 5),
    ]


@pytest.mark.parametrize("mark", "~^¦\x01")
def test_rare_delimiters_need_no_setting(tmp_path, mark):
    text = TAPE.replace(",", mark) + mark.join(["ada", "L1", "2023-01-31", "45", "1000,5"]) + "\n"
    assert loaded(tmp_path, {"delinquency/t.csv": text}).column("delinquency", "amount_outstanding") == [1000.5]


def test_a_credit_lowers_a_balance_and_is_a_receipt(tmp_path):
    balances = ["1,250.00 DR", "40.00 CR", "Dr 980.50", "7.25Cr"]
    files = {
        "delinquency/t.csv": TAPE + "".join(f'a,L{n},2023-01-31,0,"{cell}"\n' for n, cell in enumerate(balances)),
        "receipts/r.csv": "entity_id,paid_date,amount_paid\na,2023-01-05,40.00 CR\na,2023-01-06,15.00 DR\n",
    }
    inbox = loaded(tmp_path, files)
    assert inbox.column("delinquency", "amount_outstanding") == [1250, -40, 980.5, -7.25]
    assert inbox.column("receipts", "amount_paid") == [40, -15]


def test_crores_are_not_taken_for_credits(tmp_path):
    assert "not a number" in loaded(tmp_path, {"delinquency/t.csv": f"{TAPE}a,L,2023-01-31,0,1.5 Cr\n"}).refusal


def test_a_query_gets_the_short_rows_of_stacked_tables(tmp_path):
    text = "Date,March 2023\nInstitution,Harbour Bank\nTable 1\nTOTAL EQUITY,99,90\nTOTAL ASSETS,277,850,150,1000\n"
    settings = """[feeds.statements]\nheader = false\nquery = '''
        select max("2") filter ("1" = 'Institution') as entity_id, max("2") filter ("1" = 'Date') as statement_date,
            max("5") filter ("1" = 'TOTAL ASSETS') as total_assets, max("3") filter ("1" = 'TOTAL EQUITY') as equity
        from cells'''"""
    assert loaded(tmp_path, {"statements/s.csv": text}, settings).rows("statements", "total_assets, equity") == [
        (1000, 90)
    ]
