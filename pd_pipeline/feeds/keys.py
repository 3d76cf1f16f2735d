"""Rows of one file that share a key."""

from pd_pipeline.core.database import Connection, identifier, scalar
from pd_pipeline.feeds.tables import PAYMENTS, Feed

_RECEIPT = ("amount_paid", "amount_outstanding")


def settle_keys(db: Connection, feed: Feed, columns: list[str]) -> str:
    """Add disagreeing rows to `faults` and repeated ones to `set_aside`. Return a query for the rows that load."""
    key, everything = (", ".join(map(identifier, names)) for names in (feed.key, columns))
    valid = "from typed anti join faults using (line)" if scalar(db, "select count(*) from faults") else "from typed"
    if not scalar(db, f"select count(*) - count(distinct hash({key})) {valid}"):
        return valid
    agreed = everything
    if feed is PAYMENTS:
        instalment = ", ".join(identifier(name) for name in columns if name not in _RECEIPT)
        agreed = f"{instalment}, if(paid_date is null, [{', '.join(_RECEIPT)}], null)"
    db.execute(
        f"""create or replace table shared_keys as
        select *,
            min(line) over (partition by {everything}) as first_copy,
            count(distinct row({agreed})) over same_key > 1 as disagrees,
            min(line) over same_key as first_line,
            max(line) over same_key as last_line
        from ({valid})
        where hash({key}) in (select hash({key}) {valid} group by all having count(*) > 1)
        window same_key as (partition by {key})"""
    )
    db.execute(
        f"""insert into faults
        select line, 'unique_key', ?, concat_ws(', ', {key}),
            'another row has this key and other values: line ' || if(line = first_line, last_line, first_line)
        from shared_keys where disagrees""",
        [", ".join(feed.key)],
    )
    db.execute(
        "insert into set_aside select line, 'duplicate', 'the same as line ' || first_copy "
        "from shared_keys where not disagrees and line <> first_copy"
    )
    # What is left under one key is either one row, or one day's receipts. They add up, and leave the lowest balance.
    merged = {"amount_paid": "fsum(amount_paid order by amount_paid)"} if feed is PAYMENTS else {}
    values = ", ".join(f"{merged.get(name, f'min({identifier(name)})')} as {identifier(name)}" for name in columns)
    return f"""{valid} anti join shared_keys using (line) union all by name
        select min(line) as line, {values} from shared_keys where not disagrees and line = first_copy
        group by {", ".join(f"shared_keys.{name}" for name in feed.key)}"""
