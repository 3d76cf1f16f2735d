"""Putting one source's rows for one month into the inbox, whole or not at all."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from pd_pipeline.core.atomic import replace, scratch
from pd_pipeline.core.errors import InputError, RunError
from pd_pipeline.core.months import add_months, label
from pd_pipeline.core.wording import counted
from pd_pipeline.sources.batches import write_parquet
from pd_pipeline.sources.connections import depends_on_month, query_result
from pd_pipeline.store.store import Store

# No rows in one of these means that the month is not in the database yet. In the others it means that nothing happened.
_NEVER_EMPTY = ("delinquency", "payments", "exposures", "loan_book", "portfolio_balances", "market")


@dataclass(frozen=True)
class Pulled:
    """`rows` is None if the month's file was there already. `text` says what was done."""

    rows: int | None
    text: str


def pull(store: Store, name: str, month: date, again: bool = False) -> Pulled:
    """A month's file that is there is kept, unless it is asked for `again`."""
    project = store.project
    source, schedule = project.settings.sources[name], project.settings.schedule
    if month >= schedule.current_month():
        raise InputError(f"{label(month)} has not ended, so its rows are not complete.")
    target = project.inbox / source.feed / f"{name}_{label(month)}.parquet"
    shown = target.relative_to(project.root).as_posix()
    with store.locks.named(f"pull-{name}"):
        if target.exists() and not again:
            return Pulled(None, f"{name}: {shown} was pulled before, and is kept.")
        try:
            rows = _copy(store, name, month, target)
        except (InputError, RunError) as error:
            raise type(error)(f"Source {name}, {label(month)}: {error} The inbox is as it was.") from None
    if not rows:
        return Pulled(0, f"{name}: {label(month)} has no rows, so no file is written.")
    text = f"{name}: wrote {counted(rows, 'row')} to {shown}."
    if not depends_on_month(source) and month < add_months(schedule.current_month(), -1):
        text += f" The query names no month, so these are today's rows, and may not be those of {label(month)}."
    return Pulled(rows, text)


def _copy(store: Store, name: str, month: date, target: Path) -> int:
    project, source = store.project, store.project.settings.sources[name]
    target.parent.mkdir(parents=True, exist_ok=True)
    # The inbox may be on another disk than the store. A hidden file in it is never read.
    hidden = target.with_name(f".{name}.pulling")
    try:
        with scratch(project.staging) as spare, query_result(source, month, project.root) as (names, batches):
            for repeated in (one for one in names if names.count(one) > 1):
                raise InputError(f"the query gives two columns the name {repeated}.")
            rows = write_parquet(names, batches, hidden, spare)
        if rows:
            replace(hidden, target)
        elif target.exists():
            raise InputError(f"the query now gives no rows. If that is right, delete {target.name}.")
        elif source.feed in _NEVER_EMPTY and source.feed not in project.settings.schedule.optional_feeds:
            raise InputError(
                "the query gives no rows, so the database may not have the month yet. "
                f"If a month without rows is normal, list {source.feed} in optional_feeds under [schedule]."
            )
    finally:
        hidden.unlink(missing_ok=True)
    return rows
