"""The statements as arrays, and the model of each category and month, fitted once per distinct sample."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from pd_pipeline.core.arrays import Floats, Integers
from pd_pipeline.core.months import add_months, month_end
from pd_pipeline.methods.pca.estimation import fit
from pd_pipeline.methods.pca.model import Model
from pd_pipeline.methods.pca.settings import PcaSettings


@dataclass(frozen=True)
class Fit:
    """A model with its sample's facts. `previous_month` is the last before the sample held its latest date."""

    fit_id: int
    model: Model
    first_statement_date: date | None
    last_statement_date: date | None
    previous_month: date | None


class Samples:
    """Rows are in order of entity, date and version, so a sample's order does not depend on what else is loaded."""

    def __init__(self, rows: pd.DataFrame, settings: PcaSettings) -> None:
        self._settings = settings
        self._ids = rows["statement_id"].to_numpy()
        self._entities = pd.factorize(rows["entity_id"])[0]
        self._dates, self._known, self._superseded, self._defaults = (
            rows[name].to_numpy("datetime64[D]")
            for name in ("statement_date", "known_date", "superseded_date", "default_date")
        )
        self._values: Floats = rows.filter(regex=r"^value_\d+$").to_numpy(np.float64, na_value=np.nan)
        self._categories = {str(name): np.asarray(found) for name, found in rows.groupby("category").indices.items()}
        self._by_sample: dict[tuple[str, bytes], Fit] = {}
        self._by_month: dict[tuple[str, date], Fit] = {}

    @property
    def fits(self) -> list[Fit]:
        return list(self._by_sample.values())

    def values(self, statement_ids: Integers) -> Floats:
        return self._values[np.searchsorted(self._ids, statement_ids)]

    def fit(self, category: str, month: date) -> Fit:
        if (category, month) not in self._by_month:
            rows = self._sample(category, month)
            failures = self._failures(rows, month)
            key = category, hashlib.sha256(rows.tobytes() + b"|" + failures.tobytes()).digest()
            if key not in self._by_sample:
                self._by_sample[key] = self._fit(category, rows, failures)
            self._by_month[category, month] = self._by_sample[key]
        return self._by_month[category, month]

    def _sample(self, category: str, month: date) -> Integers:
        rows = self._categories.get(category, np.empty(0, dtype=np.intp))
        start, end = np.datetime64(add_months(month, 1 - self._settings.window_months)), np.datetime64(month_end(month))
        rows = rows[(self._dates[rows] >= start) & (self._dates[rows] <= end)]
        sample: Integers = rows[(self._known[rows] <= end) & (self._superseded[rows] > end)]
        return sample

    def _failures(self, rows: Integers, month: date) -> Integers:
        if self._settings.low_anchor != "defaults":
            return rows[:0]
        defaults = self._defaults[rows]
        before = rows[(defaults <= np.datetime64(month_end(month))) & (self._dates[rows] <= defaults)]
        return before[np.flatnonzero(np.diff(self._entities[before], append=-1))]

    def _fit(self, category: str, rows: Integers, failures: Integers) -> Fit:
        model = fit(np.asfortranarray(self._values[rows]), self._values[failures], category, self._settings)
        if not len(rows):
            return Fit(len(self._by_sample), model, None, None, None)
        dates = self._dates[rows]
        arrival = max(self._known[rows[dates == dates.max()]].min(), dates.max()).item()
        return Fit(len(self._by_sample), model, dates.min().item(), dates.max().item(), add_months(arrival, -1))


@dataclass(frozen=True)
class MonthFit:
    """`previous` is the fit of the reporting date before. A month that is not published is only compared with."""

    month: pd.Timestamp
    category: str
    fit: Fit
    previous: Fit | None
    is_published: bool


@dataclass(frozen=True)
class MonthFits:
    samples: Samples
    months: list[MonthFit]

    def published(self) -> Iterator[tuple[dict[str, object], Fit, Fit | None]]:
        """The key, the fit and the previous fit of each."""
        for one in (one for one in self.months if one.is_published):
            yield {"month": one.month, "category": one.category}, one.fit, one.previous
