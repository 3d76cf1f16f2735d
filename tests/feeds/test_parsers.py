"""Seeded fuzzing of the number and date parsers."""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pd_pipeline.core.database import connect
from pd_pipeline.core.settings.feeds import FileSettings
from pd_pipeline.feeds.values.dates import DateColumn
from pd_pipeline.feeds.values.numbers import read_spellings

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=300)
in_batches = settings(seeded, max_examples=25)
DAYS = st.dates(date(1970, 1, 1), date(2025, 12, 31))
PLAIN = ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d %B %Y", "%b %d, %Y", "%d-%b-%y", "%d%b%Y", "%a, %d %b %Y"]
OPEN = ["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%m-%d-%Y"]
MARKS = [("", "."), (",", "."), ("'", "."), (" ", "."), ("", ","), (".", ","), (" ", ","), ("\u202f", ",")]


def read_dates(texts):
    column = DateColumn(texts, FileSettings(), periods=False)
    if column.undecided(column.orders):
        return None
    return [column.resolve(column.orders)[text][0] for text in texts]


@seeded
@given(DAYS, st.sampled_from(PLAIN))
def test_a_date_with_one_meaning_is_read(day, form):
    assert read_dates([day.strftime(form), str((day - date(1899, 12, 30)).days)]) == [day, day]


@seeded
@given(st.lists(DAYS, min_size=1, max_size=5), st.sampled_from(OPEN))
def test_a_column_is_read_rightly_if_a_day_tells_its_order_and_else_not_at_all(days, form):
    told = any(day.day > 12 for day in days) or all(day.day == day.month for day in days)
    assert read_dates([day.strftime(form) for day in days]) == (days if told else None)


@seeded
@given(DAYS, st.sampled_from(["%d/%m/%y", "%m/%d/%y", "%d.%m.%y"]))
def test_two_digit_years_are_never_misread(start, form):
    days = [start - timedelta(step) for step in range(0, 360, 29)]
    assert read_dates([day.strftime(form) for day in days]) in (days, None)


@seeded
@given(st.lists(st.text("0123456789-/.: QHTMarjn<>²٣", max_size=14) | st.text(max_size=12), min_size=1, max_size=4))
def test_any_text_gives_a_date_or_a_cause(texts):
    column = DateColumn(texts, FileSettings(), periods=True)
    assert all((day is None) != (cause is None) for day, cause in column.resolve(column.orders).values())


@pytest.fixture(scope="module")
def read_numbers():
    db = connect()

    def read(texts):
        db.execute("create or replace table given as select distinct unnest(?) as cell", [texts])
        marks = read_spellings(db, "select cell, cell as text from given", "found")
        found = {
            cell: values for cell, *values in db.execute("select cell, with_point, with_comma from found").fetchall()
        }
        return marks.decimal([], ";"), [found[text] for text in texts]

    return read


@in_batches
@given(
    st.lists(st.tuples(st.integers(-(10**13), 10**13), st.integers(0, 4)), min_size=1, max_size=30),
    st.sampled_from(MARKS),
    st.sampled_from(["-{}", "−{}", "({})", "{}-"]),
    st.sampled_from(["{}", "${}", "{} €", "{}%"]),
)
def test_a_column_of_numbers_is_read_rightly_or_not_at_all(read_numbers, drawn, marks, negative, around):
    values = [Decimal(digits).scaleb(-places) for digits, places in drawn]
    spelt = [f"{abs(value):,f}".translate({ord(","): marks[0], ord("."): marks[1]}) for value in values]
    texts = [(negative if v < 0 else "{}").format(around.format(text)) for v, text in zip(values, spelt, strict=True)]
    expected = [float(value / 100 if "%" in around else value) for value in values]
    decimal, readings = read_numbers(texts)
    assert [pair[marks[1] == ","] for pair in readings] == expected
    assert decimal is None or [pair[decimal == ","] for pair in readings] == expected


@in_batches
@given(
    st.lists(st.text("0123456789,. -()%eE+'$", min_size=1, max_size=9) | st.text(max_size=6), min_size=1, max_size=60)
)
def test_any_text_gives_a_finite_number_or_nothing(read_numbers, texts):
    for text, pair in zip(texts, read_numbers(texts)[1], strict=True):
        assert all(value is None or (abs(value) < float("inf") and any(map(str.isdigit, text))) for value in pair)


def test_what_only_looks_like_a_number_is_none(read_numbers):
    texts = ["1,23,4", "1.2.3", "12 34", "--5", "(5", "5%%", "1e999", "inf", "0x10", "1_000", "2024-01-31", "5k", "1-2"]
    assert dict(zip(texts, read_numbers(texts)[1], strict=True)) == {text: [None, None] for text in texts}
