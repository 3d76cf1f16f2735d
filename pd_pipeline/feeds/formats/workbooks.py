"""Reading a sheet of an Excel workbook into cells."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from pd_pipeline.core.database import Connection
from pd_pipeline.core.errors import suggestion
from pd_pipeline.core.settings.reference import to_toml
from pd_pipeline.feeds.formats.cell_table import CellTable, as_text, put_rows, rows_above
from pd_pipeline.feeds.formats.limits import MAX_CELLS, MAX_WORKBOOK_BYTES, FileRefusedError, check_unpacked
from pd_pipeline.feeds.shapes.header import HeaderSearch

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>/]*>')
# A formula's cell: its attributes, and its saved result if it has one.
_FORMULA = re.compile(rb"<(?:\w+:)?c ([^>/]*)><(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</[\w:]+>)(?:<(?:\w+:)?v>([^<]*))?")
_ADDRESS = re.compile(rb'\br="([A-Z]+)(\d+)"')
_ERROR_CELL = re.compile(
    rb'<(?:\w+:)?c (?=[^>]*t="e")[^>]*?r="([A-Z]+)(\d+)"[^>/]*>'
    rb"(?:<(?:\w+:)?f[^>]*>(?:[^<]*</[\w:]+>)?)?<[\w:]*v>([^<]+)"
)

# What a sheet holds at (row, column), from 0.
Errors = dict[tuple[int, int], str]


class _Findings(NamedTuple):
    """What calamine does not tell. It reads error cells as empty, and a formula as the result that was saved."""

    errors: Errors
    uncalculated: list[tuple[int, int]]
    notes: list[str]


@contextmanager
def _refusing_damage() -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, KeyError, ElementTree.ParseError) as error:
        raise FileRefusedError(f"the workbook is cut off, damaged or locked by a password ({error}).") from None


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**at for at, code in enumerate(letters[::-1]))


def _sheet_part(archive: zipfile.ZipFile, name: str) -> str:
    """The file within an .xlsx that holds a sheet."""
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}sheet")
    ids = {sheet.get("name"): value for sheet in sheets for key, value in sheet.items() if key.endswith("}id")}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = {link.get("Id"): link.get("Target", "") for link in links}[ids[name]]
    return "xl/" + target.removeprefix("/").removeprefix("xl/")


def _inspect(path: Path, name: str) -> _Findings:
    """Refuse a sheet that would not fit in memory."""
    errors: Errors = {}
    empty: set[tuple[int, int]] = set()
    zero: set[tuple[int, int]] = set()
    width, height, has_results = 0, 0, False
    with zipfile.ZipFile(path) as archive, archive.open(_sheet_part(archive, name)) as sheet:
        # Programs that cannot calculate save no result, or 0 and a request that Excel should calculate on opening.
        is_left_to_excel = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
        text = b""
        while chunk := sheet.read(1 << 24):
            text = text[-10_000:] + chunk
            if found := _FILLED_CELL.findall(text):
                width = max(width, *map(_column_number, dict(found)))
                height = max(height, int(found[-1][1]))
            for letters, row, error in _ERROR_CELL.findall(text) if b't="e"' in text else ():
                errors[int(row) - 1, _column_number(letters) - 1] = error.decode()
            for attributes, result in _FORMULA.findall(text[: text.rfind(b"row>")]):
                if result not in (b"", b"0"):
                    has_results = True
                elif (at := _ADDRESS.search(attributes)) and (result or b't="str"' not in attributes):
                    (zero if result else empty).add((int(at[2]) - 1, _column_number(at[1]) - 1))
    if width * height > MAX_CELLS:
        raise FileRefusedError(
            f"the sheet {name} spans {height:,} rows and {width:,} columns, past the limit of {MAX_CELLS:,} cells. "
            "Delete the stray cell at its far end."
        )
    return _Findings(errors, sorted(empty | zero if is_left_to_excel and not has_results else empty), [])


def _inspect_xls(path: Path, name: str) -> _Findings:
    import xlrd

    # xlrd is stricter than calamine, and fails in many ways on files that other programs than Excel wrote.
    with suppress(Exception), xlrd.open_workbook(path, logfile=io.StringIO(), on_demand=True) as book:
        sheet = book.sheet_by_name(name)
        errors = {
            (row, column): xlrd.error_text_from_code[sheet.cell_value(row, column)]
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }
        return _Findings(errors, [], [])
    return _Findings(
        {}, [], ["error cells such as #REF! cannot be told from empty ones in this file. Save it as .xlsx."]
    )


class Workbook:
    def __init__(self, path: Path) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self.path = path
        with _refusing_damage(), path.open("rb") as handle:
            self.is_xlsx = handle.read(2) == b"PK"
            if self.is_xlsx:
                unpacked = sum(entry.file_size for entry in zipfile.ZipFile(handle).infolist())
                check_unpacked(unpacked, path.stat().st_size, MAX_WORKBOOK_BYTES)
            handle.seek(0)
            self.book = CalamineWorkbook.from_filelike(handle)
        sheets = [sheet for sheet in self.book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def matching(self, wanted: str | int) -> list[str]:
        """The sheet of this name or position, or the visible ones that fit it as a pattern."""
        pattern = str(wanted).strip().lower()
        chosen = (
            [name for name in self.names if name.strip().lower() == pattern]
            or [name for position, name in enumerate(self.names, 1) if position == wanted]
            or [name for name in self.visible if fnmatchcase(name.strip().lower(), pattern)]
        )
        if not chosen:
            hint = suggestion(str(wanted), self.names)
            raise FileRefusedError(f"it has no sheet {wanted!r}, only {', '.join(self.names)}.{hint}")
        return chosen

    def open(self, search: HeaderSearch, wanted: str | int | None) -> "Sheet | None":
        """The sheet that is wanted, or else the one with the header. None if there is nothing in it."""
        sheets = (Sheet(self, name, search) for name in (self.visible if wanted is None else self.matching(wanted)))
        fits = {sheet: search.best(sheet.rows) for sheet in sheets if sheet.rows}
        if len(fitting := [sheet.name for sheet, fit in fits.items() if fit[0]]) > 1:
            cause = f'the sheets {", ".join(fitting)} all have the header. Choose one with sheet = "{fitting[0]}"'
            if column := _contested([sheet for sheet in fits if sheet.name in fitting]):
                raise FileRefusedError(
                    f"{cause}. They give different {column} for the same row, so if all were read, the last would "
                    "overwrite the others."
                )
            raise FileRefusedError(f"{cause}, or read them all with sheet = {to_toml(fitting)}.")
        return max(fits, key=lambda sheet: fits[sheet], default=None)


def _contested(sheets: "list[Sheet]") -> object:
    """The name of a figure on which two of the sheets disagree, if there is one."""
    seen: dict[tuple[object, ...], str] = {}
    for figures in (sheet.first_figures() for sheet in sheets):
        for place, cell in figures.items():
            if seen.setdefault(place, cell) != cell:
                return place[-1]
    return None


class Sheet:
    def __init__(self, workbook: Workbook, name: str, search: HeaderSearch) -> None:
        self.name, self.search = name, search
        with _refusing_damage():
            errors, self.uncalculated, self.notes = (_inspect if workbook.is_xlsx else _inspect_xls)(
                workbook.path, name
            )
            sheet = workbook.book.get_sheet_by_name(name)
            self.values: list[list[Any]] = sheet.to_python(skip_empty_area=False)
            self.merged = sheet.merged_cell_ranges or []
        for (row, column), error in errors.items():
            if row < len(self.values) and column < len(self.values[row]):
                self.values[row][column] = error
        self.rows = [list(map(as_text, row)) for row in self.values[: search.rows_to_search]]
        self.lines = range(1, len(self.rows) + 1)

    def read(self, db: Connection) -> CellTable:
        header = self.search.find(self.rows, self.lines)
        self._fill_merged(header.span.stop)
        body = (list(map(as_text, row)) for row in self.values[header.span.stop :])
        put_rows(db, body, header, header.span.stop + 1, in_text=False)
        formulas = [(row + 1, column) for row, column in self.uncalculated if row >= header.span.stop]
        return CellTable(header, rows_above(header, self.rows, self.lines), notes=self.notes, uncalculated=formulas)

    def first_figures(self) -> dict[tuple[object, ...], str]:
        """The amounts in the first rows, by their row's key and our name for the column."""
        feed, figures = self.search.feed, dict[tuple[object, ...], str]()
        with suppress(FileRefusedError):
            header = self.search.find(self.rows, self.lines)
            places = header.positions
            for row in self.rows[header.span.stop :]:
                key = [row[places[name]] if name in places else header.constants.get(name) for name in feed.key]
                figures |= {(*key, name): row[places[name]] for name in feed.amounts if name in places and key[0]}
        return figures

    def _fill_merged(self, first_row: int) -> None:
        """A cell that is merged with those below it holds for each of their rows."""
        numbers = []
        for (top, column), (bottom, _) in sorted(self.merged):
            if first_row <= top < min(bottom, len(self.values)) and column < len(self.values[top]):
                numbers += [top + 1] * isinstance(self.values[top][column], float)
                for row in self.values[top + 1 : bottom + 1]:
                    row[column] = self.values[top][column]
        if numbers:
            self.notes.append(f"line {numbers[0]}: a number in merged cells is read in each row that they span.")
