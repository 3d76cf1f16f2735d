"""The harm that a spreadsheet does to ids and dates when it opens an extract."""

import re
from collections.abc import Sequence
from datetime import date

from pd_pipeline.core.database import Connection, identifier
from pd_pipeline.feeds.formats.limits import FileRefusedError
from pd_pipeline.feeds.values.dates import ANY, DAY_FIRST, MONTH_FIRST, DateColumn, readings

SWAPPED = (
    "may mean {day}. The dates with a day above 12 are text, and the others are date cells, so a spreadsheet "
    "seems to have taken days for months. To undo that, set swap_day_and_month = true under [feeds.{feed}]. "
    "If the dates are right, set it to false."
)
FEW_DATES = 3
# An exponent of 00 is our own mark for a number cell.
_SCIENTIFIC = r"\d(?:[.,]\d+)?[Ee]\+0?(?:0[1-9]|[1-9]\d)|\d\.\d+E[1-9]\d?"
_DATE_CELL = re.compile(r"\d{4}-\d\d-\d\d(?:[T ].*)?|\d{5}")


def without_text_mark(text: str) -> str:
    """SQL for '00417 as 00417. A name such as 't Hooft has no digit, and keeps its apostrophe."""
    return f"regexp_replace({text}, '^''([^'']*\\d[^'']*)''?$', '\\1')"


def refuse_cut_ids(db: Connection, column: str, label: str) -> None:
    """4.10023E+11 stands for a million ids, so different customers would become one."""
    name = identifier(column)
    line, value = db.execute(
        f"select source_line(min(line)), arg_min({name}, line) from typed "
        f"where (contains({name}, '+') or {name} like '_.%E%') and regexp_full_match({name}, ?)",
        [_SCIENTIFIC],
    ).fetchall()[0]
    if value:
        cause = (
            f"{value!r} is a number in scientific notation: a spreadsheet has cut these ids short, and their last "
            "digits are lost. Export the file again, with the ids as text."
        )
        raise FileRefusedError(cause, line, label)


def swappable(column: DateColumn) -> dict[str, date]:
    """The other reading of each date cell that has one. None at all if any date cell has a day above 12."""
    cells = {text: found[ANY] for text, found in column.readings.items() if ANY in found and _DATE_CELL.fullmatch(text)}
    if any(day.day > 12 for day in cells.values()):
        return {}
    return {text: day.replace(month=day.day, day=day.month) for text, day in cells.items() if day.day != day.month}


def has_only_days_left_as_text(columns: Sequence[DateColumn]) -> bool:
    """A spreadsheet that expects the month first leaves 15/01/2023 as text, and reads 09/02/2023 as 2 September."""
    every = (readings(text) for column in columns for text in column.readings)
    texts = [found for found in every if DAY_FIRST in found or MONTH_FIRST in found]
    return bool(texts) and not any(DAY_FIRST in found and MONTH_FIRST in found for found in texts)
