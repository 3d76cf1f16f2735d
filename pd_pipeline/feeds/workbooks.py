"""Reading a sheet of an Excel workbook into cells."""

import re
import zipfile
import zlib
from datetime import date
from decimal import Decimal
from pathlib import Path

from pd_pipeline.core.database import Connection
from pd_pipeline.core.errors import suggestion
from pd_pipeline.feeds.cell_table import CellTable, put_rows, rows_above
from pd_pipeline.feeds.header import SEARCHED_ROWS, HeaderSearch
from pd_pipeline.feeds.limits import MAX_CELLS, MAX_WORKBOOK_BYTES, FileRefusedError, check_unpacked

# Ends a cell that Excel holds as a number, so that 1.234 is never taken for a thousand.
EXACT = "E+00"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>/]*>')
_UNCALCULATED = re.compile(rb'<c r="(\w+)"[^>/]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else f"{Decimal(repr(value)):f}{EXACT}"
    return value.isoformat() if isinstance(value, date) else str(value)


def _inspect(path: Path) -> list[str]:
    """Refuse a workbook that would not fit in memory, before it is unpacked there. Return what to warn of."""
    notes: list[str] = []
    with zipfile.ZipFile(path) as archive:
        check_unpacked(sum(entry.file_size for entry in archive.infolist()), path.stat().st_size, MAX_WORKBOOK_BYTES)
        for name in filter(re.compile(r"xl/worksheets/[^/]+\.xml").fullmatch, archive.namelist()):
            width, height = 0, 0
            with archive.open(name) as sheet:
                while chunk := sheet.read(1 << 24) + sheet.readline(1 << 10):
                    if found := _FILLED_CELL.findall(chunk):
                        letters = max(dict(found), key=lambda column: (len(column), column))
                        width = max(width, sum((code - 64) * 26**at for at, code in enumerate(letters[::-1])))
                        height = max(height, int(found[-1][1]))
                    if not notes and (cell := _UNCALCULATED.search(chunk)) and b't="str"' not in cell[0]:
                        place = cell[1].decode()
                        notes.append(f"the formula in {place} has no stored result and reads as empty. Save it again.")
            if width * height > MAX_CELLS:
                raise FileRefusedError(
                    f"a sheet spans {height:,} rows and {width:,} columns, past the limit of {MAX_CELLS:,} cells. "
                    "Delete the stray cell at its far end."
                )
    return notes


def _sheets(path: Path, wanted: str | int | None) -> dict[str, list[list[object]]]:
    """The sheet that is wanted, or else every visible one that holds anything."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with path.open("rb") as handle:
        book = CalamineWorkbook.from_filelike(handle)
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        visible = {sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible}
        chosen = [name for name in names if name in visible]
    else:
        chosen = [name for name in names if name.strip().lower() == str(wanted).strip().lower()]
        chosen = chosen or [name for position, name in enumerate(names, 1) if position == wanted]
        if not chosen:
            raise FileRefusedError(
                f"it has no sheet {wanted!r}, only {', '.join(names)}.{suggestion(str(wanted), names)}"
            )
    sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in chosen}
    return {name: rows for name, rows in sheets.items() if rows}  # type: ignore[misc]


def read_workbook(db: Connection, path: Path, search: HeaderSearch, is_zip: bool) -> CellTable | None:
    """None if the workbook holds nothing."""
    from python_calamine import CalamineError

    try:
        notes = _inspect(path) if is_zip else []
        sheets = _sheets(path, search.settings.sheet)
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise FileRefusedError(f"the workbook is cut off, damaged or locked by a password ({error}).") from None
    tops = {name: [list(map(_as_text, row)) for row in rows[:SEARCHED_ROWS]] for name, rows in sheets.items()}
    if not tops:
        return None
    fits = {name: search.best(top) for name, top in tops.items()}
    if len(fitting := [name for name in fits if fits[name][0]]) > 1:
        raise FileRefusedError(
            f'the sheets {", ".join(fitting)} all have the header. Choose one: sheet = "{fitting[0]}".'
        )
    name = max(fits, key=lambda name: fits[name])
    lines = range(1, len(tops[name]) + 1)
    header = search.find(tops[name], lines)
    body = (list(map(_as_text, row)) for row in sheets[name][header.index + 1 :])
    put_rows(db, body, header, header.index + 2, in_text=False)
    return CellTable(header, rows_above(header, tops[name], lines), notes=notes)
