"""The banks' statements as arrays, and the model that they give as of a day."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from pd_pipeline.methods.edf.catalogue import Definition
from pd_pipeline.methods.edf.estimation import fit_horizon
from pd_pipeline.methods.edf.model import Horizon, Model
from pd_pipeline.methods.edf.probit import Floats
from pd_pipeline.methods.edf.ratios import column_of, definitions
from pd_pipeline.methods.edf.sample import Integers, Sample
from pd_pipeline.methods.edf.settings import EdfSettings

FACTOR = Definition("credit cycle", None, "falls", None)


class History:
    """The steps `history` and `ratios`."""

    def __init__(self, rows: pd.DataFrame, ratios: pd.DataFrame) -> None:
        self.candidates, self.five_years_only = definitions(ratios, "candidate"), definitions(ratios, "five years")
        self._values = {ratio: rows[column_of(ratio)].to_numpy(dtype=float) for ratio in definitions(ratios)}
        self._values[FACTOR] = rows["factor"].to_numpy(dtype=float)
        self.has_cycle = bool(rows["factor"].notna().any())
        self._dates = {name: rows[name].to_numpy(dtype="datetime64[D]") for name in rows.select_dtypes("datetime")}
        self._bank, self._can_teach = rows["bank"].to_numpy(), rows["can_teach"].to_numpy()
        self._ids = pd.Index(rows["statement_id"])

    def values(self, ratios: Sequence[Definition], statement_ids: Integers) -> dict[str, Floats]:
        rows = self._ids.get_indexer(pd.Index(statement_ids))
        return {ratio.name: self._values[ratio][rows] for ratio in ratios}

    def sample(self, ratios: Sequence[Definition], years: int, as_of: date) -> Sample:
        """The versions in force on `as_of` of the statements whose whole horizon had ended by then."""
        dates, day = self._dates, np.datetime64(as_of)
        end = dates[f"end_of_{years}y"]
        in_force = (dates["known_date"] <= day) & (dates["superseded_date"] > day)
        rows = np.flatnonzero(self._can_teach & in_force & (end <= day))
        values = {ratio.name: self._values[ratio][rows] for ratio in ratios}
        days = dates["statement_date"][rows].astype(np.int64)
        return Sample(values, dates["default_date"][rows] <= end[rows], self._bank[rows], days, np.ones(len(rows)))

    def fit(self, as_of: date, settings: EdfSettings) -> Model:
        ratios = self.candidates
        one_year = fit_horizon(self.sample(ratios, 1, as_of), ratios, 1, settings)
        proven = [term.ratio for term in one_year.probit.terms] if one_year.probit else []
        ratios = [*ratios, *self.five_years_only]
        return Model(one_year, fit_horizon(self.sample(ratios, 5, as_of), ratios, 5, settings, proven), as_of)


def with_settings(model: Model, settings: EdfSettings) -> Model:
    """The model with the user's floor and long-run default rates, which hold for the bundled model too."""

    def adapted(horizon: Horizon, rate: float | None) -> Horizon:
        if not horizon.probit:
            return horizon
        probit = replace(horizon.probit, minimum_edf=settings.minimum_edf)
        return replace(horizon, probit=probit.anchored(rate) if rate else probit)

    rate = settings.long_run_default_rate
    rate_5y = settings.long_run_default_rate_5y or (rate and 1 - (1 - rate) ** 5)
    return Model(adapted(model.one_year, rate), adapted(model.five_years, rate_5y), model.as_of)
