"""The [feeds.<name>] sections."""

import codecs
import re
from datetime import date, datetime
from fnmatch import fnmatchcase
from typing import Literal

from pydantic import field_validator

from pd_pipeline.core.settings.base import Fraction, Section

FeedName = Literal[
    "entities",
    "statements",
    "defaults",
    "facilities",
    "payments",
    "receipts",
    "delinquency",
    "exposures",
    "facility_events",
    "loan_book",
    "portfolio_balances",
    "market",
    "overrides",
]


class FileSettings(Section):
    columns: dict[str, str] = {}
    """Our column name = the file's. One of the file's may serve twice."""
    date_format: str | None = None
    """A strptime pattern such as `%d/%m/%Y`, for dates that do not tell day from month."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for a column that holds only numbers such as 1,234."""
    encoding: str | None = None
    """The encoding of text files that are not Unicode, such as `cp1250`, where it cannot be told."""
    sheet: str | int | None = None
    """A workbook's sheet, by name or by position from 1. Default: the one with the feed's header."""
    constants: dict[str, str | int | float | bool | date] = {}
    """Column = its value in every row of a file that lacks that column."""
    from_file_name: dict[str, str] = {}
    """Column = a regular expression whose first group, or whole match, is its value in the file's name."""
    from_title: dict[str, str] = {}
    """The same, searched for in the lines above the header."""
    thousands: bool | list[str] = False
    """True if the standard amounts are in thousands, or a list of the columns that are."""
    missing: list[str] = []
    """Further spellings of a missing value, such as `9999-12-31`."""
    text_columns: list[str] = []
    """Further columns of `entities` or `statements` to keep as text though they look like numbers."""
    max_rejected_share: Fraction = 0.0
    """Above this share of rejected rows in a file the run stops."""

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

    def for_file(self, name: str) -> FileSettings:
        """The settings of one file, by its path within the feed's folder."""
        values = self.model_dump(exclude={"files"})
        for pattern, own in self.files.items():
            if name == pattern or fnmatchcase(name, pattern):
                values |= own.model_dump(exclude_unset=True)
        return FileSettings.model_construct(**values)
