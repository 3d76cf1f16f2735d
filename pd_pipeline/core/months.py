"""A month is the date of its first day."""

import calendar
import re
from datetime import date

from pd_pipeline.core.errors import InputError


def parse_month(text: str) -> date:
    """Read YYYY-MM, or the month of a YYYY-MM-DD."""
    match = re.fullmatch(r"(\d{4})-(\d{1,2})(?:-(\d{2}))?", text.strip())
    try:
        if match:
            return date(int(match[1]), int(match[2]), int(match[3] or 1)).replace(day=1)
    except ValueError:
        pass
    raise InputError(f"{text!r} is not a month. Write it as YYYY-MM, for example 2024-03.")


def label(month: date) -> str:
    return f"{month.year:04d}-{month.month:02d}"


def add_months(month: date, count: int) -> date:
    year, index = divmod(month.year * 12 + month.month - 1 + count, 12)
    return date(year, index + 1, 1)


def month_end(month: date) -> date:
    return month.replace(day=calendar.monthrange(month.year, month.month)[1])


def month_range(first: date, last: date) -> list[date]:
    """Every month from `first` to `last`, both included."""
    return [add_months(first, step) for step in range((last.year - first.year) * 12 + last.month - first.month + 1)]


def month_spans(months: list[date]) -> list[list[date]]:
    """Split sorted months at their gaps."""
    spans: list[list[date]] = []
    for month in months:
        if spans and add_months(spans[-1][-1], 1) == month:
            spans[-1].append(month)
        else:
            spans.append([month])
    return spans


def describe_months(months: list[date]) -> str:
    """Name sorted months briefly, as in "2024-01 to 2024-03, 2024-06"."""
    spans = month_spans(months)
    return ", ".join(label(span[0]) + (f" to {label(span[-1])}" if len(span) > 1 else "") for span in spans)
