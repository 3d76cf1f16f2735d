"""The [feeds.<name>] sections."""

import codecs
import re
from datetime import date, datetime
from fnmatch import fnmatchcase
from typing import Literal, TypeVar

from pydantic import Field, FiniteFloat, ValidationError, ValidationInfo, ValidatorFunctionWrapHandler, field_validator

from pd_pipeline.core.settings.base import Fraction, Section

Code = str | int | float
_Value = TypeVar("_Value")


def as_list(given: _Value | list[_Value]) -> list[_Value]:
    return given if isinstance(given, list) else [given]


class Items(Section):
    names: str
    """The file's column that names each item, such as `Total assets` or an account's number."""
    values: str | None = None
    """The file's column that holds the item's amount. Not needed with `periods_in_columns`."""


class FileSettings(Section):
    columns: dict[str, str] = {}
    """Our column name = the file's. One of the file's may serve twice."""
    constants: dict[str, str | int | float | bool | date] = {}
    """Column = its value in every row of a file that lacks that column."""
    from_file_name: dict[str, str] = {}
    """Column = a regular expression whose first group, or whole match, is its value in the file's or sheet's name."""
    from_title: dict[str, str] = {}
    """The same, searched for in the lines above the header."""
    header: int | list[int] | Literal[False] | None = None
    """The header's line; `[4, 5]` for two lines; `false` for none, and the columns are then "1", "2" and so on."""
    sheet: str | int | list[str | int] | None = None
    """A sheet, by name or position from 1. Each of a list, such as `["Assets", "20*"]`, is read as a file."""
    members: list[str] = ["*"]
    """The files to read in a zip archive, as names or patterns such as `*Schedule RC *`."""
    leave_out: dict[str, Code | list[Code]] = {}
    """Column = the values whose rows are skipped. `*` stands for any text, and `""` for an empty cell."""
    keep_only: dict[str, Code | list[Code]] = {}
    """Column = the values whose rows are read; the other rows are skipped."""
    periods_in_columns: bool | str | dict[str, dict[str, str]] = False
    """For dates over the columns. `true` if each row is an item; `"days_past_due"` if all cells are that column;
    or a table such as `{ 2024-03 = { days_past_due = "dpd_1" } }`."""
    items_in_rows: Items | None = None
    """For a file with one item in each row: `{ names = "item", values = "amount" }`. `columns` then names items."""
    query: str | None = None
    """One SELECT over `cells`, the rows below the header. Its result is read as if it were the file."""
    codes: dict[str, dict[str, Code]] = {}
    """Column = what each of its codes stands for. A code in `days_past_due` can stand for an event."""
    missing: list[str] | dict[str, Code | list[Code]] = []
    """Further spellings of a missing value: a list for all columns, or column = its own, as in `{ score = 9999 }`."""
    thousands: bool | list[str] = False
    """True if the standard amounts are in thousands, or a list of the columns that are."""
    multiply: dict[str, FiniteFloat] = {}
    """Column = a factor, such as 0.01 for a percentage or -1 for another sign. It takes the place of `thousands`."""
    arrears_in_months: bool = False
    """True if `days_past_due` counts months. Each is then 30 days."""
    year_to_date: bool = False
    """True if a statement's flows run from the start of the fiscal year. This sets `period_months`."""
    fiscal_year_end: int | None = Field(default=None, ge=1, le=12)
    """The month in which the fiscal year ends, for `year_to_date` and for dates such as `2009-10` or `FY2010`."""
    id_length: int | None = Field(default=None, ge=1, le=100)
    """Cut a longer `entity_id` to this many characters, and put zeros before a shorter number."""
    snapshots: bool = False
    """True if each `payments` file is a full extract, which replaces earlier ones from its `extract_date` on."""
    add_up_parts: bool = False
    """True if each `payments` row is one part of its instalment, such as the interest or the principal."""
    date_format: str | None = None
    """A strptime pattern such as `%d/%m/%Y`, for dates that do not tell day from month."""
    swap_day_and_month: bool | None = None
    """True if a spreadsheet has read the days up to 12 as months. False if its dates are right, though they look so."""
    date_origin: str | None = None
    """For dates that are numbers: `excel` or `sas` if they count days, or month 0, as in `2024-03`, if months."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for a column that holds only numbers such as 1,234."""
    encoding: str | None = None
    """The encoding of text files that are not Unicode, such as `cp1250` or `gbk`, where it cannot be told."""
    text_columns: list[str] = []
    """Further columns of `entities` or `statements` to keep as text though they look like numbers."""
    further_columns: bool | list[str] = True
    """False to read only the standard columns of `entities` or `statements`, and those that `columns` names. A list
    keeps just these further columns, also of `facilities` and `delinquency`, which keep `behaviour.attributes` too."""
    max_rejected_share: Fraction = 0.0
    """Above this share of rejected rows in a file the run stops."""

    @property
    def reshapes(self) -> bool:
        return bool(self.query or self.items_in_rows or self.periods_in_columns)

    @property
    def listed_columns(self) -> list[str]:
        return self.further_columns if isinstance(self.further_columns, list) else []

    def missing_in(self, column: str) -> list[str]:
        spellings = self.missing if isinstance(self.missing, list) else as_list(self.missing.get(column, []))
        return [str(spelling).strip().lower() for spelling in spellings]

    @field_validator("columns", mode="before")
    @classmethod
    def _numbers_as_names(cls, columns: object) -> object:
        if not isinstance(columns, dict):
            return columns
        return {ours: str(theirs) if type(theirs) is int else theirs for ours, theirs in columns.items()}

    @field_validator("header", "sheet", "missing", "leave_out", "keep_only", "periods_in_columns", mode="wrap")
    @classmethod
    def _one_message(cls, value: object, handler: ValidatorFunctionWrapHandler, about: ValidationInfo) -> object:
        """These have several forms, and the user is not told of each that the value fails."""
        try:
            return handler(value)
        except ValidationError:
            raise ValueError(f"{value!r} does not fit. {cls.model_fields[str(about.field_name)].description}") from None

    @field_validator("header")
    @classmethod
    def _lines_in_a_row(cls, header: int | list[int]) -> int | list[int]:
        lines = as_list(header)
        if header is not False and not (lines and lines[0] > 0 and lines == list(range(lines[0], lines[-1] + 1))):
            raise ValueError("give a line from 1 on, lines that follow each other such as [4, 5], or false.")
        return header

    @field_validator("date_origin")
    @classmethod
    def _known_origin(cls, origin: str) -> str:
        if not re.fullmatch(r"excel|sas|(19|20)\d\d-(0[1-9]|1[0-2])", origin.lower()):
            raise ValueError(f'{origin!r} is not "excel", "sas" or a month such as "2024-03".')
        return origin.lower()

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            "".encode(name)
            return codecs.lookup(name).name
        except LookupError:
            raise ValueError(f'{name!r} is not an encoding. Examples are "cp1250", "cp1251" and "cp1252".') from None

    @field_validator("date_format")
    @classmethod
    def _whole_date(cls, pattern: str) -> str:
        try:
            sample = datetime(2024, 3, 17).astimezone()
            year = datetime.strptime(sample.strftime(pattern), pattern).year
        except (ValueError, re.error):
            year = 0
        if year != 2024:
            raise ValueError(f'{pattern!r} is not a pattern with a year, such as "%d/%m/%Y".')
        return pattern

    @field_validator("from_file_name", "from_title")
    @classmethod
    def _patterns(cls, patterns: dict[str, str]) -> dict[str, str]:
        for pattern in patterns.values():
            try:
                re.compile(pattern)
            except re.error as error:
                raise ValueError(f"{pattern!r} is not a regular expression: {error}.") from None
        return patterns


class FeedSettings(FileSettings):
    files: dict[str, FileSettings] = {}
    """Settings for some of the feed's files only, by name or by a pattern such as `2023-*.csv`."""

    def for_file(self, *names: str) -> FileSettings:
        """The settings of one file, by its path within the feed's folder and any other name that it goes by."""
        values = {key: value for key, value in self if key != "files"}
        for pattern, own in self.files.items():
            if any(name == pattern or fnmatchcase(name, pattern) for name in names):
                values |= {key: getattr(own, key) for key in own.model_fields_set}
        return FileSettings.model_construct(**values)
