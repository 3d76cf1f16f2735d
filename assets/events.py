"""What Dagster is told about each month, so that its colours say what our fingerprints say.

A run covers many months, and Dagster's own results would give them all one data version. So each month gets a
materialisation of its own. A month is unsynced exactly when `fingerprint/<stage>` has changed for it since it ran.
That asset is observed whenever inputs, settings or code give the month another fingerprint.
"""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import Any

import dagster as dg

from pd_pipeline import __version__
from pd_pipeline.engine.plan import Plan

WAREHOUSE = dg.AssetKey("warehouse")
# A feed has no months, so a version of its own would make every month unsynced at any new row. It keeps the one that
# Dagster assumes for an asset without a version, and its rows count through the stages' fingerprints.
FEED_VERSION = dg.DataVersion("INITIAL")
_DATA_VERSION = "dagster/data_version"


def feed_key(feed: str) -> dg.AssetKey:
    return dg.AssetKey(["input", feed])


def fingerprint_key(stage: str) -> dg.AssetKey:
    return dg.AssetKey(["fingerprint", stage])


def latest_by_month(fetch: Callable[..., Any], key: dg.AssetKey) -> dict[str, dg.EventLogRecord]:
    """The newest record of each partition. `fetch` is the instance's method for materialisations or observations."""
    latest: dict[str, dg.EventLogRecord] = {}
    page = None
    while not page or page.has_more:
        page = fetch(key, limit=1000, cursor=page and page.cursor)
        for record in page.records:
            if record.partition_key:
                latest.setdefault(record.partition_key, record)
    return latest


def version_of(record: dg.EventLogRecord | None) -> str | None:
    event = record.asset_materialization if record else None
    return (event.tags or {}).get(_DATA_VERSION) if event else None


def observe(instance: dg.DagsterInstance, plan: Plan, stage: str, months: Iterable[date] = ()) -> int:
    """Report each month whose fingerprint is no longer the one that Dagster knows. Return the last report's id.

    A month's first fingerprint needs no report, since its materialisation has it. Dagster takes that for "no version",
    so a month that returns to it is reported without one. `months` are watched even if the stage has not run for them.
    """
    key = fingerprint_key(stage)
    made = latest_by_month(instance.fetch_materializations, dg.AssetKey(stage))
    seen = latest_by_month(instance.fetch_observations, key)
    for month in sorted({*made, *seen, *map(str, months)}):
        if month in seen and (report := seen[month].asset_observation):
            first, known = (report.metadata[name].value for name in ("first fingerprint", "fingerprint"))
        else:
            first = known = version_of(made.get(month))
        if known != (wanted := plan.fingerprint(stage, date.fromisoformat(month))):
            metadata: dict[str, Any] = {"fingerprint": wanted, "first fingerprint": first}
            tags = {} if wanted == first else {_DATA_VERSION: wanted}
            instance.report_runless_asset_event(dg.AssetObservation(key, partition=month, tags=tags, metadata=metadata))
    return max([1, *(record.storage_id for record in instance.fetch_observations(key, limit=1).records)])


def provenance(parents: Iterable[dg.AssetKey], observed: Mapping[dg.AssetKey, int]) -> dict[str, str]:
    """The tags by which Dagster knows what a materialisation was made from: these observations of fingerprints."""
    tags = {"dagster/code_version": __version__, "dagster/data_version_is_user_provided": "true"}
    for key in parents:
        tags[f"dagster/input_data_version/{key.to_user_string()}"] = FEED_VERSION.value
        tags[f"dagster/input_event_pointer/{key.to_user_string()}"] = str(observed.get(key, "NULL"))
    return tags


def materialisation(
    key: dg.AssetKey, month: date, version: str, tags: Mapping[str, str], metadata: Mapping[str, Any]
) -> dg.AssetMaterialization:
    return dg.AssetMaterialization(key, partition=str(month), metadata=metadata, tags={**tags, _DATA_VERSION: version})


def months_not_green(instance: dg.DagsterInstance, partitions: Any, months: Iterable[date]) -> dict[date, bool]:
    """The months that the warehouse's asset does not show as published. True if a run has failed on them."""
    keys = {str(month): month for month in months}
    found = instance.get_status_by_partition(WAREHOUSE, list(keys), partitions) or {}
    states = {month: getattr(found.get(key), "value", None) for key, month in keys.items()}
    return {month: state == "FAILED" for month, state in states.items() if state != "MATERIALIZED"}
