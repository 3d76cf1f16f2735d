"""The banks' statements as arrays, and the model that they give as of a day."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from pd_pipeline.core.database import read_sql
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.edf.catalogue import Definition
from pd_pipeline.methods.edf.fitting import fit_horizon
from pd_pipeline.methods.edf.inputs import Inputs
from pd_pipeline.methods.edf.model import Horizon, Model
from pd_pipeline.methods.edf.probit import Floats
from pd_pipeline.methods.edf.sample import Integers, Sample
from pd_pipeline.methods.edf.settings import EdfSettings


class History:
    """Every statement known by `until`; see `sql/edf/history.sql`."""

    def __init__(self, workspace: Workspace, inputs: Inputs, until: date) -> None:
        self.inputs = inputs
        parameters = {"until": until, "by_kind": workspace.settings.section(EdfSettings).kinds is not None}
        fetched = workspace.db.execute(read_sql("edf/history"), parameters).fetchnumpy()
        self._columns = {name: np.asarray(column) for name, column in fetched.items()}
        ids = self._columns["statement_id"]
        self._row_of = np.zeros(ids.max(initial=0) + 1, dtype=np.int64)
        self._row_of[ids] = np.arange(len(ids))

    def values(self, ratios: Sequence[Definition], statement_ids: Integers) -> dict[str, Floats]:
        return self._values(ratios, self._row_of[statement_ids])

    def _values(self, ratios: Sequence[Definition], rows: Integers) -> dict[str, Floats]:
        return {ratio.name: self._columns[self.inputs.columns[ratio]][rows] for ratio in ratios}

    def sample(self, ratios: Sequence[Definition], years: int, as_of: date) -> Sample:
        """The versions in force on `as_of` of the statements whose whole horizon had ended by then."""
        columns, day = self._columns, (as_of - date(1970, 1, 1)).days
        end = columns[f"end_day_{years}"]
        in_force = (columns["known_day"] <= day) & (columns["superseded_day"] > day)
        rows = np.flatnonzero(columns["can_teach"] & in_force & (end <= day))
        defaulted = columns["default_day"][rows] <= end[rows]
        values = self._values(ratios, rows)
        return Sample(values, defaulted, columns["bank"][rows], columns["day"][rows], np.ones(len(rows)))

    def fit(self, as_of: date, settings: EdfSettings) -> Model:
        ratios = self.inputs.candidates
        one_year = fit_horizon(self.sample(ratios, 1, as_of), ratios, 1, settings)
        proven = [term.ratio for term in one_year.probit.terms] if one_year.probit else []
        if all(ratio.name != self.inputs.unexpected_loss.name for ratio in ratios):
            ratios = [*ratios, self.inputs.unexpected_loss]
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
