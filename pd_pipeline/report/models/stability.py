"""Whether a model and its inputs have stayed as they were: the supervisor's tests, and the drift of each input."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from pd_pipeline.core.arrays import Floats
from pd_pipeline.core.explanation import Grid
from pd_pipeline.core.statistics import supervisory
from pd_pipeline.core.statistics.calibration import stability_index
from pd_pipeline.core.statistics.delong import area_and_error
from pd_pipeline.core.wording import number, percent
from pd_pipeline.report.backtests import above, below, p_value
from pd_pipeline.report.listings import Listing
from pd_pipeline.report.models.cohorts import Subject
from pd_pipeline.report.models.evidence import outcomes
from pd_pipeline.report.templates import Lit
from pd_pipeline.validation.backtest.lights import high_is_good, low_is_good
from pd_pipeline.validation.backtest.settings import BacktestSettings

POWER_TEST = "Has its power fallen since its first year?"
# With fewer entities, ten bands differ from year to year by luck alone.
_FEWEST_FOR_DRIFT = 200


def _tested(value: float, settings: BacktestSettings) -> Lit:
    return Lit("–", None) if np.isnan(value) else Lit(p_value(value), high_is_good(value, settings.p_value_limits))


def supervisory_tests(subject: Subject, grades: Sequence[str], settings: BacktestSettings) -> Listing:
    rows = [*_power(subject, settings), *_migration(subject, grades, settings), *_crowding(subject, grades, settings)]
    note = (
        f"The tests of the European Central Bank's validation reports. A p-value is {below(settings.p_value_limits)}."
    )
    return Listing("The supervisor's tests", Grid(["Question", "What was measured", "p-value"], rows), note)


def _power(subject: Subject, settings: BacktestSettings) -> Iterator[list[object]]:
    least = max(settings.min_defaults, 2)
    years = [own for _, own in subject.tested.groupby("month") if least <= own["defaulted"].sum() <= len(own) - 2]
    if len(years) < 2:
        yield [POWER_TEST, f"Too few defaults to tell: this needs two cohorts with {least} each.", Lit("–", None)]
        return
    areas = [area_and_error(*outcomes(own))[0] for own in (years[0], years[-1])]
    words = [
        f"{area:.3f} for {own['month'].iloc[0]:%b %Y}" for area, own in zip(areas, (years[0], years[-1]), strict=True)
    ]
    found = supervisory.power_decline_p_value(areas[0], *outcomes(years[-1]))
    yield [POWER_TEST, f"The AUC was {words[0]}, and {words[1]}.", _tested(found, settings)]


def last_moves(subject: Subject, grades: Sequence[str]) -> Floats:
    """The migration matrix of the latest cohort, for those that still had a grade a year later."""
    moves = np.zeros((len(grades), len(grades)))
    if subject.cohort_months:
        start, rated = pd.Timestamp(subject.cohort_months[-1]), subject.rated
        rated = rated[rated["grade"].isin(grades)].assign(place=lambda rows: rows["grade"].map(list(grades).index))
        first = rated[(rated["month"] == start) & ~rated["defaulted"]]
        pairs = first.merge(rated[rated["month"] == start + pd.DateOffset(years=1)], on="entity_id")
        np.add.at(moves, (pairs["place_x"].to_numpy(dtype=int), pairs["place_y"].to_numpy(dtype=int)), 1)
    return moves


def _migration(subject: Subject, grades: Sequence[str], settings: BacktestSettings) -> Iterator[list[object]]:
    if not (moves := last_moves(subject, grades)).any():
        return
    down, up = ("–" if np.isnan(width) else f"{width:.2f}" for width in supervisory.weighted_bandwidths(moves))
    shares = [percent(part.sum() / moves.sum()) for part in (np.triu(moves, 1), np.tril(moves, -1))]
    text = f"In the last year {shares[0]} were downgraded and {shares[1]} upgraded. The weighted bandwidths are "
    yield ["How far do grades move?", f"{text}{down} and {up}: 1 is the farthest possible move.", Lit("–", None)]
    tests = supervisory.migration_p_values(moves)
    if count := int((~np.isnan(tests)).sum()):
        start, end = divmod(int(np.nanargmin(tests)), len(grades))
        failed = int((tests < settings.p_value_limits[1]).sum())
        text = f"Significantly commoner than the move one grade shorter: {failed} of {count} moves. The clearest is "
        text += f"{grades[start]} to {grades[end]}; its p-value is multiplied by {count}, as so many were tested."
        yield ["Are longer moves rarer than shorter ones?", text, _tested(min(tests[start, end] * count, 1), settings)]


def _crowding(subject: Subject, grades: Sequence[str], settings: BacktestSettings) -> Iterator[list[object]]:
    graded = subject.rated[subject.rated["grade"].isin(grades)]
    if len(grades) < 2 or graded["month"].nunique() < 2:
        return
    months = graded["month"].min(), graded["month"].max()
    counts = [graded["grade"][graded["month"] == month].value_counts() for month in months]
    first, now = (own.reindex(grades, fill_value=0).to_numpy(dtype=float) for own in counts)
    text = f"The Herfindahl index was {supervisory.herfindahl(first):.2f} in {months[0]:%b %Y}, and is "
    text += f"{supervisory.herfindahl(now):.2f}: 1 is all in one grade. "
    text += f"The largest grade holds {now.max() / now.sum():.0%}."
    test = _tested(supervisory.concentration_p_value(first, now), settings)
    # The test asks only about the change, and passes grades that have always been crowded.
    is_crowded = now.max() / now.sum() > settings.concentration_limits[1]
    yield [
        "Have the grades grown more crowded?",
        text,
        Lit(test.text, None) if is_crowded and test.light == "green" else test,
    ]


def input_drift(subject: Subject, settings: BacktestSettings) -> Listing:
    months, rows = subject.rated["month"], []
    then = list(dict.fromkeys(subject.cohort_months[:1] + subject.cohort_months[-1:]))
    for name, values in subject.inputs.items():
        now = values[months == pd.Timestamp(subject.view.month)]
        if now.notna().any():
            usual = now.mode().iloc[0] if now.dtype == "category" else number(float(now.median()))
            drifts = [_drift(values[months == pd.Timestamp(month)], now, settings) for month in then]
            rows.append([name, usual, percent(float(now.isna().mean())), *drifts])
    names = ["Input", "Typical now", "Missing now", *(f"Drift since {month:%b %Y}" for month in then)]
    note = (
        f"The drift is the population stability index over ten bands, {above(settings.stability_limits)}. It has no "
        f"light with fewer than {_FEWEST_FOR_DRIFT} entities, and no value if the model did not use the input then."
    )
    return Listing("The stability of each input", Grid(names, rows), note)


def _drift(before: "pd.Series[float]", now: "pd.Series[float]", settings: BacktestSettings) -> Lit:
    if before.isna().all():
        return Lit("–", None)
    if before.dtype == "category":
        bands = [values.cat.codes.to_numpy() for values in (before, now)]
    else:
        edges = np.unique(np.nanquantile(before, np.linspace(0.1, 0.9, 9), method="lower"))
        bands = [np.where(values.isna(), -1, np.searchsorted(edges, values)) for values in (before, now)]
    counts = np.array([np.bincount(band + 1, minlength=max(map(max, bands)) + 2) for band in bands], dtype=float)
    index = stability_index(*counts[:, counts.any(axis=0)])
    is_large = min(len(before), len(now)) >= _FEWEST_FOR_DRIFT
    return Lit(f"{index:.2f}", low_is_good(index, settings.stability_limits) if is_large else None)
