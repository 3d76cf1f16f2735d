"""Summing up stored rows, so that later runs need not read them to know what has changed."""

from collections.abc import Mapping

from pd_pipeline.core.database import Connection, identifier, literal
from pd_pipeline.feeds.records import Profile
from pd_pipeline.feeds.tables.feed import Feed


def profile(db: Connection, feed: Feed, rows: str, further: Mapping[str, str]) -> Profile:
    """The hashes depend on the rows' values alone: not on their order, files, or columns that they leave empty."""
    cells = [f"if({identifier(name)} is null, 0, hash({literal(name)}, {identifier(name)}) >> 16)" for name in further]
    row_hash = f"hash(hash({', '.join(map(identifier, feed.names))}, ({' + '.join(['0', *cells])})::ubigint))"
    listed = ", ".join(feed.dates) or "null::date"
    known, key_date, last = f"least({listed})", feed.dates[0] if feed.dates else "null::date", f"greatest({listed})"
    if "extract_date" in feed.names:  # A snapshot is known on its extract date, and knows of nothing later.
        known, key_date, last = (f"coalesce(extract_date, {day})" for day in (known, key_date, last))
    months = db.execute(
        f"""select coalesce(strftime(day, '%Y-%m'), ''), sum(n), sum(digest),
            min(first_key), max(last_key), min(first_date), max(last_date)
        from (
            select {known} as day, min(least({listed}, {known})) as first_date,
                count(*) as n, sum({row_hash}) as digest,
                min({key_date}) as first_key, max({key_date}) as last_key, max({last}) as last_date
            from {rows} group by all having n > 0
        ) group by all order by 1"""
    ).fetchall()
    dated = [month for month in months if month[0]]
    return Profile(
        columns=dict(further),
        months={month[0]: (month[1], month[2]) for month in months},
        key_dates=(min(month[3] for month in dated), max(month[4] for month in dated)) if dated else None,
        dates=(min(month[5] for month in dated), max(month[6] for month in dated)) if dated else None,
    )
