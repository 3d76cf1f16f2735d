"""Finding which published rows a run is about to change."""

from collections.abc import Iterator, Mapping

from pd_pipeline.core.database import Connection, identifier, read_sql
from pd_pipeline.core.schema import Table
from pd_pipeline.store.history import Row
from pd_pipeline.store.records import MonthResult
from pd_pipeline.store.store import Store


def what_changed(before: Mapping[str, str], after: Mapping[str, str]) -> str:
    """Name the parts in which two results' bases differ."""
    return ", ".join(name for name in {**before, **after} if before.get(name) != after.get(name))


def restatements(
    db: Connection, store: Store, table: Table, pairs: list[tuple[MonthResult, MonthResult | None]]
) -> Iterator[Row]:
    """Compare a table in pairs of a published month and what replaces it, which is None for a month withdrawn."""
    key = ", ".join(f"{identifier(name)} := {identifier(name)}" for name in table.key)
    everything = ", ".join(map(identifier, table.names))
    sides = {"rows_before": [old for old, _ in pairs], "rows_after": [new for _, new in pairs if new]}
    for view, results in sides.items():
        db.execute(
            f"create or replace temp view {view} as select month, struct_pack({key}) as row_key, "
            f"hash({everything}) as row_hash from ({store.rows(table, results, this_release=False)})"
        )
    causes = {old.month: what_changed(old.basis, new.basis) if new else "withdrawn" for old, new in pairs}
    for month, added, removed, changed, keys in db.execute(read_sql("warehouse/restatements")).fetchall():
        yield {
            "month": month,
            "stage": pairs[0][0].stage,
            "table_name": table.name,
            "cause": causes[month],
            "rows_added": added,
            "rows_removed": removed,
            "rows_changed": changed,
            "keys": keys,
        }
