"""The behavioural PD: the log odds of default within a year are a sum of one effect per factor.

The first factor is the state of arrears. Its prior comes from the Markov chain, so a young book has a PD at once.
The cohorts' own defaults then correct it, and show what the other factors add. An effect never falls as its factor
worsens.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.linalg import block_diag
from scipy.optimize import minimize
from scipy.special import expit, logit

from pd_pipeline.core.arrays import Floats
from pd_pipeline.methods.behaviour.chain import Chain
from pd_pipeline.methods.behaviour.factors import Factor

# How far a Markov chain may be out, in log odds, however many moves it has seen.
CHAIN_ERROR = 1.0


@dataclass(frozen=True)
class DefaultModel:
    """`effects` and `covariance` list the levels of one factor after another."""

    factors: Sequence[Factor]
    effects: Floats
    covariance: Floats
    chain: Chain

    def log_odds(self, profiles: pd.DataFrame) -> Floats:
        return _indicators(profiles, self.factors) @ self.effects

    def with_arrears_of(self, other: "DefaultModel") -> "DefaultModel":
        """A model that gives prompt payers this one's PDs, and adds what the other one adds for arrears."""
        ends = np.cumsum([factor.size for factor in self.factors])[:-1]
        parts = zip(self.factors, np.split(self.effects, ends), np.split(other.effects, ends), strict=True)
        effects = [new + (own[0] - new[0]) if factor.is_arrears else own for factor, own, new in parts]
        return replace(other, effects=np.concatenate(effects))

    def deviations(self, profiles: pd.DataFrame) -> Floats:
        """The standard error of the log odds."""
        rows = _indicators(profiles, self.factors)
        return np.asarray(np.sqrt(((rows @ self.covariance) * rows).sum(axis=1)))


def fit(cohorts: pd.DataFrame, defaults: float, chain: Chain, factors: Sequence[Factor]) -> DefaultModel:
    """The most probable effects, given the prior and the cohorts.

    A row of `cohorts` has a level of each factor, `months_seen` (1 to 12), `customers` and `defaults`. One that has not
    been watched for a year is held to the chain's share of a year's PD. A default shows in up to twelve monthly
    cohorts, so the rows are weighted down until the number of distinct `defaults` is left.
    """
    curves = logit(chain.cumulative_pds(12))
    offsets = (curves - curves[-1])[cohorts["months_seen"] - 1, cohorts[factors[0].level]]
    weight = min(defaults / cohorts["defaults"].sum(), 1) if cohorts["defaults"].any() else 1 / 12
    customers, bad = (weight * cohorts[name].to_numpy(float) for name in ("customers", "defaults"))

    # The parameters are the steps from level to level. The effects are their running sums.
    states = factors[0].size
    to_effects = block_diag(np.tri(states), *(_centred_sums(factor, cohorts) for factor in factors[1:]))
    design = _indicators(cohorts, factors) @ to_effects
    of_chain = to_effects[:states].T / (chain.variances() + CHAIN_ERROR**2)
    precision = of_chain @ to_effects[:states]
    precision[states:, states:] += np.diag([len(one.bounds) / one.spread**2 for one in factors[1:] for _ in one.bounds])
    prior = np.linalg.solve(precision, of_chain @ curves[-1])

    def loss(steps: Floats) -> tuple[float, Floats]:
        odds, distance = offsets + design @ steps, steps - prior
        value = customers @ np.logaddexp(0, odds) - bad @ odds + distance @ precision @ distance / 2
        return float(value), design.T @ (customers * expit(odds) - bad) + precision @ distance

    lowest = np.array([-np.inf, *(factor.smallest_step for factor in factors for _ in factor.bounds)])
    bounds = [(bound, np.inf) for bound in lowest]
    steps = minimize(loss, np.maximum(prior, lowest), jac=True, method="L-BFGS-B", bounds=bounds, tol=1e-12).x
    pds = expit(offsets + design @ steps)
    information = (design.T * customers * pds * (1 - pds)) @ design + precision
    return DefaultModel(factors, to_effects @ steps, to_effects @ np.linalg.solve(information, to_effects.T), chain)


def _indicators(profiles: pd.DataFrame, factors: Sequence[Factor]) -> Floats:
    """A column per level of each factor. A level of −1 is unknown, and has no effect."""
    return np.hstack([np.equal.outer(profiles[one.level].to_numpy(), range(one.size)) for one in factors]).astype(float)


def _centred_sums(factor: Factor, cohorts: pd.DataFrame) -> Floats:
    """From a factor's steps to effects whose mean is 0, so that an unknown level counts as the average."""
    known = cohorts[cohorts[factor.level] >= 0]
    shares = np.bincount(known[factor.level], weights=known["customers"], minlength=factor.size) + 1e-9
    sums = np.tri(factor.size, factor.size - 1, k=-1)
    return np.asarray(sums - shares @ sums / shares.sum())
