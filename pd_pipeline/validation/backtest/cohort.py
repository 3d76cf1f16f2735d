"""Testing one cohort. It comes as a frame of groups of like entities: see `sql/backtest/cohort_groups.sql`."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pd_pipeline.core.arrays import Floats
from pd_pipeline.core.statistics import calibration
from pd_pipeline.core.statistics.delong import accuracy_ratio_interval, delong_p_value
from pd_pipeline.core.statistics.power import accuracy_ratio, caught_shares, kolmogorov_smirnov
from pd_pipeline.validation.backtest.lights import high_is_good, low_is_good, too_low_light
from pd_pipeline.validation.backtest.settings import BacktestSettings

Record = dict[str, Any]

# Defaults crowd the riskiest end, so the curve's points do too.
_CURVE_SHARES = np.array(
    [0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]
)
_FEWEST_TO_SPREAD = 20


class Metric(NamedTuple):
    metric: str
    value: float
    traffic_light: str | None = None
    reason: str | None = None


def _columns(cohort: pd.DataFrame, name: str) -> tuple[Floats, Floats, Floats]:
    """A column, the defaults and the entities, of the groups that have a value in it."""
    values, events, cases = (cohort[column].to_numpy(dtype=float) for column in (name, "defaults", "entities"))
    known = ~np.isnan(values)
    return values[known], events[known], cases[known]


def _judged(name: str, value: float, light: str | None, defaults: float, settings: BacktestSettings) -> Metric:
    """A statistic whose light means little with few defaults."""
    if np.isnan(value) or defaults < settings.min_defaults:
        return Metric(name, value, None, f"too few to judge: {defaults:.0f} defaulted")
    return Metric(name, value, light)


def power(cohort: pd.DataFrame, settings: BacktestSettings) -> Record:
    """The columns of backtest_slices."""
    risk, events, cases = _columns(cohort, "risk")
    ratio = accuracy_ratio(risk, events, cases)
    lower, upper = accuracy_ratio_interval(risk, events, cases, settings.confidence)
    rival, paired_events, paired_cases = _columns(cohort, "benchmark_risk")
    paired = risk[cohort["benchmark_risk"].notna().to_numpy()]
    benchmark = accuracy_ratio(rival, paired_events, paired_cases)
    gain = accuracy_ratio(paired, paired_events, paired_cases) - benchmark
    p_value = delong_p_value(paired, rival, paired_events, paired_cases)
    enough = events.sum() >= settings.min_defaults
    versus = high_is_good(p_value if gain < 0 or np.isnan(p_value) else 1, settings.p_value_limits)
    return {
        "entities": int(cases.sum()),
        "defaults": int(events.sum()),
        "accuracy_ratio": ratio,
        "accuracy_ratio_lower": lower,
        "accuracy_ratio_upper": upper,
        "traffic_light": high_is_good(ratio, settings.accuracy_ratio_limits) if enough else None,
        "benchmark_accuracy_ratio": benchmark,
        "accuracy_ratio_gain": gain,
        "delong_p_value": p_value,
        "benchmark_light": versus if paired_events.sum() >= settings.min_defaults else None,
    }


def power_metrics(cohort: pd.DataFrame, overall: Record, settings: BacktestSettings) -> Iterator[Metric]:
    defaults = overall["defaults"]
    yield Metric("entities", overall["entities"])
    yield Metric("defaults", defaults)
    yield Metric("observed_rate", defaults / overall["entities"])
    yield _judged("accuracy_ratio", overall["accuracy_ratio"], overall["traffic_light"], defaults, settings)
    for name in ("accuracy_ratio_lower", "accuracy_ratio_upper"):
        yield _judged(name, overall[name], None, defaults, settings)
    ks = kolmogorov_smirnov(*_columns(cohort, "risk")) if 0 < defaults < overall["entities"] else np.nan
    yield _judged("kolmogorov_smirnov", ks, high_is_good(ks, settings.ks_limits), defaults, settings)
    if (cohort["pd"].notna() & (cohort["pd"] != cohort["risk"])).any():
        yield _judged("paper_pd_accuracy_ratio", accuracy_ratio(*_columns(cohort, "pd")), None, defaults, settings)
    if cohort["benchmark_risk"].notna().any():
        paired = _columns(cohort, "benchmark_risk")[1].sum()
        for name in ("benchmark_accuracy_ratio", "accuracy_ratio_gain", "delong_p_value"):
            light = overall["benchmark_light"] if name == "delong_p_value" else None
            yield _judged(name, overall[name], light, paired, settings)


def power_curve(cohort: pd.DataFrame) -> list[Record]:
    risk, events, cases = _columns(cohort, "risk")
    if not 0 < events.sum() < cases.sum():
        return []
    bad, good = caught_shares(risk, events, cases)
    rate = events.sum() / cases.sum()
    caught = np.interp(_CURVE_SHARES, rate * bad + (1 - rate) * good, bad).clip(0, 1)
    return [{"entity_share": x, "default_share": y} for x, y in zip(_CURVE_SHARES, caught, strict=True)]


def _pooled(cohort: pd.DataFrame, name: str, group: Any) -> pd.DataFrame:
    forecast, events, cases = _columns(cohort, name)
    sums = pd.DataFrame({"entities": cases, "defaults": events, "expected": forecast * cases}).groupby(group).sum()
    rates = {
        "predicted_rate": (sums["expected"] / sums["entities"]).clip(0, 1),
        "observed_rate": sums["defaults"] / sums["entities"],
    }
    return sums.assign(**rates).rename_axis("position").reset_index()


def groups(cohort: pd.DataFrame, name: str) -> pd.DataFrame:
    """The columns of backtest_groups for one of the PDs."""
    forecast, _, cases = _columns(cohort, name)
    return _pooled(cohort, name, calibration.equal_groups(forecast, cases, 10) + 1)


def grades(cohort: pd.DataFrame, settings: BacktestSettings) -> pd.DataFrame:
    """The columns of backtest_grades, but for the grade's name."""
    pooled = _pooled(cohort, "calibrated_pd", cohort["position"].dropna().to_numpy(dtype=int))
    counts = _columns(pooled, "predicted_rate")
    jeffreys = calibration.jeffreys_p_value(*counts)
    tests = zip(jeffreys, pooled["expected"], pooled["defaults"], strict=True)
    lights = np.array([too_low_light(*test, settings.p_value_limits) for test in tests], dtype=object)
    return pooled.assign(
        binomial_p_value=calibration.binomial_p_value(*counts),
        correlated_binomial_p_value=calibration.correlated_p_value(*counts, settings.correlation),
        jeffreys_p_value=jeffreys,
        traffic_light=lights,
    )


