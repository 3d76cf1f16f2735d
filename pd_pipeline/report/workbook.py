"""A month's obligors, facilities and movements as an Excel workbook."""

from datetime import date, datetime
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from pd_pipeline.core.atomic import replace, scratch
from pd_pipeline.core.database import read_sql
from pd_pipeline.core.month_view import MonthView
from pd_pipeline.report import provision

SHEETS = {
    **{name: f"report/workbook/{name.lower()}" for name in ("Obligors", "Facilities", "Movements")},
    **provision.SHEETS,
    "About": "report/workbook/about",
}
# What a sheet holds below its header. Further rows go on in "Facilities 2".
MOST_ROWS = 1_048_575
_SHARES = {"pd", "lgd", "rate", "weight"}
_OPTIONS = {"constant_memory": True, "default_date_format": "yyyy-mm-dd", "use_zip64": True}


def write_workbook(view: MonthView, target: Path) -> None:
    with scratch(target.parent) as folder:
        try:
            with Workbook(folder / target.name, _OPTIONS | {"tmpdir": str(folder)}) as book:
                for name in SHEETS:
                    _add_sheets(book, name, view)
        except FileCreateError as error:
            raise error.args[0] from None
        replace(folder / target.name, target)


def _add_sheets(book: Any, name: str, view: MonthView) -> None:
    result = view.db.execute(read_sql(SHEETS[name]), {"month": view.month})
    columns = [column[0] for column in result.description]
    share, money = (book.add_format({"num_format": form}) for form in ("0.000%", "#,##0.00"))
    formats = [
        (share if _SHARES & (words := set(column.split("_"))) and not {"changes", "effect"} & words else money)
        if str(kind) == "DOUBLE"
        else None
        for column, kind, *_ in result.description
    ]
    rows = (row for batch in iter(lambda: result.fetchmany(10_000), []) for row in batch)
    sheet = _new_sheet(book, name, columns)
    for index, row in enumerate(rows):
        page, line = divmod(index, MOST_ROWS)
        if page and not line:
            sheet = _new_sheet(book, f"{name} {page + 1}", columns)
        for place, value in enumerate(row):
            # Text is written as text, so that no name becomes a formula, a link or a number.
            if isinstance(value, str):
                sheet.write_string(line + 1, place, value)
            elif isinstance(value, date | datetime | bool | int | float):
                sheet.write(line + 1, place, value, formats[place])


def _new_sheet(book: Any, name: str, columns: list[str]) -> Any:
    sheet = book.add_worksheet(name)
    sheet.set_column(0, len(columns) - 1, 18)
    sheet.freeze_panes(1, 0)
    sheet.write_row(0, 0, columns, book.add_format({"bold": True, "bottom": 1}))
    return sheet
