"""Showing the outcome of the suites as asset checks."""

from collections.abc import Sequence
from datetime import date

import dagster as dg

from pd_pipeline.feeds.problems import describe
from pd_pipeline.feeds.records import Check

SUITE = "great_expectations_suite"


def suite_spec(asset: dg.AssetKey, partitions: dg.MonthlyPartitionsDefinition | None = None) -> dg.AssetCheckSpec:
    return dg.AssetCheckSpec(
        SUITE,
        asset=asset,
        blocking=True,
        partitions_def=partitions,
        description="The packaged suite and the project's own. An error stops the run; a warning does not.",
    )


def evaluation(
    asset: dg.AssetKey, checks: Sequence[Check], blocked: bool, month: date | None = None
) -> dg.AssetCheckEvaluation:
    """One month's or one feed's outcome. An `AssetCheckResult` could not name its month in a run of several."""
    failed = [check for check in checks if not check.passed]
    return dg.AssetCheckEvaluation(
        asset_key=asset,
        check_name=SUITE,
        passed=not failed and not blocked,
        severity=dg.AssetCheckSeverity.ERROR if blocked or not failed else dg.AssetCheckSeverity.WARN,
        description=describe(failed) if failed else None,
        metadata={"checks": len(checks), "failed": len(failed)},
        blocking=True,
        partition=str(month) if month else None,
    )


def checked(asset: dg.AssetKey) -> dg.Output[None]:
    """The output on which Dagster makes the steps after a blocking check wait."""
    return dg.Output(None, output_name=suite_spec(asset).get_python_identifier())