def calibration_metrics(
    cohort: pd.DataFrame, name: str, pooled: pd.DataFrame, settings: BacktestSettings
) -> Iterator[Metric]:
    forecast, events, cases = _columns(cohort, name)
    defaults, predicted = events.sum(), float(np.average(forecast, weights=cases))
    observed = defaults / cases.sum()
    yield Metric("predicted_rate", predicted)
    ratio = predicted / observed if observed else np.nan
    distance = max(ratio, 1 / ratio) if ratio else np.inf
    yield _judged("predicted_to_observed", ratio, low_is_good(distance, settings.ratio_limits), defaults, settings)
    for score in (calibration.brier_score, calibration.log_loss):
        value, unskilled = score(forecast, events, cases), score(observed, events, cases)
        light = high_is_good(1 - value / unskilled if unskilled else np.nan, settings.skill_limits)
        yield _judged(score.__name__, value, light, defaults, settings)
    statistic, fit = calibration.hosmer_lemeshow(*_columns(pooled, "predicted_rate"))
    yield Metric("hosmer_lemeshow", statistic)
    whole = min(predicted, 1), defaults, cases.sum()
    p_values = {
        "hosmer_lemeshow_p_value": fit,
        "binomial_p_value": float(calibration.binomial_p_value(*whole)),
        "correlated_binomial_p_value": float(calibration.correlated_p_value(*whole, settings.correlation)),
        "jeffreys_p_value": float(calibration.jeffreys_p_value(*whole)),
    }
    for test, p_value in p_values.items():
        light = too_low_light(p_value, predicted * cases.sum(), defaults, settings.p_value_limits)
        if not light and predicted * cases.sum() < 1:
            yield Metric(test, p_value, None, "too few to judge: less than one default was expected")
        else:
            yield Metric(test, p_value, light)


def concentration(cohort: pd.DataFrame, settings: BacktestSettings) -> Iterator[Metric]:
    """How far the cohort crowds into one grade. It needs no outcomes."""
    counts = cohort.groupby("position")["entities"].sum()
    if total := counts.sum():
        largest = counts.max() / total
        light = low_is_good(largest, settings.concentration_limits) if total >= _FEWEST_TO_SPREAD else None
        yield Metric("largest_grade_share", largest, light, None if light else f"too few to judge: {total} graded")
        yield Metric("herfindahl_index", ((counts / total) ** 2).sum())


def stability(classes: pd.DataFrame, migrations: pd.DataFrame, settings: BacktestSettings) -> Iterator[Metric]:
    """From the cohort's rows of `class_counts` and `grade_migrations`."""
    before, after = (classes[name].to_numpy(dtype=float) for name in ("entities_before", "entities_after"))
    if before.sum() and after.sum():
        index = calibration.stability_index(before, after)
        yield Metric("population_stability", index, low_is_good(index, settings.stability_limits))
    entities, notches = migrations["entities"], migrations["notches"].astype(float)
    if graded := entities[notches.notna()].sum():
        yield Metric("downgraded_share", entities[notches > 0].sum() / graded)
        yield Metric("upgraded_share", entities[notches < 0].sum() / graded)
        far = entities[notches.abs() > 2].sum() / graded
        yield Metric("large_migration_share", far, low_is_good(far, settings.migration_limits))
