"""Each month of a feed of balances beside the one before. A pair is compared once, and the outcome is kept."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from statistics import median

from pydantic import BaseModel, TypeAdapter

from pd_pipeline.core.atomic import write_text
from pd_pipeline.core.database import Connection, read_sql, scalar
from pd_pipeline.core.fingerprint import code_of, fingerprint
from pd_pipeline.core.months import label, month_end, parse_month
from pd_pipeline.core.project import Project
from pd_pipeline.core.wording import amount
from pd_pipeline.feeds.checks.problems import EXAMPLES, warning, with_rows
from pd_pipeline.feeds.records import Check, FeedLoad
from pd_pipeline.feeds.stored_dating import dating_of
from pd_pipeline.feeds.tables import FEEDS
from pd_pipeline.feeds.views import rows_of

# The date of a row's balance. In `payments`, a month does not list the whole book.
BOOK_DATES = {"delinquency": "as_of_date", "exposures": "as_of_date", "payments": "due_date"}
# A tape is short if so many facilities, and such a share of the book, leave with no word: so many times the usual.
_FEWEST, _SHARE, _TIMES_USUAL = 20, 0.2, 3
_WILD = "a balance jumps about a hundredfold or dwarfs the book, as if its unit or decimal mark were wrong"


class TapeMonth(BaseModel):
    """Of the `facilities` on the tape before, so many are `missing` with no word."""

    feed: str
    month: date
    facilities: int = 0
    missing: int = 0
    missing_balance: float | None = None
    wild_balances: Check

    @property
    def share(self) -> float:
        return self.missing / self.facilities

    @property
    def cause(self) -> str:
        balance = "" if self.missing_balance is None else f", with a balance of {amount(self.missing_balance)},"
        return (
            f"{self.missing:,} of {self.facilities:,} facilities{balance} are missing from {self.feed} in "
            f"{label(self.month)}, and no feed says that they have closed"
        )


_KEPT = TypeAdapter(dict[str, TapeMonth])


def tape_months(db: Connection, project: Project, loads: Mapping[str, FeedLoad]) -> list[TapeMonth]:
    path, kept = project.store / "tapes.json", {}
    with suppress(FileNotFoundError, ValueError):
        kept = _KEPT.validate_json(path.read_bytes())
    words = [loads["facility_events"].digests, dating_of(project, loads).digests["facilities"]]
    found = {}
    for feed in BOOK_DATES:
        months = sorted(loads[feed].digests)
        if feed == "payments" and months:  # A schedule may reach years ahead, with no balances.
            last = scalar(db, "select max(due_date) from input.payments where amount_outstanding is not null")
            months = [month for month in months if last and month <= label(last)]
        for before, month in zip([None, *months], months, strict=False):
            parts = [part for part in loads[feed].parts if {before, month} & part.profile.months.keys()]
            known = [[digest for when, digest in own.items() if when <= month] for own in words]
            key = fingerprint(code_of("pd_pipeline.feeds"), before, month, [part.folder for part in parts], known)
            rows = rows_of(project, FEEDS[feed], parts, {})
            found[key] = kept.get(key) or _compare(db, feed, rows, before, month)
    if found != kept:
        write_text(path, _KEPT.dump_json(found).decode(), project.staging)
    return list(found.values())


def _compare(db: Connection, feed: str, rows: str, before: str | None, month: str) -> TapeMonth:
    day, first = BOOK_DATES[feed], parse_month(month)
    event, limit = (f'"{name}"' if name in FEEDS[feed].names else "null" for name in ("event", "limit"))
    for name, own in (("last_tape", before and parse_month(before)), ("this_tape", first)):
        within = f"{day} between date '{own}' and date '{month_end(own)}'" if own else "false"
        listed = f"""select entity_id, facility_id, {day} as day, amount_outstanding as balance,
                source_file, source_line, {event}::varchar as event, {limit}::double as "limit"
            from ({rows}) where {within}"""
        if scalar(db, f"select min(day) < max(day) from ({listed})"):
            latest = "row_number() over (partition by entity_id, facility_id order by day desc, source_line) = 1"
            db.execute(f"create or replace temp table {name}_rows as from ({listed}) qualify {latest}")
            listed = f"from {name}_rows"
        db.execute(f"create or replace temp view {name} as {listed}")
    check = warning(feed, None, "steady_balances", _WILD, "amount_outstanding")
    tape = TapeMonth(feed=feed, month=first, wild_balances=with_rows(db, check, read_sql("feeds/loans/wild_balances")))
    if feed != "payments":
        exits = db.execute(read_sql("feeds/loans/silent_exits"), {"month_end": month_end(first)})
        tape.facilities, tape.missing, tape.missing_balance = exits.fetchall()[0]
    return tape


def wild_balances(tapes: Sequence[TapeMonth]) -> Iterator[Check]:
    """One check for each feed."""
    for feed in dict.fromkeys(tape.feed for tape in tapes):
        checks = [tape.wild_balances for tape in tapes if tape.feed == feed]
        failed = [check for check in checks if not check.passed]
        examples = [example for check in failed for example in check.examples][-EXAMPLES:]
        rows = sum(check.failing_rows for check in failed)
        yield (failed or checks)[0].model_copy(update={"examples": examples, "failing_rows": rows})


def short_tapes(tapes: Sequence[TapeMonth]) -> list[TapeMonth]:
    """The usual share is the median of the twelve tapes before, or of those after for a feed's second tape."""
    short = []
    for tape in (tape for tape in tapes if tape.missing >= _FEWEST and tape.share >= _SHARE):
        others = [other for other in tapes if other.feed == tape.feed and other.facilities and other is not tape]
        near = [other for other in others if other.month < tape.month][-12:] or others[:12]
        if not near or tape.share >= _TIMES_USUAL * median(other.share for other in near):
            short.append(tape)
    return short
