"""A small sample of each feed, and ways to save it as people do."""

import csv
import gzip
import io
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import xlwt

JAN, FEB, MAR = date(2024, 1, 31), date(2024, 2, 5), date(2024, 3, 31)
NAMES = {
    "cp1250": ["Bank Spółdzielczy w Łodzi", "Śląski Bank Hipoteczny", "Česká spořitelna"],
    "cp1251": ["Приватбанк", "Народный банк развития", "Ощадбанк України"],
    "cp1252": ["Société Générale", "Bank für Sozialwirtschaft", "Caixa Geral de Depósitos"],
}


def samples(encoding):
    first, second, third = NAMES.get(encoding, ['Łódź; "Bank", S.A.', "Приват|банк\nfirst floor", "三菱 Société"])
    return {
        "entities": (
            "entity_id name country staff",
            [("007", first, "NA", 1234.5), ("123", second, None, None), ("B 3", third, "PL", 12.0)],
        ),
        "statements": (
            "entity_id statement_date period_months total_assets net_income capital_adequacy_ratio",
            [("007", MAR, 3, 1234567.25, -500.0, 0.125), ("123", MAR, None, 1e6, 1234.56, None)],
        ),
        "defaults": ("entity_id default_date", [("007", JAN), ("123", FEB)]),
        "payments": (
            "entity_id facility_id due_date paid_date amount_due amount_paid funded",
            [("007", "1", JAN, FEB, 1234.56, 1000.0, True), ("123", "F-2", FEB, None, 50.5, None, False)],
        ),
        "delinquency": (
            "entity_id facility_id as_of_date days_past_due amount_outstanding",
            [("007", "1", JAN, 0, -1234.5), ("123", "F-2", FEB, 45, None)],
        ),
        "facility_events": (
            "entity_id facility_id event_date event amount",
            [("007", "1", JAN, "write_off", 1234.5), ("123", "F-2", FEB, "covenant_breach", None)],
        ),
        "loan_book": ("portfolio_id as_of_date debtor_class exposure", [("P", JAN, 1, 1234.5), ("P", FEB, 10, 0.25)]),
        "portfolio_balances": (
            "portfolio_id as_of_date scheduled delayed written_off",
            [("P", JAN, 1234.5, 10.25, 0.0), ("P", FEB, 2000.0, 1.5, 3.0)],
        ),
        "market": (
            "entity_id date market_cap risk_free_rate",
            [("007", JAN, 1234.5, -0.005), ("007", FEB, 99.0, None)],
        ),
    }


def grouped(thousands, decimal, negative="-{}", around="{}"):
    def spell(value):
        digits = f"{abs(value):,.4f}".translate({ord(","): thousands, ord("."): decimal})
        return (negative if value < 0 else "{}").format(around.format(digits))

    return spell


def with_margins(rows):
    """Titles, a blank first column, a blank row inside, a totals row and a footnote."""
    width = len(rows[0])
    body = [rows[0], rows[1], [""] * width, *rows[2:], ["Total", *[""] * (width - 1)]]
    return [["Monthly extract"], [], *(["", *row] for row in body), [], ["Source: core banking system"]]


def reheaded(rows):
    """Headers in capitals with spaces, the columns reversed, and one more."""
    header = [f" {name.replace('_', ' ').upper()}" for name in rows[0]]
    return [[*reversed(row), "x" if number else "Remark"] for number, row in enumerate([header, *rows[1:]])]


@dataclass(frozen=True)
class Form:
    suffix: str = ".csv"
    encoding: str = "utf-8"
    delimiter: str = ","
    line_end: str = "\n"
    first_line: str = ""
    number: Callable = repr
    day: Callable = str
    missing: str = ""
    layout: Callable = list

    def save(self, names, rows):
        if self.suffix == ".parquet":
            pq.write_table(
                pa.Table.from_pylist([dict(zip(names, row, strict=True)) for row in rows]), out := io.BytesIO()
            )
            return out.getvalue()
        if self.suffix in (".xlsx", ".xls"):
            cells = [[123.0 if value == "123" else value for value in row] for row in rows]
            return workbook({"Data": self.layout([names, *cells])}, self.suffix)
        text = io.StringIO(newline="")
        text.write(self.first_line)
        cells = [[self._spell(value) for value in row] for row in rows]
        # Told that lines end with both characters, the writer quotes a cell that holds either.
        for row in self.layout([names, *cells]):
            csv.writer(line := io.StringIO(newline=""), delimiter=self.delimiter).writerow(row)
            text.write(line.getvalue().removesuffix("\r\n") + self.line_end)
        content = text.getvalue().encode(self.encoding)
        return gzip.compress(content) if self.suffix.endswith(".gz") else content

    def _spell(self, value):
        if isinstance(value, float):
            return self.number(value)
        return self.day(value) if isinstance(value, date) else self.missing if value is None else str(value)


def workbook(sheets, suffix=".xlsx"):
    book = openpyxl.Workbook(write_only=True) if suffix == ".xlsx" else xlwt.Workbook()
    as_date = xlwt.easyxf(num_format_str="dd/mm/yyyy")
    for name, rows in sheets.items():
        sheet = book.create_sheet(name) if suffix == ".xlsx" else book.add_sheet(name)
        for number, row in enumerate(rows):
            if suffix == ".xlsx":
                sheet.append(row)
            for place, value in enumerate(row if suffix == ".xls" else ()):
                sheet.write(number, place, value, *[as_date] * isinstance(value, date))
    book.save(out := io.BytesIO())
    return out.getvalue()


def pattern(text):
    return lambda day: day.strftime(text)


FORMS = {
    "clean": Form(),
    "windows": Form(
        encoding="utf-8-sig",
        line_end="\r\n",
        number=grouped(",", ".", "({})", "${}"),
        day=lambda day: f"{day.month}/{day.day}/{day.year}",
        missing="n/a",
    ),
    "unicode text": Form(
        ".txt", "utf-16", "\t", "\r\n", number="{:.9E}".format, day=pattern("%d-%b-%y"), missing="NULL"
    ),
    "polish": Form(
        encoding="cp1250", delimiter=";", number=grouped("\u00a0", ",", around="{} zł"), day=pattern("%d.%m.%Y")
    ),
    "ukrainian": Form(encoding="cp1251", delimiter="|", number=grouped(" ", ","), day=pattern("%Y%m%d"), missing="-"),
    "german": Form(
        encoding="cp1252",
        delimiter=";",
        first_line="sep=;\n",
        number=grouped(".", ",", around="{} €"),
        day=pattern("%d/%m/%y"),
        layout=reheaded,
    ),
    "old mac": Form(".tsv", delimiter="\t", line_end="\r", number=grouped("", ".", "−{}"), day=pattern("%B %d, %Y")),
    "report": Form(
        number=lambda value: f"{100 * value:.2f}%", day=pattern("%Y-%m-%dT23:30:00-08:00"), layout=with_margins
    ),
    "packed serials": Form(".csv.gz", day=lambda day: str((day - date(1899, 12, 30)).days)),
    "xlsx": Form(".xlsx", layout=with_margins),
    "xls": Form(".xls", layout=reheaded),
    "parquet": Form(".parquet"),
}


def archive(members):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return out.getvalue()
