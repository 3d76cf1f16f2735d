"""The feed `economy` as it was known at a month's end: each series' latest value, and its path in each scenario."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from pd_pipeline.core.arrays import Floats
from pd_pipeline.core.errors import InputError

MONTHS_AHEAD = 360
# The name of the one scenario that there is without a forecast.
NO_SCENARIO = ""
# Past its forecast, a series that is no index returns to its mean in this many months.
_MONTHS_TO_RETURN = 24
# A default comes about this many months after the first missed payment, and so after the economy that caused it.
_LAG = 3
_MONTHS = np.arange(-12 - _LAG, MONTHS_AHEAD + 1)


class Series(NamedTuple):
    """`levels` and `drivers` have a row per scenario, and a column for each month ahead from 1.

    A driver is what moves risk: the series itself, or for an index the log of its change over twelve months. It is
    taken three months earlier. `mean` and `spread` describe the driver's history.
    """

    is_index: bool
    latest: float
    levels: Floats
    latest_driver: float
    drivers: Floats
    mean: float
    spread: float


@dataclass(frozen=True)
class Outlook:
    """`rows_known` changes only when the feed brings news."""

    weights: dict[str, float]
    series: dict[str, Series]
    rows_known: int

    def growth(self, index: str) -> Floats:
        """The index in each scenario and month ahead, as a multiple of its latest value. Without one, it is 1."""
        if series := self.series.get(index):
            return series.levels / series.latest
        return np.ones((len(self.weights), MONTHS_AHEAD))


class Economy:
    """`rows` are those of the step `economy_rows`."""

    def __init__(self, rows: pd.DataFrame) -> None:
        days = rows["date"].dt
        self._rows = rows.assign(time=12 * days.year + days.month - 1 + days.day / days.days_in_month)
        self._outlooks: dict[pd.Timestamp, Outlook] = {}

    @property
    def names(self) -> set[str]:
        return set(self._rows["series"])

    def at(self, month: pd.Timestamp) -> Outlook:
        if self._rows.empty:
            return Outlook({NO_SCENARIO: 1}, {}, 0)
        if month not in self._outlooks:
            self._outlooks[month] = self._outlook(month)
        return self._outlooks[month]

    def _outlook(self, month: pd.Timestamp) -> Outlook:
        known = self._rows[self._rows["known_month"] <= month].sort_values("time")
        is_history = known["scenario"].isna().to_numpy()
        in_force = (known["forecast_date"] == known["forecast_date"].max()).to_numpy()
        weights = known[in_force].groupby("scenario")["weight"].max().fillna(1).to_dict() or {NO_SCENARIO: 1}
        names, scenarios = known["series"].to_numpy(), known["scenario"].to_numpy()
        points = np.column_stack([known["time"] - (12 * month.year + month.month), known["value"]]).astype(float)
        indices = set(known["series"][known["index_from"] <= month])
        series = {
            name: _series(
                name,
                name in indices,
                points[is_history & (names == name)],
                [points[in_force & (names == name) & (scenarios == scenario)] for scenario in weights],
            )
            for name in sorted(set(names[is_history | in_force]))
        }
        return Outlook({str(name): weight for name, weight in weights.items()}, series, len(known))


def _series(name: str, is_index: bool, history: Floats, forecasts: list[Floats]) -> Series:
    """A point is a time, in months from now, and a value. Paths run straight from point to point."""
    if not len(history):
        history = np.array([[min(forecasts[0][0, 0], 0), np.mean([points[0, 1] for points in forecasts])]])
    times, values = history.T
    paths = []
    for forecast in forecasts:
        points = np.vstack([history, forecast[forecast[:, 0] > times[-1]]])
        if is_index and points[:, 1].min() <= 0:
            raise InputError(f"economy: {name} moves collateral, so it must be above 0, not {points[:, 1].min():g}.")
        end = max(points[-1, 0], 0)
        after = [[end + 1e-9, points[-1, 1]], [end + _MONTHS_TO_RETURN, points[-1, 1] if is_index else values.mean()]]
        paths.append(np.interp(_MONTHS, *np.vstack([points, after]).T))
    levels = np.array(paths)
    if is_index:
        past, least_spread = np.log(values / np.interp(times - 12, times, values)), 0.05
        drivers = np.log(levels[:, 12:-_LAG] / levels[:, : -12 - _LAG])
    else:
        past, least_spread, drivers = values, 0.15 * abs(values.mean()) or 1, levels[:, 12:-_LAG]
    latest_driver = float(np.interp(-_LAG, times, past))
    # A short or calm history does not show how far a series can move.
    spread = max(past.std(), least_spread)
    return Series(is_index, values[-1], levels[:, -MONTHS_AHEAD:], latest_driver, drivers[:, 1:], past.mean(), spread)
