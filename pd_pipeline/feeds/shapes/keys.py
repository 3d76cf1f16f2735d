"""Rows of one file that share a key: duplicates, rows that disagree, and the receipts and parts of an instalment."""

from pd_pipeline.core.database import Connection, identifier, read_sql, scalar
from pd_pipeline.core.settings.feeds import FileSettings
from pd_pipeline.feeds.formats.cell_table import OTHER_CELLS
from pd_pipeline.feeds.tables.feed import Feed
from pd_pipeline.feeds.tables.loans import PAYMENTS, RECEIPTS

# A credit note is a row of its own, also on the due date of an invoice.
IS_CREDIT = "amount_due < 0"
INSTALMENT = f"entity_id, facility_id, due_date, extract_date, {IS_CREDIT}"


def settle_keys(db: Connection, feed: Feed, settings: FileSettings, columns: list[str]) -> str:
    """Add disagreeing rows to `faults` and repeated ones to `set_aside`. Return a query for the rows that load.

    The rows that share a key, or an instalment, are in the table `shared_keys`.
    """
    key = INSTALMENT if feed is PAYMENTS else ", ".join(map(identifier, feed.key))
    valid = "from typed anti join faults using (line)" if scalar(db, "select count(*) from faults") else "from typed"
    db.execute(
        f"create table shared_keys as {valid} "
        f"where hash({key}) in (select hash({key}) {valid} group by all having count(*) > 1)"
    )
    if not scalar(db, "select count(*) from shared_keys"):
        return valid
    if feed is PAYMENTS:
        db.execute(f"create table judged as {read_sql('feeds/judged_instalments')}", {"parts": settings.add_up_parts})
        merged = f"from ({read_sql('feeds/merged_receipts')})"
    else:
        everything = ", ".join([*map(identifier, columns), *[OTHER_CELLS] * (feed is RECEIPTS)])
        db.execute(
            f"""create table judged as
            select *, min(line) over (partition by {everything}) as first_copy, false as other_amount_due,
                count(distinct row({", ".join(map(identifier, columns))})) over same_key > 1 as disagrees,
                if(line = min(line) over same_key, max(line) over same_key, min(line) over same_key) as rival,
                {OTHER_CELLS} <> arg_min({OTHER_CELLS}, line) over same_key
                    and {feed is not RECEIPTS} as differs_elsewhere
            from shared_keys window same_key as (partition by {key})"""
        )
        merged = "from judged where not disagrees and line = first_copy"
    if not scalar(db, "select count(*) from judged"):
        return valid
    key = ", ".join(name for name in feed.key if name != "extract_date")
    db.execute(
        f"""insert into faults
        select line, 'unique_key', $key, concat_ws(', ', {key}),
            'another row has this key and other values: ' || place(rival)
        from judged where disagrees and not other_amount_due""",
        {"key": key},
    )
    if feed is PAYMENTS:
        db.execute(
            """insert into faults
            select line, 'one_amount_due', 'amount_due', amount_due,
                'another row of this instalment has another amount due. '
                || 'If the rows are its parts, set add_up_parts = true: ' || place(rival)
            from judged where other_amount_due"""
        )
    db.execute(
        """insert into set_aside
        select line, 'duplicate',
            if(differs_elsewhere, 'the same in the columns read as ', 'the same as ') || place(first_copy)
        from judged where not (disagrees or other_amount_due) and line <> first_copy"""
    )
    selected = ", ".join(["line", *map(identifier, columns)])
    return f"select {selected} {valid} anti join judged using (line) union all select {selected} {merged}"
