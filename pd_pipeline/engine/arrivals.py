"""Which feeds come every month, and for which months their rows are missing.

A month is incomplete if a feed has no rows for it after several months in a row with rows. Feeds of events, such as
defaults, are never missing: a month without a default is simply a good month.
"""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from pydantic import BaseModel

from pd_pipeline.core.database import identifier
from pd_pipeline.core.months import add_months
from pd_pipeline.engine.inputs import Inputs
from pd_pipeline.feeds.tables import FEEDS

# Each month's rows give the whole state again.
_SNAPSHOTS = {
    "delinquency": "as_of_date",
    "exposures": "as_of_date",
    "loan_book": "as_of_date",
    "portfolio_balances": "as_of_date",
    "market": "date",
}
# The months in a row after which a feed is expected. A small ledger in one file may just have no more instalments,
# so it needs more.
_IN_A_ROW, _LONG_ROW = 3, 6
# With fewer receipts a month, a month without any may mean that nobody paid.
_MANY_RECEIPTS = 10


class Deliveries(BaseModel):
    """The rows of a feed per month. A month is expected after `needs` months in a row with `least` rows or more.

    No rows are expected yet up to the month `excused_until`. If they are not `firm`, other dates in the feed may
    reach further, and a month that they reach is held back only when somebody asks for it by name. A feed
    `has_stopped` if others have gone on for over a year without it; its months are marked, but they do not wait.
    """

    feed: str
    column: str
    rows: dict[date, int]
    last_date: date
    needs: int = _IN_A_ROW
    least: int = 1
    firm: bool = True
    excused_until: date = date.min
    has_stopped: bool = False

    def lacks(self, month: date) -> bool:
        latest = max((known for known in self.rows if known <= month), default=month)
        if latest == month or self.last_date < month <= self.excused_until:
            return False
        return all(self.rows.get(add_months(latest, -back), 0) >= self.least for back in range(self.needs))

    def is_late(self, month: date) -> bool:
        """Lacking, and not just a gap in the past."""
        return month > self.last_date and not self.has_stopped and self.lacks(month)

    @property
    def cause(self) -> str:
        return f"{self.feed} has come every month, but its last {self.column} is {self.last_date}"

    @property
    def is_monthly(self) -> bool:
        return self.lacks(date.max)


def deliveries_of(inputs: Inputs, feeds: Iterable[str]) -> list[Deliveries]:
    settings = inputs.store.project.settings
    wanted = {feed for feed in feeds if inputs.loads[feed].last_date} - set(settings.schedule.optional_feeds)
    deliveries: list[Deliveries] = []
    with inputs.connect() as db:

        def count(feed: str, column: str, **terms: object) -> Iterator[Deliveries]:
            day = identifier(column)
            by_day = f"select {day} as day, count(*) as n from input.{feed} where {day} is not null group by all"
            rows = db.execute(
                f"select date_trunc('month', day)::date, sum(n), max(day) from ({by_day}) group by all order by 1"
            ).fetchall()
            if rows:
                counts = {month: n for month, n, _ in rows}
                yield Deliveries.model_validate(
                    {"feed": feed, "column": column, "rows": counts, "last_date": rows[-1][2], **terms}
                )

        for feed in sorted(wanted):
            in_many_files = len(inputs.loads[feed].files) >= _IN_A_ROW
            needs = _IN_A_ROW if in_many_files else _LONG_ROW
            if feed in _SNAPSHOTS:
                deliveries += count(feed, _SNAPSHOTS[feed])
            elif feed == "receipts":
                deliveries += count(feed, "paid_date", needs=needs, least=1 if in_many_files else _MANY_RECEIPTS)
            elif feed == "payments":
                deliveries += count(feed, "extract_date")
                deliveries += count(feed, "due_date", needs=needs, firm=False)
                # A schedule lists instalments ahead, so only its receipts show that a month's extract has come.
                deliveries += count(feed, "paid_date", needs=needs, least=_MANY_RECEIPTS)
            elif feed == "statements":
                for monthly in count(feed, "statement_date", needs=_LONG_ROW):
                    # Quarterly statements with other year ends fall in every month, but few of them do.
                    monthly.least = max(list(monthly.rows.values())[-_LONG_ROW:]) // 2 + 1
                    known = monthly.last_date + timedelta(settings.statement_lag_days)
                    monthly.excused_until = max(known, inputs.loads[feed].last_date or known)
                    deliveries.append(monthly)
    # The due dates of payments may lie years ahead.
    reached = [load.last_date for feed, load in inputs.loads.items() if FEEDS[feed].sets_months and feed != "payments"]
    for monthly in deliveries:
        monthly.has_stopped = any(day and day > monthly.last_date + timedelta(366) for day in reached)
    return deliveries
