"""Synthetic lenders for the benchmarks. Each writes one month's files at a time, as a lender would."""

from pathlib import Path

import duckdb

TERM = 48
_MONTH = "(date '2015-01-01' + to_months($month::integer))::date"
# The loans of the month in hand. A third of the customers have two. Each loan has its own risk of falling behind.
_STEP = f"""
create or replace table loans as
with granted as (
    from loans
    union all by name
    select id, $month as granted, 0 as behind, true as is_open from range($first, $last) as new (id)
),
drawn as (
    select id, granted, is_open, behind as before, hash(id, $month) % 100000 / 100000 as luck,
        0.002 * 30 ** (hash(id, 'risk') % 1000 / 1000) as risk
    from granted
)
select id, granted, is_open, before,
    if(is_open and granted < $month and (before > 3 or luck < if(before > 0, 0.55, risk)), before + 1, 0) as behind,
    96 * (20 + hash(id, 'amount') % 380)::integer as amount,
    amount * greatest({TERM} - $month + granted + behind, 0) / {TERM} as owed
from drawn
"""
_KEYS = "'C' || id * 3 // 4 as entity_id, 'F' || id as facility_id"
_MONTHLY = {
    "delinquency": f"""select {_KEYS}, last_day({_MONTH}) as as_of_date, greatest(30 * behind - 12, 0) as days_past_due,
        owed as amount_outstanding from loans where is_open and owed > 0 order by id""",
    "payments": f"""select {_KEYS}, {_MONTH} + 14 as due_date, amount / {TERM} as amount_due,
        if(behind = 0, due_date, null) as paid_date, if(behind = 0, amount_due * (1 + before), null) as amount_paid,
        owed as amount_outstanding from loans where is_open and granted < $month order by id""",
    "facility_events": f"""select {_KEYS}, last_day({_MONTH}) as event_date, 'write_off' as event
        from loans where is_open and behind = 9 order by id""",
}
_LISTS = {
    "facilities": f"""select {_KEYS}, (date '2015-01-15' + to_months(granted::integer))::date as start_date,
        (start_date + to_months({TERM}))::date as maturity_date, amount, 0.09 as interest_rate, 'loan' as facility_type
        from loans order by id""",
    "entities": """select 'C' || id as entity_id, 'retail' as kind, 'region ' || id % 7 as region
        from (select distinct id * 3 // 4 as id from loans) order by id""",
}
# Two facilities for every other customer. 6% of instalments are 31 to 120 days late, and 0.2% are never paid.
_INSTALMENTS = f"""
with drawn as (
    select id, {_MONTH} + (id % 28)::integer as due_date, (hash(id, $month) % 1000)::integer as luck,
        round(100 + hash(id) % 90000 / 100, 2) as amount
    from range($facilities) as facilities (id)
)
select 'C' || id * 2 // 3 as entity_id, 'F' || id as facility_id, due_date,
    if(luck >= 2, due_date + if(luck < 62, 28 + luck * 3 // 2, luck % 7 - 3)::integer, null) as paid_date,
    amount as amount_due, if(luck >= 2, amount, null) as amount_paid
from drawn
"""


def month_name(month: int) -> str:
    return f"{2015 + month // 12}-{month % 12 + 1:02d}"


class Book:
    """`feed` is the one whose rows are the bulk of the book."""

    def __init__(self, project: Path, feed: str, settings: str) -> None:
        self.project, self.feed, self.months, self.db = project, feed, 0, duckdb.connect()
        project.mkdir(parents=True)
        (project / "pd.toml").write_text(f'methods = ["behaviour"]\n{settings}')

    def deliver(self, months: int) -> None:
        for _ in range(months):
            self.write_month()
            self.months += 1

    def write_month(self) -> None:
        raise NotImplementedError

    def write(self, feed: str, name: str, query: str, **values: int) -> None:
        path = self.project / "inbox" / feed / f"{name}.csv"
        path.parent.mkdir(parents=True, exist_ok=True)
        self.db.execute(f"copy ({query}) to $path", values | {"path": str(path)})


class GrowingBook(Book):
    """About `loans` are open at any time. Each month brings new loans and customers, and a fresh list of both."""

    def __init__(self, project: Path, feed: str, loans: int) -> None:
        super().__init__(project, feed, '[provisions]\namortising_types = ["loan"]\n')
        self.loans = loans
        self.db.execute(
            f"""create table loans as
            select id, -1 - id % {TERM - 1} as granted, 0 as behind, true as is_open from range({loans}) as old (id)"""
        )

    def write_month(self) -> None:
        first = self.loans + self.months * (self.loans // TERM)
        self.db.execute(_STEP, {"month": self.months, "first": first, "last": first + self.loans // TERM})
        for feed in (self.feed, "facility_events"):
            self.write(feed, month_name(self.months), _MONTHLY[feed], month=self.months)
        for feed, query in _LISTS.items():
            self.write(feed, feed, query)
        self.db.execute("update loans set is_open = false where behind = 9 or owed = 0")


class Instalments(Book):
    """The same facilities in every month, with no balances. 36 months of 278,000 are ten million instalments."""

    def __init__(self, project: Path, facilities: int) -> None:
        super().__init__(project, "payments", "")
        self.facilities = facilities

    def write_month(self) -> None:
        self.write("payments", month_name(self.months), _INSTALMENTS, month=self.months, facilities=self.facilities)
