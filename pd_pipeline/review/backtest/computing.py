"""Gathering each month's cohorts and testing them."""

from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pandas as pd

from pd_pipeline.core.errors import InputError
from pd_pipeline.core.months import add_months
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.statistics.calibration import stability_index
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.review.backtest import cohort as tests
from pd_pipeline.review.backtest import tables
from pd_pipeline.review.backtest.cohort import Metric, Record
from pd_pipeline.review.backtest.lights import low_is_good
from pd_pipeline.review.backtest.settings import BacktestSettings
from pd_pipeline.review.summary.outcomes import NO_DEFAULTS, create_outcomes, create_scores, first_known_default

_BENCHMARK = "backtest_benchmark"
_TABLES = [table for table in tables.TABLES if table is not tables.GRADE_MIGRATIONS]


def compute(workspace: Workspace) -> None:
    _gather(workspace)
    believed_from = first_known_default(workspace)
    groups = workspace.frame("backtest/cohort_groups")
    with ThreadPoolExecutor(1) as beside:  # DuckDB counts the moves while Python tests the cohorts.
        moves = beside.submit(_count_moves, workspace)
        tested = list(_test_cohorts(groups, believed_from, workspace.settings))
    classes, migrations = moves.result()
    records: dict[str, list[Record]] = defaultdict(list)
    for key, found in tested:
        if key["horizon_years"] == 1:
            ended, method = pd.Timestamp(key["month"]), key["method"]
            own = [frame[(frame["month"] == ended) & (frame["method"] == method)] for frame in (classes, migrations)]
            found[tables.BACKTEST.name] += [
                metric._asdict() for metric in _stability(own[0], own[1], workspace.settings)
            ]
        for name, rows in found.items():
            records[name] += [key | row for row in rows]
    for table in _TABLES:
        workspace.put_records(table, records[table.name])


def _count_moves(workspace: Workspace) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Make the table `grade_migrations`. Return the counts per class, and that table."""
    workspace.create("backtest/grade_migrations")
    classes = workspace.frame("backtest/class_counts")
    return classes, workspace.db.execute(f"from {tables.GRADE_MIGRATIONS.name} order by all").df()


def _test_cohorts(
    groups: pd.DataFrame, believed_from: date, settings: Settings
) -> Iterator[tuple[Record, dict[str, list[Record]]]]:
    """Each cohort's key, and its rows by table."""
    for _, cohort in groups.groupby(["month", "method", "horizon_years"]):
        ended, method, years = (cohort[name].iloc[0] for name in ("month", "method", "horizon_years"))
        month: date = ended.date()
        key = {
            "month": month,
            "method": method,
            "horizon_years": int(years),
            "cohort_month": add_months(month, -12 * int(years)),
        }
        if method != "behaviour" and month < believed_from:
            yield key, {tables.BACKTEST.name: [Metric("defaults", float("nan"), None, NO_DEFAULTS)._asdict()]}
        else:
            yield key, _test(cohort, settings)


def _gather(workspace: Workspace) -> None:
    """Make the view `cohorts`, and what the other queries need."""
    year_ago = [add_months(month, -12) for month in workspace.months]
    five_years_ago = [add_months(month, -60) for month in workspace.months]
    create_scores(workspace, [*year_ago, *workspace.months])
    create_outcomes(workspace, year_ago)
    workspace.view_results("summary", "pd_summary", [*year_ago, *workspace.months])
    workspace.view_results("edf", "edf", [*five_years_ago, *year_ago, *workspace.months])
    # EDF publishes its own benchmark, region and size, which spares a project of EDF alone the statements.
    if not set(workspace.history.methods) - {"edf", "repayment"}:
        workspace.db.execute("create or replace view input.statement_versions as from input.statements limit 0")
    try:
        workspace.create_statements(last={_BENCHMARK: workspace.settings.section(BacktestSettings).benchmark})
    except InputError as error:
        raise InputError(str(error).replace(f"ratios.{_BENCHMARK}", "backtest.benchmark")) from None
    workspace.create("backtest/profiles")
    workspace.view("backtest/cohorts")


def _records(frame: pd.DataFrame) -> list[Record]:
    return [{str(name): value for name, value in row.items()} for row in frame.to_dict("records")]


def _test(cohort: pd.DataFrame, settings: Settings) -> dict[str, list[Record]]:
    options = settings.section(BacktestSettings)
    overall = tests.power(cohort, options)
    slices = [{"dimension": "all", "slice": "all", **overall}]
    for dimension in ("region", "size"):
        slices += [
            {"dimension": dimension, "slice": name, **tests.power(part, options)}
            for name, part in cohort.groupby(dimension)
        ]
    metrics = list(tests.power_metrics(cohort, overall, options))
    groups: list[Record] = []
    for tested, prefix in (("pd", ""), ("calibrated_pd", "calibrated_")):
        if cohort[tested].notna().any():
            pooled = tests.groups(cohort, tested)
            groups += _records(pooled.assign(tested=tested))
            found = tests.calibration_metrics(cohort, tested, pooled, options)
            metrics += [metric._replace(metric=prefix + metric.metric) for metric in found]
    names = list(settings.master_scale)
    return {
        tables.BACKTEST.name: [metric._asdict() for metric in metrics],
        tables.BACKTEST_SLICES.name: slices,
        tables.BACKTEST_GROUPS.name: groups,
        tables.BACKTEST_GRADES.name: [
            row | {"grade": names[row["position"] - 1]} for row in _records(tests.grades(cohort, options))
        ],
        tables.BACKTEST_POWER_CURVES.name: tests.power_curve(cohort),
    }


def _stability(classes: pd.DataFrame, migrations: pd.DataFrame, settings: Settings) -> Iterator[Metric]:
    before, after = (classes[name].to_numpy(dtype=float) for name in ("entities_before", "entities_after"))
    if before.sum() and after.sum():
        index = stability_index(before, after)
        yield Metric(
            "population_stability", index, low_is_good(index, settings.section(BacktestSettings).stability_limits)
        )
    if graded := migrations["entities"][migrations["notches"].notna()].sum():
        notches = migrations["notches"].astype(float)
        yield Metric("downgraded_share", migrations["entities"][notches > 0].sum() / graded)
        yield Metric("upgraded_share", migrations["entities"][notches < 0].sum() / graded)
        far = migrations["entities"][notches.abs() > 2].sum() / graded
        yield Metric(
            "large_migration_share", far, low_is_good(far, settings.section(BacktestSettings).migration_limits)
        )
