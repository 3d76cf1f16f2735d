"""Learning a yearly chance month by month, without keeping the months: a dynamic generalised linear model.

Each month's likelihood is summed up by its slope and curvature at the best fit (Laplace's approximation), and added to
the totals of the months before. See West, Harrison and Migon (1985), "Dynamic generalized linear models".

All loans share a month's luck, so that a large book does not count as more months. The luck has two parts: a shock
that lasts a month, and a cycle that fades over years. Some books are steady and some swing. So the totals are kept for
three sizes of luck. The largest is used until a smaller one has foretold the months clearly better.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from pydantic import BaseModel
from scipy.linalg import block_diag, cho_factor, cho_solve, solve_triangular
from scipy.optimize import lsq_linear
from scipy.special import expit

from pd_pipeline.core.arrays import Floats
from pd_pipeline.methods.behaviour.default_model.terms import AnyTerm, Number, Prior, Term

# The share of the cycle that is left after a month: half after two years.
CYCLE_LEFT = 0.5 ** (1 / 24)
# The standard deviations of the cycle and the shock in log odds, and the lead in score that a size needs.
_LUCKS = ((0.8, 0.1, 0), (0.2, 0.1, 1.2), (0.03, 0.03, 1.5))
_CYCLE = "cycle"


class Trials(NamedTuple):
    """A row per risk profile: how many were watched, for what share of a year's hazard, and how many had the event."""

    profiles: pd.DataFrame
    watched: Floats
    events: Floats
    shares: Floats


class Fit(BaseModel):
    """The terms that have an effect, with their parameters. `cycle` is today's part of the log odds that will fade."""

    terms: list[AnyTerm]
    values: dict[str, float]
    cycle: float
    covariance: list[list[float]]

    def effect(self, term: Term, profiles: pd.DataFrame) -> Floats:
        # Row by row, so that a profile's result does not depend on which others are scored with it.
        values = [self.values.get(name, 0) for name in term.parameters]
        return np.asarray((term.design(profiles) * values).sum(axis=1))

    def log_odds(self, profiles: pd.DataFrame) -> Floats:
        return np.asarray(sum(self.effect(term, profiles) for term in self.terms) + self.cycle)

    def errors(self, profiles: pd.DataFrame) -> Floats:
        """The standard error of the log odds."""
        rows = _design(self.terms, profiles)
        return np.asarray(np.sqrt(((rows @ np.array(self.covariance)) * rows).sum(axis=1)))


class Totals(BaseModel):
    """The log likelihood of all months so far, as totals′θ − θ′ information θ ÷ 2. The last parameter is the cycle.

    `score` is the log of the chance that each month was given before it was seen, but for a constant.
    """

    cycle_size: float
    shock_size: float
    information: list[list[float]]
    totals: list[float]
    score: float = 0
    handicap: float

    def replaced(self, information: Floats, totals: Floats, score: float) -> "Totals":
        return self.model_copy(update={"information": information.tolist(), "totals": totals.tolist(), "score": score})

    def carried(self, months: int, kept: float) -> tuple[Floats, Floats]:
        """As they stand some months later, with that month's cycle and then its shock as the last two parameters."""
        left = CYCLE_LEFT**months
        information = block_diag(kept * np.array(self.information), [0.0])
        information[-2:, -2:] += np.outer([-left, 1], [-left, 1]) / (self.cycle_size**2 * (1 - left**2))
        information, totals = _without(information, np.append(kept * np.array(self.totals), 0), -2)
        return block_diag(information, [1 / self.shock_size**2]), np.append(totals, 0)


