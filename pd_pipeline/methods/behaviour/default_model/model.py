"""The behavioural model as a value: it can be stored, and it scores any risk profile under any outlook."""

import json
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from pydantic import BaseModel

from pd_pipeline.core.arrays import Floats
from pd_pipeline.core.curves import PERIOD_ENDS, Curve, one_year_pd, period_means, weights_of
from pd_pipeline.core.economy import MONTHS_AHEAD, Outlook
from pd_pipeline.core.fingerprint import fingerprint
from pd_pipeline.methods.behaviour.default_model.evidence import CYCLE_LEFT, Fit
from pd_pipeline.methods.behaviour.default_model.terms import Arrears, Driver, Steps

# A forecast counts up to this many standard deviations from the series' mean. The model knows nothing further out.
_FARTHEST = 4


class Odds(NamedTuple):
    """The yearly log odds of default and of early repayment, before the curve's shifts."""

    default: Floats
    repayment: Floats


class Model(BaseModel):
    """`cumulative_pds` has the Markov chain's curve for each state of arrears, at the end of each period.

    `base_month` is the month of the fit for prompt payers, and `fitted_month` that of the fit for what arrears add.
    """

    default: Fit
    repayment: Fit
    cumulative_pds: list[list[float]]
    base_month: str
    fitted_month: str
    customer_months: int
    defaults: int

    @property
    def attributes(self) -> list[str]:
        columns = {term.column for fit in (self.default, self.repayment) for term in fit.terms}
        return sorted(column.removeprefix("attribute ") for column in columns if column.startswith("attribute "))

    @property
    def id(self) -> str:
        values = [round(value, 3) + 0 for fit in (self.default, self.repayment) for value in fit.values.values()]
        return f"fitted-{self.fitted_month}-{fingerprint(values)[:8]}"

    def odds(self, profiles: pd.DataFrame) -> Odds:
        """Without a maturity date, a repayment cannot be told from the loan's end, so none counts as early."""
        repayment = np.where(profiles["dated_loans"].isna(), -np.inf, self.repayment.log_odds(profiles))
        return Odds(self.default.log_odds(profiles), repayment)

    def curve(self, name: str, outlook: Outlook) -> Curve:
        """`name` is a state of arrears, and then the index of the customer's collateral if it has one."""
        state, _, index = name.partition(" ")
        weights = weights_of(PERIOD_ENDS.astype(float), np.array(self.cumulative_pds[int(state)]))
        return Curve(weights, *(_shifts(fit, index, outlook) for fit in (self.default, self.repayment)))

    def pds(self, profiles: pd.DataFrame, outlook: Outlook, odds: Odds | None = None) -> Floats:
        """The chance of default within a year, as a mean over the scenarios."""
        odds, pds = odds or self.odds(profiles), np.zeros(len(profiles))
        for name, rows in profiles.groupby("curve").indices.items():
            curve = self.curve(str(name), outlook)
            for scenario, weight in enumerate(outlook.weights.values()):
                pds[rows] += weight * one_year_pd(odds.default[rows], odds.repayment[rows], curve, scenario)
        return pds.clip(max=1)

    def in_the_year_ahead(self, profiles: pd.DataFrame, outlook: Outlook) -> Odds:
        """The log odds with the mean shift that the series give over the next twelve months."""
        odds, curve = self.odds(profiles), self.curve("0", outlook)
        return Odds(
            odds.default + curve.default_shifts[:, :12].mean(), odds.repayment + curve.repayment_shifts[:, :12].mean()
        )

    def long_run_odds(self, odds: Odds, outlook: Outlook) -> Floats:
        """The log odds of default without the cycle, and with each series at its mean."""
        drivers = [term for term in self.default.terms if isinstance(term, Driver) and term.name in outlook.series]
        means = pd.DataFrame({term.column: [outlook.series[term.name].mean] for term in drivers})
        return np.asarray(odds.default - self.default.cycle + sum(self.default.effect(one, means) for one in drivers))

    def with_arrears_of(self, other: "Model") -> "Model":
        """A model that gives prompt payers this one's PDs, and adds what the other one adds for arrears."""
        late = [
            name
            for term in self.default.terms
            if isinstance(term, Arrears) or (isinstance(term, Steps) and term.is_arrears)
            for name in term.parameters
        ][1:]
        values = self.default.values | {name: other.default.values[name] for name in late}
        return other.model_copy(
            update={
                "default": self.default.model_copy(update={"values": values}),
                "repayment": self.repayment,
                "cumulative_pds": [self.cumulative_pds[0], *other.cumulative_pds[1:]],
                "base_month": self.base_month,
            }
        )


def with_attributes(profiles: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """The profiles with a column `attribute <name>` for each of the attributes that they hold as JSON."""
    places, texts = pd.factorize(profiles["attributes"].fillna("{}"))
    values = pd.DataFrame(json.loads(f"[{','.join(texts)}]"), columns=list(names)).add_prefix("attribute ")
    return pd.concat([profiles.reset_index(drop=True), values.take(places).reset_index(drop=True)], axis=1)


def _shifts(fit: Fit, index: str, outlook: Outlook) -> Floats:
    """What the series, the collateral's value and the fading of the cycle add in each scenario and period."""
    fading = CYCLE_LEFT ** np.maximum(np.arange(1, MONTHS_AHEAD + 1) - 12, 0) - 1
    shifts = fit.cycle * fading - fit.values.get("loan_to_value: slope", 0) * np.log(outlook.growth(index))
    for term in fit.terms:
        if isinstance(term, Driver) and (series := outlook.series.get(term.name)):
            reach = max(_FARTHEST * series.spread, abs(series.latest_driver - series.mean))
            drivers = series.drivers.clip(series.mean - reach, series.mean + reach)
            shifts = shifts + fit.values[term.parameters[0]] * term.sign * (drivers - term.start)
    return period_means(shifts)
