"""Summing up stored rows, so that later runs need not read them to know what has changed."""

from collections.abc import Iterable, Mapping

from pd_pipeline.core.database import Connection, identifier, literal
from pd_pipeline.feeds.records import Profile
from pd_pipeline.feeds.tables.feed import Feed

# The number of rows and the sum of their hashes, by the month in which they become known.
Totals = dict[str, tuple[int, int]]


def row_hash(declared: Iterable[str], further: Iterable[str]) -> str:
    """It depends on a row's values alone: not on its file, or on further columns that it leaves empty."""
    cells = [f"if({identifier(name)} is null, 0, hash({literal(name)}, {identifier(name)}) >> 16)" for name in further]
    values = ["nullif(amount_paid, 0)" if name == "amount_paid" else identifier(name) for name in declared]
    return f"hash(hash({', '.join(values)}, ({' + '.join(['0', *cells])})::ubigint))"


def profile(db: Connection, feed: Feed, rows: str, further: Mapping[str, str]) -> Profile:
    listed = ", ".join(feed.dates) or "null::date"
    known, key_date, last = f"least({listed})", feed.dates[0] if feed.dates else "null::date", f"greatest({listed})"
    if "valid_from" in feed.key:
        key_date = "coalesce(valid_from, date '0001-01-01')"
    if "extract_date" in feed.names:
        known = f"coalesce(if(amount_paid != 0, paid_date, null), {known})"  # A receipt is known once it is paid.
        # A snapshot is known on its extract date, and knows of nothing later.
        known, key_date, last = (f"coalesce(extract_date, {day})" for day in (known, key_date, last))
    months = db.execute(
        f"""select coalesce(strftime(day, '%Y-%m'), ''), sum(n), sum(digest),
            min(first_key), max(last_key), min(first_date), max(last_date)
        from (
            select {known} as day, min(least({listed}, {known})) as first_date,
                count(*) as n, sum({row_hash(feed.names, further)}) as digest,
                min({key_date}) as first_key, max({key_date}) as last_key, max({last}) as last_date
            from {rows} group by all having n > 0
        ) group by all order by 1"""
    ).fetchall()
    dated = [month for month in months if month[0]]
    keyed = [month for month in months if month[3]]
    return Profile(
        columns=dict(further),
        months={month[0]: (month[1], month[2]) for month in months},
        key_dates=(min(month[3] for month in keyed), max(month[4] for month in keyed)) if keyed else None,
        dates=(min(month[5] for month in dated), max(month[6] for month in dated)) if dated else None,
    )
