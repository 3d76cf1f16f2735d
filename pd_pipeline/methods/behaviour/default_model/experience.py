"""What the book has taught so far, and how a month adds to it. It is stored, and the next month starts from it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel
from scipy.special import logit

from pd_pipeline.core.arrays import Floats
from pd_pipeline.core.curves import PERIOD_ENDS
from pd_pipeline.core.economy import Economy, Outlook
from pd_pipeline.methods.behaviour.default_model import chain
from pd_pipeline.methods.behaviour.default_model.evidence import Evidence, Trials
from pd_pipeline.methods.behaviour.default_model.factors import Factor
from pd_pipeline.methods.behaviour.default_model.model import Model
from pd_pipeline.methods.behaviour.default_model.terms import (
    AnyTerm,
    Arrears,
    Category,
    Driver,
    LoanToValue,
    Number,
    Steps,
    category_term,
    number_term,
)

# How far the Markov chain may be out, in log odds, however many moves it has seen.
CHAIN_ERROR = 1.0
# With no evidence, early repayment is taken to be rare, since it lowers the provision.
PRIOR_REPAYMENT, PRIOR_REPAYMENT_ERROR = 0.005, 3
# Once a default could have been seen, good news takes this many months to count in full.
_MONTHS_TO_TRUST = 9


@dataclass(frozen=True)
class Month:
    """A month's rows of `month_profiles`, `cohort_outcomes` and `state_moves`, and what is needed to read them."""

    month: pd.Timestamp
    profiles: pd.DataFrame
    outcomes: pd.DataFrame
    moves: pd.DataFrame
    economy: Economy
    factors: Sequence[Factor]
    signs: Mapping[str, int]


class Experience(BaseModel):
    """`moves` has the chain's counts by the months that a move took. Old ones weigh less, as all evidence does.

    `ranking` has, for each attribute, the defaults so far and the sum of their accuracy ratios by it alone.
    """

    default: Evidence = Evidence()
    repayment: Evidence = Evidence()
    moves: dict[int, list[list[float]]] = {}
    months_seen: int = 0
    customer_months: int = 0
    defaults: int = 0
    ranking: dict[str, tuple[float, float]] = {}

    def after(self, new: Month, half_life: int) -> "Experience":
        months = int(new.moves["months_since_tape"].max()) if len(new.moves) else 0
        kept, states = 0.5 ** (months / half_life), new.factors[0].size
        moves = {span: kept * np.array(counts) for span, counts in self.moves.items()}
        for span in set(new.moves["span"]):
            own = new.moves[new.moves["span"] == span]
            counts = moves.setdefault(int(span), np.zeros((states, states + 1)))
            np.add.at(
                counts, (own["from_state"].clip(upper=states - 1), own["to_state"].clip(upper=states - 1)), own["n"]
            )
        counted = self.model_copy(
            update={
                "moves": {span: counts.tolist() for span, counts in sorted(moves.items())},
                "months_seen": self.months_seen + months,
                "customer_months": self.customer_months + int((new.moves["n"] * new.moves["span"]).sum()),
                "defaults": self.defaults + int(new.moves["n"][new.moves["to_state"] == -1].sum()),
            }
        )
        learnt, believed = counted.curves(states)
        default = self.default.with_terms(list(self._default_terms(new, believed[11])))
        repayment = self.repayment.with_terms(list(_repayment_terms(default.terms)))
        if len(new.outcomes):
            outcomes = _in_the_months_economy(new, default.terms)
            default = default.with_month(counted._default_trials(outcomes, learnt), months, kept)
            if (dated := outcomes[outcomes["loans"] > 0]).size:
                watched, repaid, span = (dated[name].to_numpy(float) for name in ("loans", "repaid", "span"))
                repayment = repayment.with_month(Trials(dated, watched, repaid, span / 12), months, kept)
            counted.ranking = _with_ranks(self.ranking, default, outcomes)
        return counted.model_copy(update={"default": default, "repayment": repayment})

    def model(self, month: date, states: int) -> Model:
        return Model(
            default=self.default.fit(),
            repayment=self.repayment.fit(),
            cumulative_pds=self.curves(states)[1][PERIOD_ENDS - 1].T.tolist(),
            base_month=f"{month:%Y-%m}",
            fitted_month=f"{month:%Y-%m}",
            customer_months=self.customer_months,
            defaults=self.defaults,
        )

    def curves(self, states: int) -> tuple[Floats, Floats]:
        """The chain's cumulative PDs as learnt, and as believed: a young book's good news is not believed at once."""
        prior = chain.cumulative_pds(chain.monthly_matrix(states, {}), PERIOD_ENDS[-1])
        moves = {span: np.array(counts) for span, counts in self.moves.items()}
        learnt = chain.cumulative_pds(chain.monthly_matrix(states, moves), PERIOD_ENDS[-1])
        trust = np.clip((self.months_seen - states + 1) / _MONTHS_TO_TRUST, 0, 1)
        return learnt, np.where(learnt[11] < prior[11], prior + trust * (learnt - prior), learnt)

    def _default_terms(self, new: Month, expected_pds: Floats) -> Iterator[AnyTerm]:
        """A term joins in the first month in which the book has a value for it."""
        before, arrears = {term.column: term for term in self.default.terms}, new.factors[0]
        expected = logit(expected_pds.clip(1e-5, 0.999)).tolist()
        yield Arrears(name=arrears.column, column=arrears.level, expected=expected, spread=CHAIN_ERROR)
        for factor in new.factors[1:]:
            if factor.bounds and (factor.is_arrears or factor.level in before or new.profiles[factor.level].max() >= 0):
                shape = {"spread": factor.spread, "smallest_step": factor.smallest_step, "steps": factor.size - 1}
                yield Steps(name=factor.column, column=factor.level, is_arrears=factor.is_arrears, **shape)
        if "loan_to_value" in before or new.profiles["loan_to_value"].notna().any():
            yield LoanToValue(name="loan_to_value", column="loan_to_value", only_rises=True)
        taken = {"loan_to_value", *(factor.column for factor in new.factors if factor.bounds), *new.signs}
        for column in ("interest_rate", *(name for name in new.profiles if str(name).startswith("attribute "))):
            name, old = str(column).removeprefix("attribute "), before.get(str(column))
            is_number = isinstance(old, Number) if old else pd.api.types.is_numeric_dtype(new.profiles[column])
            make = number_term if is_number else category_term
            if term := make(f"{name} (attribute)" if name in taken else name, str(column), new.profiles, old):
                yield term
        outlook = new.economy.at(new.month)
        for name, sign in new.signs.items():
            if series := outlook.series.get(name):
                column = f"{'change in' if series.is_index else 'series'} {name}"
                start = old.start if isinstance(old := before.get(column), Driver) else series.latest_driver
                yield Driver(name=name, column=column, start=start, spread=series.spread, sign=sign, is_signed=True)

    def _default_trials(self, outcomes: pd.DataFrame, cumulative_pds: Floats) -> Trials:
        """Each row is held to the chain's share of a year's hazard for the months over which it was watched.

        A default shows in every cohort of the last year, so the rows are weighted down until it counts once.
        """
        weight, states = 1 / outcomes["cohort_month"].nunique(), cumulative_pds.shape[1]
        too_soon = outcomes["lag"] + outcomes["level_days_past_due"] < states
        if self.months_seen < states and not outcomes["defaults"][too_soon].any():
            outcomes = outcomes[~too_soon]
        hazards = np.vstack([np.zeros(states), -np.log1p(-cumulative_pds[:12])])
        state, lag = outcomes["level_days_past_due"].to_numpy(), outcomes["lag"].to_numpy()
        shares = (hazards[lag, state] - hazards[lag - outcomes["span"].to_numpy(), state]) / hazards[12, state]
        watched, defaults = (weight * outcomes[name].to_numpy(float) for name in ("customers", "defaults"))
        return Trials(outcomes, watched, defaults, shares.clip(min=1e-4))


