"""Warnings where the feeds about loans disagree with each other or with the settings."""

from collections.abc import Iterator, Mapping
from datetime import timedelta

from pd_pipeline.core.database import Connection, read_sql, scalar
from pd_pipeline.core.errors import suggestion
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.settings.base import Section
from pd_pipeline.core.wording import amount, counted, folded
from pd_pipeline.feeds.checks.problems import warning, with_rows
from pd_pipeline.feeds.checks.tapes import BOOK_DATES
from pd_pipeline.feeds.dating import DATED_FEEDS
from pd_pipeline.feeds.records import Check, FeedLoad

# By its query: the feed that a check is about, its column and what it says.
_CHECKS = {
    "feeds/loans/before_start": ("facilities", "start_date", "the loan is on a tape before it starts"),
    "feeds/loans/terms_too_late": (
        "facilities",
        "valid_from",
        "the loan has no terms in its first months, since a row never holds before its date. Add an earlier or an "
        "undated row",
    ),
    "feeds/loans/excess_write_offs": (
        "facility_events",
        "amount",
        "more is written off than was owed, so only the balance counts",
    ),
    "feeds/loans/overrides_without_a_month": (
        "overrides",
        "until_date",
        "the override covers no month's end, so it changes nothing",
    ),
}
# A new loan may have no row in `payments` until its first instalment.
_FIRST_INSTALMENT = timedelta(days=100)


def loan_checks(db: Connection, loads: Mapping[str, FeedLoad], settings: Settings) -> Iterator[Check]:
    for path, (feed, column, cause) in _CHECKS.items():
        if loads[feed].parts:
            yield with_rows(db, warning(feed, None, path.rpartition("/")[2], cause, column), read_sql(path))
    if book := [feed for feed in BOOK_DATES if loads[feed].parts]:
        yield from _lone_facilities(db, loads, book)
    yield from _unused_types(db, loads, settings)


def _lone_facilities(db: Connection, loads: Mapping[str, FeedLoad], book: list[str]) -> Iterator[Check]:
    """The files are searched only for the facilities that the other feeds do not know."""
    days = [day for feed in book for day in (loads[feed].first_date, loads[feed].last_date) if day]
    has_tape = "delinquency" in book
    dates = {"first_date": min(days), "expected_by": max(days) - _FIRST_INSTALMENT * ("payments" in book)}
    db.execute(f"create temp table lone as {read_sql('feeds/loans/lone_facilities')}", dates)
    sides = {side for (side,) in db.execute("select distinct side from lone").fetchall()}
    others = [feed.name for feed in DATED_FEEDS if "facility_id" in feed.names and feed.name not in BOOK_DATES]
    for feed in (feed for feed in ["facilities", *book, *others] if loads[feed].parts):
        check, side = warning(feed, None, "known_facility", "", "facility_id"), "book" if feed in BOOK_DATES else feed
        if side not in sides:
            yield check.model_copy(update={"passed": True})
            continue
        day = BOOK_DATES.get(feed, "source_line")
        size = "amount_outstanding" if feed in BOOK_DATES else "amount" if feed == "facilities" else "null::double"
        db.execute(
            f"""create or replace temp table lone_rows as
            select source_file, source_line, detail, {size} as size
            from input.{feed} join lone using (entity_id, facility_id) where side = '{side}'
            qualify row_number() over (partition by entity_id, facility_id order by {day} desc, source_file) = 1"""
        )
        count, total = db.execute("select count(*), sum(size) from lone_rows").fetchall()[0]
        loans = counted(count, "loan") + ("" if total is None else f", of {amount(total)} in all,")
        check.cause = f"{loans} {'is' if count == 1 else 'are'} " + {
            "book": "missing from facilities, and so without terms",
            "facilities": "on no tape, and so no exposure" if has_tape else "in no other feed, and so owed in full",
        }.get(side, "in no other feed")
        yield with_rows(db, check, "from lone_rows")


def named_types(settings: Settings) -> dict[str, list[str]]:
    """The facility types that each key of pd.toml names."""
    return {
        f"{name}.{key}": list(value)
        for name, section in settings
        if isinstance(section, Section)
        for key, value in section
        if key in section.model_fields_set and key.endswith(("facility_types", "amortising_types", "_by_type"))
    }


def _unused_types(db: Connection, loads: Mapping[str, FeedLoad], settings: Settings) -> Iterator[Check]:
    feeds = [feed for feed in ["facilities", *BOOK_DATES] if loads[feed].parts]
    if feeds and (named := named_types(settings)):
        listed = " union ".join(f"select distinct facility_type from input.{feed}" for feed in feeds)
        known = scalar(db, f"select list(facility_type) from ({listed}) where facility_type is not null") or []
        for key, names in named.items():
            for name in (name for name in names if folded(name) not in map(folded, known)):
                cause = f"{key} names the facility type {name!r}, which no loan has.{suggestion(name, known)}"
                yield warning("pd.toml", None, "known_facility_type", cause)
