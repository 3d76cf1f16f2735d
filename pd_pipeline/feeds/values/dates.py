"""Reading dates. Each distinct spelling in a column is read once."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import NamedTuple

from pd_pipeline.core.months import add_months, month_end, parse_month
from pd_pipeline.core.settings.feeds import FileSettings

# Earlier and later dates, such as 1900-01-01 and 9999-12-31, are what systems write for "no date".
FIRST_YEAR, LAST_YEAR = 1901, 2199
# The time of day and its zone, which DuckDB removes first. The date stays as written.
TIME_OF_DAY = (
    r"(?i)(?:(?:T|,? +|:|_)\d{1,2}:\d\d(?::\d\d(?:[.,:]\d+)?)?|T\d{6})"
    r" ?(?:[AP]\.?M\.?)? ?(?:Z|[A-Z]{2,4})?(?:[+-]\d\d(?::?\d\d)?)?$"
)
DAY_FIRST, MONTH_FIRST, YEAR_FIRST, ANY = "day first", "month first", "year first", "any"

# How each month's name starts in English, German, French, Spanish, Italian, Portuguese, Dutch, Polish, Russian
# and Ukrainian, without accents.
_MONTH_NAMES = (
    "jan ene gen sty янв січ",
    "feb fev lut фев лют",
    "mar mae mrz maa mrt мар бер",
    "apr avr abr kwi апр кві",
    "may mai mag mei maj маи мая тра",
    "jun juin giu cze июн чер",
    "jul juil lug lip июл лип",
    "aug aou ago sie авг сер",
    "sep set wrz сен вер",
    "oct okt ott out paz окт жов",
    "nov lis ноя лис",
    "dec dez dic gru дек гру",
)
_DAY_ZERO = {"excel": date(1899, 12, 30), "sas": date(1960, 1, 1)}
_DAY_NUMBER = re.compile(r"([1-7]\d{4})(?:[.,]\d+(?:E\+00)?)?")
# Excel's numbers for 1970 and 1990. As SAS's they are days of 2030 and 2050.
_TOO_EARLY, _EARLY = 25_569, 32_874
_TWO_YEARS = re.compile(r"(?:FY ?)?((?:19|20)\d\d) ?[-/–] ?((?:19|20)?\d\d)", re.IGNORECASE)
_ONE_YEAR = re.compile(r"(?:FY ?'?(\d\d)|(?:FY ?)?((?:19|20)\d\d))(?:\.0|A|年度?)?", re.IGNORECASE)
_FISCAL_QUARTER = re.compile(r"Q([1-4])[- ]?(FY ?\d+)|(FY ?\d+)[- ]?Q([1-4])", re.IGNORECASE)

Readings = dict[str, date]
Resolved = dict[str, tuple[date | None, str | None]]


def _year(digits: str) -> int:
    """Two digits mean 1969 to 2068, as in POSIX."""
    return int(digits) if len(digits) == 4 else int(digits) + (1900 if int(digits) >= 69 else 2000)


def _days(**orders: tuple[str, str | int, str]) -> Readings:
    readings = {}
    for order, (year, month, day) in orders.items():
        if len(year) in (2, 4) and len(day) <= 2:
            with suppress(ValueError):
                readings[order.replace("_", " ")] = date(_year(year), int(month), int(day))
    return readings


def _with_month_number(text: str) -> str:
    """Put <3> for March."""

    def number(word: re.Match[str]) -> str:
        found = (at for at, names in enumerate(_MONTH_NAMES, 1) if word[0].startswith(tuple(names.split())))
        return f" <{month}> " if (month := next(found, None)) and len(word[0]) <= 12 else word[0]

    bare = "".join(
        letter for letter in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(letter)
    )
    bare = re.sub(
        r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |(?<=\d)(st|nd|rd|th|er)\b|\b(de|of)\b| ?[rгр]\.?$", " ", bare
    )
    return " ".join(re.sub(r"[-./,']", " ", re.sub(r"[^\W\d_]{3,}", number, bare)).split())


def _period_end(text: str) -> date | None:
    text = text.upper()
    year, part = r"(?P<year>(?:19|20|21)\d\d)", r"(?P<part>\d{1,2})"
    short_year = r"(?P<year>\d{4}|\d\d)"
    forms = {
        rf"{year}[-/_ ]?Q{part}": 3,
        rf"Q(?P<part>\d)[-/ ']*{short_year}": 3,
        rf"(?P<part>\d)Q[-/ ']*{short_year}": 3,
        rf"{year}[-/ ]?H{part}": 6,
        rf"H(?P<part>\d)[-/ ]*{short_year}": 6,
        rf"{year}(?:[-/_M]|-M|\.?(?=\d\d)){part}": 1,
        rf"{part}[-/.]{year}": 1,
        rf"<{part}> {short_year}": 1,
        rf"{year} <{part}>": 1,
    }
    for form, months in forms.items():
        match = re.fullmatch(form, _with_month_number(text) if f"<{part}>" in form else text)
        if match and 1 <= int(match["part"]) * months <= 12:
            return month_end(date(_year(match["year"]), int(match["part"]) * months, 1))
    return None


def readings(text: str) -> Readings:
    """Every day that the text can mean, by the order of its parts, or under ANY if it has one meaning."""
    if match := re.fullmatch(r"(\d{4})([-/._])(\d{1,2})\2(\d{1,2})\.?|(\d{4})(\d\d)(\d\d)(?:\.0|\d{6})?", text):
        return _days(any=(match[1] or match[5], match[3] or match[6], match[4] or match[7]))
    if match := re.fullmatch(r"(\d{1,2})([-/. ]) ?(\d{1,2})\2 ?(\d{4}|\d\d)\.?", text):
        first, _, second, last = match.groups()
        return _days(
            day_first=(last, second, first), month_first=(last, first, second), year_first=(first, second, last)
        )
    if match := _DAY_NUMBER.fullmatch(text):
        return {ANY: _DAY_ZERO["excel"] + timedelta(int(match[1]))}
    if re.fullmatch(r"\d{7,8}00000", text) and not int(text) % 86_400_000:  # Milliseconds, as pandas writes JSON.
        return {ANY: date(1970, 1, 1) + timedelta(milliseconds=int(text))}
    named = _with_month_number(text)
    if match := re.fullmatch(r"(\d+) <(\d+)> (\d+)", named):
        first, month, last = match.groups()
        return _days(any=(first, month, last) if len(first) == 4 else (last, month, first))
    if match := re.fullmatch(r"<(\d+)> (\d+) (\d+)", named):
        return _days(any=(match[3], match[1], match[2]))
    return {}


def _in_ascii(text: str) -> str:
    """Full-width digits become plain ones, and 2024年3月31日 becomes 2024-3-31."""
    if text.isascii():
        return text
    text = unicodedata.normalize("NFKC", text)
    return re.sub(r"(?<=\d)[年년] ?(\d\d?)[月월] ?(?:(\d\d?)[日일]|末)?", r"-\1-\2", text).removesuffix("-")


def _fiscal_year(text: str) -> int | None:
    """The year in which a fiscal year ends: 2010 for 2009-10, FY10 and 2010."""
    if (match := _TWO_YEARS.fullmatch(text)) and str(int(match[1]) + 1).endswith(match[2]):
        return int(match[1]) + 1
    return _year(match[1] or match[2]) if (match := _ONE_YEAR.fullmatch(text)) else None


def _fiscal_end(text: str, last_month: int) -> date | None:
    quarter = _FISCAL_QUARTER.fullmatch(text)
    if not (year := _fiscal_year(quarter[2] or quarter[3] if quarter else text)):
        return None
    return month_end(add_months(date(year, last_month, 1), 3 * int(quarter[1] or quarter[4]) - 12 if quarter else 0))


def names_a_period(text: str) -> bool:
    """Strictly: whether it is a date, month, quarter or year, and no bare number of days."""
    text = _in_ascii(re.sub(TIME_OF_DAY, "", text.strip()))
    return not _DAY_NUMBER.fullmatch(text) and bool(readings(text) or _period_end(text) or _fiscal_end(text, 12))


def looks_like_date(text: str) -> bool:
    """Loosely: enough to tell a row of data from a footnote."""
    text = re.sub(TIME_OF_DAY, "", text)
    return bool(re.fullmatch(r"[\d\W]*\d[\d\W]*", text) or readings(text) or names_a_period(text))


def _by_pattern(text: str, pattern: str, last_month: int) -> Readings:
    for candidate in (text, re.sub(TIME_OF_DAY, "", text)):
        with suppress(ValueError):
            day = datetime.strptime(candidate, pattern).date()
            if re.search("%[djxc]", pattern):
                return {ANY: day}
            return {ANY: month_end(day if re.search("%[mbB]", pattern) else day.replace(month=last_month))}
    return {}


def _from_origin(text: str, origin: str) -> Readings:
    if origin in _DAY_ZERO:
        match = re.fullmatch(r"(-?\d{1,5})(?:[.,]\d+(?:E\+00)?)?", text)
        return {ANY: _DAY_ZERO[origin] + timedelta(int(match[1]))} if match else {}
    match = re.fullmatch(r"([-+]?\d{1,3})(?:\.0)?", text)
    return {ANY: month_end(add_months(parse_month(origin), int(match[1])))} if match else {}


class Doubt(NamedTuple):
    text: str
    cause: str
    refuses: bool


class DateColumn:
    """The distinct spellings of one column. With `periods`, a month or a quarter stands for its last day."""

    def __init__(self, texts: Iterable[str], settings: FileSettings, periods: bool) -> None:
        self.settings, self.pattern, self.periods = settings, settings.date_format, periods
        plain = {text: _in_ascii(text) for text in texts}
        # 2009-10 is a fiscal year only if no other cell, such as 2009-11, must be a month.
        self.all_years = all(_fiscal_year(text) for text in plain.values() if _TWO_YEARS.fullmatch(text))
        self.readings = {text: self._read(text, spelt) for text, spelt in plain.items()}
        self.open = {text: found for text, found in self.readings.items() if found and ANY not in found}

    def _read(self, written: str, text: str) -> Readings:
        origin, last_month = self.settings.date_origin, self.settings.fiscal_year_end
        if origin and (found := _from_origin(text, origin)):
            return found
        for candidate in (written, text):
            if self.pattern and (found := _by_pattern(candidate, self.pattern, last_month or 12)):
                return found
        if self.periods and last_month and self.all_years and (end := _fiscal_end(text, last_month)):
            return {ANY: end}
        text = re.sub(TIME_OF_DAY, "", text) if self.pattern else text
        found = readings(text)
        if self.pattern and ANY not in found:
            found = {}
        return found or ({ANY: end} if self.periods and (end := _period_end(text)) else {})

    def doubt(self, of_statements: bool) -> "Doubt | None":
        """A spelling that may well mean another day than it is read as, unless a setting has settled that."""
        numbers = {int(match[1]): text for text in self.readings if (match := _DAY_NUMBER.fullmatch(text))}
        unsettled = numbers and not (self.settings.date_origin or self.pattern)
        if unsettled and (min(numbers) < _TOO_EARLY or max(numbers) < _EARLY):
            excel, sas = (zero + timedelta(min(numbers)) for zero in _DAY_ZERO.values())
            cause = f'is {excel} as a day number of Excel, and {sas} of SAS. Set date_origin = "excel" or "sas".'
            return Doubt(numbers[min(numbers)], cause, min(numbers) < _TOO_EARLY)
        years = sorted(text for text in self.readings if _TWO_YEARS.fullmatch(text) and _period_end(text))
        if of_statements and years and self.all_years and not (self.pattern or self.settings.fiscal_year_end):
            cause = (
                "may be a month or a fiscal year. For fiscal years that end in March, set fiscal_year_end = 3. "
                f'For months, set date_format = "%Y{years[0][4]}%m".'
            )
            return Doubt(years[0], cause, len(self.readings) > 1)
        return None

    @property
    def orders(self) -> list[str]:
        """The orders that the column allows: those that read the most of its spellings."""
        votes = Counter(order for found in self.open.values() for order in found)
        best = [
            order for order in (DAY_FIRST, MONTH_FIRST, YEAR_FIRST) if votes[order] == max(votes.values(), default=0)
        ]
        others = [order for order in best if order != YEAR_FIRST]
        if self.open and YEAR_FIRST in best and others and not self._may_be_year_first(others):
            return others
        return best

    def _may_be_year_first(self, others: list[str]) -> bool:
        """15/01/24 is taken to end with its year, unless the column reads better with the year in front."""
        days = {
            order: [found[order] for found in self.open.values() if order in found] for order in (YEAR_FIRST, *others)
        }
        horizon = date.today() + timedelta(366)
        if max(days[YEAR_FIRST]) > horizon:
            return False
        span = {order: max(found) - min(found) for order, found in days.items()}
        dashed = all("-" in text for text in self.open)
        return all(
            max(days[o]) > horizon or span[YEAR_FIRST] < span[o] or (dashed and span[YEAR_FIRST] == span[o])
            for o in others
        )

    def undecided(self, orders: list[str]) -> tuple[str, Readings] | None:
        """A spelling whose day depends on which order is meant, or that a column of mixed orders leaves open."""
        mixed = any(not found.keys() & set(orders) for found in self.open.values())
        for text, found in sorted(self.open.items()):
            rivals = {order: day for order, day in found.items() if order in orders or (mixed and order != YEAR_FIRST)}
            if len(set(rivals.values())) > 1:
                return text, rivals
        return None

    def resolve(self, orders: list[str]) -> Resolved:
        """Each spelling's day, or why it has none."""
        resolved: Resolved = {}
        for text, found in self.readings.items():
            day = next((found[order] for order in (ANY, *orders) if order in found), None)
            if day and FIRST_YEAR <= day.year <= LAST_YEAR:
                resolved[text] = day, None
            elif day:
                resolved[text] = None, OUT_OF_RANGE
            elif found:
                resolved[text] = None, f"not a date with the {orders[0]}, as the column's others are"
            elif self.periods and _fiscal_end(text, 12):
                resolved[text] = None, A_YEAR
            elif re.fullmatch(r"[-+]?\d{1,3}", text):
                resolved[text] = None, A_COUNT
            elif _period_end(text):
                resolved[text] = None, "a period where a day is needed"
            else:
                resolved[text] = None, f"not a date of the form {self.pattern}" if self.pattern else _UNKNOWN
        return resolved


OUT_OF_RANGE = (
    f"not a date from {FIRST_YEAR} to {LAST_YEAR}; if it stands for no date, list it in the setting `missing`"
)
A_YEAR = "a year, and the setting `fiscal_year_end` does not say in which month it ends"
A_COUNT = "a number and no date; if it counts months, name month 0 in the setting `date_origin`"
_UNKNOWN = "not a date that exists, or in a form that needs the setting `date_format`"


def pattern_for(text: str, order: str) -> str:
    """The `date_format` that reads a spelling in this order."""
    year = "%Y" if re.search(r"\d{4}", text) else "%y"
    parts = iter(
        {DAY_FIRST: ("%d", "%m", year), MONTH_FIRST: ("%m", "%d", year), YEAR_FIRST: (year, "%m", "%d")}[order]
    )
    return re.sub(r"\d+", lambda _: next(parts), text)