def _repayment_terms(default_terms: Sequence[AnyTerm]) -> Iterator[AnyTerm]:
    """The same attributes and series, in any direction. Arrears pass within months, so they have no part."""
    for term in default_terms:
        if isinstance(term, Arrears):
            yield term.model_copy(update={"expected": [logit(PRIOR_REPAYMENT)], "spread": PRIOR_REPAYMENT_ERROR})
        elif isinstance(term, LoanToValue):
            yield term.model_copy(update={"only_rises": False})
        elif isinstance(term, Driver):
            yield term.model_copy(update={"is_signed": False})
        elif not isinstance(term, Steps):
            yield term


def _in_the_months_economy(new: Month, terms: Sequence[AnyTerm]) -> pd.DataFrame:
    """The outcomes with each series as it was in their month, and collateral moved by its index since the cohort."""
    outlook = new.economy.at(new.month)
    to_value = new.outcomes["loan_to_value"].to_numpy(float, copy=True)
    groups: Any = new.outcomes.groupby(["cohort_month", "curve"]).indices if outlook.series else {}
    for (cohort, curve), rows in groups.items():
        to_value[rows] /= _growth(curve.partition(" ")[2], new.economy.at(pd.Timestamp(cohort)), outlook)
    drivers = {term.column: outlook.series[term.name].latest_driver for term in terms if isinstance(term, Driver)}
    return new.outcomes.assign(loan_to_value=to_value, **drivers)


def _growth(index: str, then: Outlook, now: Outlook) -> float:
    return now.series[index].latest / then.series[index].latest if index in then.series and index in now.series else 1


def _with_ranks(
    ranking: Mapping[str, tuple[float, float]], evidence: Evidence, outcomes: pd.DataFrame
) -> dict[str, tuple[float, float]]:
    """Add how well each named attribute alone told this month's defaults from the rest."""
    named = [term for term in evidence.terms if isinstance(term, Number | Category) and term.column != "interest_rate"]
    bad = outcomes["defaults"].to_numpy(float)
    good, ranks = outcomes["customers"].to_numpy(float) - bad, dict(ranking)
    if named and bad.any() and good.any():
        fit, count = evidence.fit(), bad.sum() / outcomes["cohort_month"].nunique()
        for term in named:
            places = np.unique(fit.effect(term, outcomes), return_inverse=True)[1]
            goods = np.bincount(places, good) / good.sum()
            ratio = np.bincount(places, bad) @ (2 * goods.cumsum() - goods - 1) / bad.sum()
            defaults, total = ranks.get(term.name, (0, 0))
            ranks[term.name] = defaults + count, total + count * ratio
    return ranks
