"""The behavioural PD: the log odds of default within a year are a sum of one effect per factor.

The first factor is the state of arrears. Its prior comes from the Markov chain, so a young book has a PD at once.
The cohorts' own defaults then correct it, and show what the other factors add. An effect never falls as its factor
worsens.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import block_diag
from scipy.optimize import minimize
from scipy.special import expit, logit

from pd_pipeline.methods.behaviour.chain import Chain, Floats

STATE = "arrears_level"
# How far a Markov chain may be out, in log odds, however many moves it has seen.
CHAIN_ERROR = 0.5
# The prior's standard deviation of each step from one level of another factor to the next.
STEP_DEVIATION = 0.4
# Each state of arrears is at least this much riskier, in log odds, than the one before.
SMALLEST_STEP = 0.2


@dataclass(frozen=True)
class DefaultModel:
    """`sizes` has each factor's number of levels. `effects` and `covariance` list the levels of one after another."""

    sizes: Mapping[str, int]
    effects: Floats
    covariance: Floats
    chain: Chain

    def log_odds(self, profiles: pd.DataFrame) -> Floats:
        return _indicators(profiles, self.sizes) @ self.effects

    def deviations(self, profiles: pd.DataFrame) -> Floats:
        """The standard error of the log odds."""
        rows = _indicators(profiles, self.sizes)
        return np.asarray(np.sqrt(((rows @ self.covariance) * rows).sum(axis=1)))


def fit(cohorts: pd.DataFrame, defaults: float, chain: Chain, sizes: Mapping[str, int]) -> DefaultModel:
    """The most probable effects, given the prior and the cohorts.

    A row of `cohorts` has a level of each factor, `months_seen` (1 to 12), `customers` and `defaults`. One that has not
    been watched for a year is held to the chain's share of a year's PD. A default shows in up to twelve monthly
    cohorts, so the rows are weighted down until the number of distinct `defaults` is left.
    """
    curves = logit(chain.cumulative_pds(12))
    offsets = (curves - curves[-1])[cohorts["months_seen"] - 1, cohorts[STATE]]
    weight = min(defaults / cohorts["defaults"].sum(), 1) if cohorts["defaults"].any() else 1 / 12
    customers, bad = (weight * cohorts[name].to_numpy(float) for name in ("customers", "defaults"))

    # The parameters are the steps from level to level. The effects are their running sums.
    levels = _indicators(cohorts, sizes)
    to_effects = block_diag(*(_running_sums(name, size, cohorts) for name, size in sizes.items()))
    design, states = levels @ to_effects, sizes[STATE]
    of_chain = to_effects[:states].T / (chain.variances() + CHAIN_ERROR**2)
    precision = of_chain @ to_effects[:states]
    precision[states:, states:] += np.eye(len(precision) - states) / STEP_DEVIATION**2
    prior = np.linalg.solve(precision, of_chain @ curves[-1])

    def loss(steps: Floats) -> tuple[float, Floats]:
        odds, distance = offsets + design @ steps, steps - prior
        value = customers @ np.logaddexp(0, odds) - bad @ odds + distance @ precision @ distance / 2
        return float(value), design.T @ (customers * expit(odds) - bad) + precision @ distance

    lowest = np.array([-np.inf, *[SMALLEST_STEP] * (states - 1), *[0] * (len(prior) - states)])
    bounds = [(bound, np.inf) for bound in lowest]
    steps = minimize(loss, np.maximum(prior, lowest), jac=True, method="L-BFGS-B", bounds=bounds, tol=1e-12).x
    pds = expit(offsets + design @ steps)
    information = (design.T * customers * pds * (1 - pds)) @ design + precision
    return DefaultModel(sizes, to_effects @ steps, to_effects @ np.linalg.solve(information, to_effects.T), chain)


def _indicators(profiles: pd.DataFrame, sizes: Mapping[str, int]) -> Floats:
    """A column per level of each factor. A level of −1 is unknown, and has no effect."""
    return np.hstack([profiles[[name]].to_numpy() == np.arange(size) for name, size in sizes.items()]).astype(float)


def _running_sums(name: str, size: int, cohorts: pd.DataFrame) -> Floats:
    """From steps to effects. Other factors' effects are centred, so that an unknown level counts as the average."""
    if name == STATE:
        return np.tri(size)
    known = cohorts[cohorts[name] >= 0]
    shares = np.bincount(known[name], weights=known["customers"], minlength=size) + 1e-9
    sums = np.tri(size, size - 1, k=-1)
    return np.asarray(sums - shares @ sums / shares.sum())
