"""The backtest's steps that are not SQL."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pd_pipeline.core.database import Connection
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.statements import FURTHER_READS, statements_query
from pd_pipeline.core.steps import Columns, Query, step
from pd_pipeline.pd.sources import method_pds, methods
from pd_pipeline.validation.backtest import cohort as tests
from pd_pipeline.validation.backtest import tables
from pd_pipeline.validation.backtest.cohort import Metric, Record
from pd_pipeline.validation.backtest.settings import BacktestSettings

__all__ = ["backtest_statistics", "benchmarked_statements", "method_pds", "methods"]

_BENCHMARK = "backtest_benchmark"
_IN_SAMPLE = "no green light: the model was built on some of these outcomes"
_RESULTS = {table.name: table for table in tables.TABLES if table is not tables.GRADE_MIGRATIONS}


@step(reads=FURTHER_READS, view=True)
def benchmarked_statements(
    db: Connection,
    settings: Settings,
    options: BacktestSettings,
    statement_versions: Columns,
    input_entity_versions: Columns,
) -> Query:
    """One row per version of a statement, with the ratio that `backtest.benchmark` defines."""
    try:
        ratios = {**settings.ratios, _BENCHMARK: options.benchmark}
        return statements_query(db, ratios, statement_versions, input_entity_versions)
    except InputError as error:
        raise InputError(str(error).replace(f"ratios.{_BENCHMARK}", "backtest.benchmark")) from None


@step(gives=_RESULTS)
def backtest_statistics(
    cohort_groups: pd.DataFrame,
    class_counts: pd.DataFrame,
    grade_migrations: pd.DataFrame,
    obstacles: pd.DataFrame,
    left_out_counts: pd.DataFrame,
    settings: Settings,
    options: BacktestSettings,
) -> dict[str, list[Record]]:
    """The statistics of each cohort, by table."""
    results: dict[str, list[Record]] = {name: [] for name in _RESULTS}
    for _, cohort in cohort_groups.groupby(["month", "method", "horizon_years"]):
        month, method, years = cohort.iloc[0][["month", "method", "horizon_years"]]
        key = {"month": month, "method": method, "horizon_years": int(years)}
        key["cohort_month"] = month - pd.DateOffset(years=int(years))
        obstacle, left_out, classes, migrations = (
            frame[(frame["month"] == month) & (frame["method"] == method)]
            for frame in (obstacles, left_out_counts, class_counts, grade_migrations)
        )
        if len(obstacle):
            rows = [("backtest", Metric("defaults", float("nan"), None, obstacle["obstacle"].iloc[0])._asdict())]
        else:
            rows = list(_rows_of(cohort, list(settings.master_scale), options))
        if years == 1:
            further = [*tests.concentration(cohort, options), *tests.stability(classes, migrations, options)]
            further += [Metric("entities_left_out", count) for count in left_out["entities"]]
            rows += [("backtest", metric._asdict()) for metric in further]
        key["is_in_sample"] = bool(cohort["is_in_sample"].any())
        for table, row in rows:
            if key["is_in_sample"] and row.get("traffic_light") == "green":
                row = row | {"traffic_light": None, "reason": _IN_SAMPLE}
            results[table].append(key | row)
    return results


def _rows_of(cohort: pd.DataFrame, grades: list[str], options: BacktestSettings) -> Iterator[tuple[str, Any]]:
    """Each row that a cohort gives, with the name of its table."""
    overall = tests.power(cohort, options)
    yield "backtest_slices", {"dimension": "all", "slice": "all", **overall}
    for dimension in ("region", "size"):
        for name, part in cohort.groupby(dimension):
            power = overall if len(part) == len(cohort) else tests.power(part, options)
            yield "backtest_slices", {"dimension": dimension, "slice": name, **power}
    yield from (("backtest", metric._asdict()) for metric in tests.power_metrics(cohort, overall, options))
    yield from (("backtest_power_curves", point) for point in tests.power_curve(cohort))
    for tested, prefix in (("pd", ""), ("calibrated_pd", "calibrated_")):
        if cohort[tested].notna().any():
            pooled = tests.groups(cohort, tested)
            yield from (("backtest_groups", row) for row in pooled.assign(tested=tested).to_dict("records"))
            for metric in tests.calibration_metrics(cohort, tested, pooled, options):
                yield "backtest", metric._replace(metric=prefix + metric.metric)._asdict()
    for row in tests.grades(cohort, options).to_dict("records"):
        yield "backtest_grades", row | {"grade": grades[row["position"] - 1]}