class Evidence(BaseModel):
    """The cycle starts near 0, so that a book's first level counts as its lasting one."""

    terms: list[AnyTerm] = []
    by_cycle: list[Totals] = [
        Totals(cycle_size=cycle, shock_size=shock, handicap=handicap, information=[[4 / cycle**2]], totals=[0])
        for cycle, shock, handicap in _LUCKS
    ]

    @property
    def best(self) -> Totals:
        return max(self.by_cycle, key=lambda one: one.score - one.handicap)

    def with_terms(self, terms: Sequence[AnyTerm]) -> "Evidence":
        """The same evidence about today's terms. A new parameter has none, and moved knots take over the old ones'."""
        old, new = _parameters(self.terms), _parameters(terms)
        old_from_new = pd.DataFrame(np.equal.outer(old, new).astype(float), old, new)
        now = {term.column: term for term in terms}
        for term in self.terms:
            if isinstance(term, Number) and isinstance(moved := now.get(term.column), Number) and moved != term:
                at_old_knots = moved.design(pd.DataFrame({term.column: [*term.knots, np.nan]}))
                old_from_new.loc[term.parameters, moved.parameters] = at_old_knots
        change = old_from_new.to_numpy()
        by_cycle = [
            one.replaced(change.T @ np.array(one.information) @ change, change.T @ one.totals, one.score)
            for one in self.by_cycle
        ]
        return Evidence(terms=list(terms), by_cycle=by_cycle)

    def with_month(self, trials: Trials, months: int, kept: float) -> "Evidence":
        """Add what was seen over the last `months`. The older evidence counts for the share that is `kept`."""
        design = np.column_stack([_design(self.terms, trials.profiles), np.ones(len(trials.profiles))])
        precision, pull = _belief([term.priors()[-1] for term in self.terms], 2)
        lowest = np.concatenate([*(term.lowest() for term in self.terms), [-np.inf] * 2])
        information, totals = self.best.carried(months, kept)
        values = _most_probable(information + precision, totals + pull, lowest)
        for _ in range(40):
            slope, curvature = _derivatives(design @ values, trials)
            own = (design.T * curvature) @ design
            own_totals = design.T @ slope + own @ values
            step = _most_probable(information + own + precision, totals + own_totals + pull, lowest) - values
            if (length := np.abs(design @ step).max(initial=0)) < 1e-3:
                break
            values = values + step / max(length / 1.5, 1)
        by_cycle = []
        for one in self.by_cycle:
            information, totals = one.carried(months, kept)
            before = _log_integral(information + precision, totals + pull)
            gain = _log_integral(information + own + precision, totals + own_totals + pull) - before
            by_cycle.append(
                one.replaced(*_without(information + own, totals + own_totals, -1), kept * one.score + gain)
            )
        return Evidence(terms=self.terms, by_cycle=by_cycle)

    def fit(self) -> Fit:
        """The most probable parameters. Each term in turn takes the prior under which the evidence is most likely."""
        information, totals = np.array(self.best.information), np.array(self.best.totals)
        choices = [term.priors() for term in self.terms]
        priors = [own[-1] for own in choices]
        for place, own in enumerate(choices):
            if len(own) > 1:
                tried = [[*priors[:place], prior, *priors[place + 1 :]] for prior in own]
                priors = max(tried, key=lambda one: _log_evidence(information, totals, one))
        used = [(term, prior) for term, prior in zip(self.terms, priors, strict=True) if not prior.is_nothing]
        terms = [term for term, _ in used]
        kept = np.isin(_parameters(self.terms), _parameters(terms))
        precision, pull = _belief([prior for _, prior in used], 1)
        precision += information[kept][:, kept]
        lowest = np.concatenate([*(term.lowest() for term in terms), [-np.inf]])
        values = dict(zip(_parameters(terms), _most_probable(precision, totals[kept] + pull, lowest), strict=True))
        cycle = values.pop(_CYCLE)
        narrowed = [prior._replace(covariance=prior.covariance * prior.in_intervals) for _, prior in used]
        covariance = np.linalg.inv(_belief(narrowed, 1)[0] + information[kept][:, kept])
        return Fit(terms=terms, values=values, cycle=cycle, covariance=covariance.tolist())


def _parameters(terms: Sequence[Term]) -> list[str]:
    return [*(name for term in terms for name in term.parameters), _CYCLE]


def _design(terms: Sequence[Term], profiles: pd.DataFrame) -> Floats:
    return np.column_stack([*(term.design(profiles) for term in terms), np.ones(len(profiles))])


def _derivatives(log_odds: Floats, trials: Trials) -> tuple[Floats, Floats]:
    """The slope and the expected curvature of each row's log likelihood. An event's chance is 1 − exp(−hazard)."""
    hazard, rise = (trials.shares * np.logaddexp(0, log_odds)).clip(1e-12, 50), trials.shares * expit(log_odds)
    odds = np.expm1(hazard)
    return rise * (trials.events / odds - (trials.watched - trials.events)), trials.watched * rise**2 / odds


def _belief(priors: Sequence[Prior], further: int) -> tuple[Floats, Floats]:
    """The priors in the form of the evidence, with room for further parameters of which they say nothing."""
    precision = block_diag(*(np.linalg.inv(prior.covariance) for prior in priors), np.zeros((further, further)))
    return precision, precision @ np.concatenate([*(prior.mean for prior in priors), np.zeros(further)])


def _most_probable(precision: Floats, totals: Floats, lowest: Floats) -> Floats:
    root = np.linalg.cholesky(precision)
    target = solve_triangular(root, totals, lower=True)
    return np.asarray(lsq_linear(root.T, target, bounds=(lowest, np.inf), method="bvls", max_iter=500).x)


def _log_evidence(information: Floats, totals: Floats, priors: Sequence[Prior]) -> float:
    """The log of the marginal likelihood, but for a constant, less the priors' costs."""
    precision, pull = _belief(priors, 1)
    costs = sum(np.linalg.slogdet(prior.covariance)[1] / 2 + prior.cost for prior in priors)
    return float(_log_integral(information + precision, totals + pull) - costs)


def _log_integral(precision: Floats, totals: Floats) -> float:
    """The log of ∫ exp(totals′θ − θ′ precision θ ÷ 2) dθ, but for a constant."""
    root = cho_factor(precision)
    return float(totals @ cho_solve(root, totals) / 2 - np.log(np.diag(root[0])).sum())


def _without(information: Floats, totals: Floats, place: int) -> tuple[Floats, Floats]:
    """Integrate one parameter out."""
    others = np.delete(np.arange(len(totals)), place)
    through = information[others, place] / information[place, place]
    rest = information[others][:, others] - np.outer(through, information[place, others])
    return (rest + rest.T) / 2, totals[others] - through * totals[place]
