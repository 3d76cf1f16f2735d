"""What Dagster is told about each month, so that its colours say what our fingerprints say.

A run covers many months, and Dagster's own results would give them all one data version and one outcome. So each month
gets events of its own. A month is unsynced exactly when `fingerprint/<stage>` has changed for it since it ran. That
asset is observed whenever inputs, settings or code give the month another fingerprint.
"""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from typing import Any

import dagster as dg

from pd_pipeline import __version__
from pd_pipeline.engine.plan import Plan
from pd_pipeline.feeds.checks.problems import describe
from pd_pipeline.feeds.records import Check

SUITE = "great_expectations_suite"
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


def suite_spec(asset: dg.AssetKey, partitions: dg.MonthlyPartitionsDefinition | None = None) -> dg.AssetCheckSpec:
    return dg.AssetCheckSpec(
        SUITE,
        asset=asset,
        blocking=True,
        partitions_def=partitions,
        description="The packaged suite and the project's own. What has an error is not published; a warning is.",
    )


def outcome(checks: Sequence[Check], blocked: bool) -> dict[str, Any]:
    failed = [check for check in checks if not check.passed]
    return {
        "passed": not failed and not blocked,
        "severity": dg.AssetCheckSeverity.ERROR if blocked or not failed else dg.AssetCheckSeverity.WARN,
        "description": describe(failed) if failed else None,
        "metadata": {"checks": len(checks), "failed": len(failed)},
    }


def evaluation(
    asset: dg.AssetKey, month: date, checks: Sequence[Check], blocked: bool, record: dg.EventLogRecord | None
) -> dg.AssetCheckEvaluation:
    """One month's outcome, tied to that month's materialisation. A failed month is held back by the warehouse."""
    # Dagster takes this argument but does not export its class, so it is built from its stored form.
    target: Any = record and dg.deserialize_value(
        json.dumps(
            {
                "__class__": "AssetCheckEvaluationTargetMaterializationData",
                "storage_id": record.storage_id,
                "run_id": record.run_id,
                "timestamp": record.timestamp,
            }
        )
    )
    return dg.AssetCheckEvaluation(
        asset, SUITE, partition=str(month), target_materialization_data=target, **outcome(checks, blocked)
    )
