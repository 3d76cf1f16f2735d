"""The backtest's steps that are not SQL."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from pd_pipeline.core.database import Connection
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.statements import FURTHER_READS, statements_query
from pd_pipeline.core.steps import Columns, Query, fit_step, step
from pd_pipeline.pd.sources import method_pds, methods
from pd_pipeline.validation.backtest import cohort as tests
from pd_pipeline.validation.backtest import tables
from pd_pipeline.validation.backtest.cohort import Metric, Record
from pd_pipeline.validation.backtest.settings import BacktestSettings

__all__ = ["method_pds", "methods"]

_BENCHMARK = "backtest_benchmark"
_IN_SAMPLE = "no green light: the model was built on some of these outcomes"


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


@dataclass(frozen=True)
class Cohort:
    """The rows of `cohort_groups` with one `key`. It has its `power`, unless an `obstacle` forbids any test."""

    key: Record
    groups: pd.DataFrame
    obstacle: str | None
    power: Record

    def row(self, values: Record) -> Record:
        withheld = self.key["is_in_sample"] and values.get("traffic_light") == "green"
        return self.key | values | ({"traffic_light": None, "reason": _IN_SAMPLE} if withheld else {})

    def own(self, rows: pd.DataFrame) -> pd.DataFrame:
        own: pd.DataFrame = rows[(rows["month"] == self.key["month"]) & (rows["method"] == self.key["method"])]
        return own

    @cached_property
    def pooled(self) -> dict[str, pd.DataFrame]:
        """For each kind of PD that is tested, its groups of like PDs."""
        names = [] if self.obstacle else [name for name in ("pd", "calibrated_pd") if self.groups[name].notna().any()]
        return {name: tests.groups(self.groups, name) for name in names}


@fit_step
def judged_cohorts(cohort_groups: pd.DataFrame, obstacles: pd.DataFrame, options: BacktestSettings) -> list[Cohort]:
    """One cohort per month, method and horizon."""
    causes, found = obstacles.set_index(["month", "method"])["obstacle"].to_dict(), []
    for _, groups in cohort_groups.groupby(["month", "method", "horizon_years"]):
        month, method, years = groups.iloc[0][["month", "method", "horizon_years"]]
        key = {"month": month, "method": method, "horizon_years": int(years)}
        key |= {
            "cohort_month": month - pd.DateOffset(years=int(years)),
            "is_in_sample": bool(groups["is_in_sample"].any()),
        }
        obstacle = causes.get((month, method))
        found.append(Cohort(key, groups, obstacle, {} if obstacle else tests.power(groups, options)))
    return found


def _testable(cohorts: list[Cohort]) -> list[Cohort]:
    return [cohort for cohort in cohorts if not cohort.obstacle]


@step(tables.BACKTEST)
def backtest(
    judged_cohorts: list[Cohort],
    class_counts: pd.DataFrame,
    grade_migrations: pd.DataFrame,
    left_out_counts: pd.DataFrame,
    options: BacktestSettings,
) -> Iterator[Record]:
    """One row per cohort and metric."""
    for cohort in judged_cohorts:
        if cohort.obstacle:
            metrics = [Metric("defaults", float("nan"), None, cohort.obstacle)]
        else:
            metrics = list(tests.power_metrics(cohort.groups, cohort.power, options))
        for tested, pooled in cohort.pooled.items():
            own = tests.calibration_metrics(cohort.groups, tested, pooled, options)
            metrics += [one._replace(metric=tested.removesuffix("pd") + one.metric) for one in own]
        if cohort.key["horizon_years"] == 1:
            metrics += tests.concentration(cohort.groups, options)
            metrics += tests.stability(cohort.own(class_counts), cohort.own(grade_migrations), options)
            metrics += [Metric("entities_left_out", count) for count in cohort.own(left_out_counts)["entities"]]
        yield from (cohort.row(metric._asdict()) for metric in metrics)


@step(tables.BACKTEST_SLICES)
def backtest_slices(judged_cohorts: list[Cohort], options: BacktestSettings) -> Iterator[Record]:
    """One row for each cohort's power as a whole, and one for each region and size in it."""
    for cohort in _testable(judged_cohorts):
        yield cohort.row({"dimension": "all", "slice": "all", **cohort.power})
        for dimension in ("region", "size"):
            for name, part in cohort.groups.groupby(dimension):
                power = cohort.power if len(part) == len(cohort.groups) else tests.power(part, options)
                yield cohort.row({"dimension": dimension, "slice": name, **power})


@step(tables.BACKTEST_POWER_CURVES)
def backtest_power_curves(judged_cohorts: list[Cohort]) -> Iterator[Record]:
    """One row per cohort and point of its power curve."""
    for cohort in _testable(judged_cohorts):
        yield from map(cohort.row, tests.power_curve(cohort.groups))


@step(tables.BACKTEST_GROUPS)
def backtest_groups(judged_cohorts: list[Cohort]) -> Iterator[pd.DataFrame]:
    """One row per cohort, kind of PD and group of like PDs."""
    for cohort in judged_cohorts:
        yield from (pooled.assign(**cohort.key, tested=tested) for tested, pooled in cohort.pooled.items())


@step(tables.BACKTEST_GRADES)
def backtest_grades(judged_cohorts: list[Cohort], settings: Settings, options: BacktestSettings) -> Iterator[Record]:
    """One row per cohort and grade."""
    grades = list(settings.master_scale)
    for cohort in _testable(judged_cohorts):
        for row in tests.grades(cohort.groups, options).to_dict("records"):
            yield cohort.row({str(name): value for name, value in row.items()} | {"grade": grades[row["position"] - 1]})
