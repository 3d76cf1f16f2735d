"""Loss given default: a stated prior for each type of facility, and what its workouts teach.

    LGD = 1 − recovery_factor × (1 − min(ceiling, floor + (1 − floor) × shortfall))

The shortfall is the expected share of the exposure that the collateral's sale leaves unpaid, and is 1 without
collateral. The recovery factor depends on the months in default. It is how open workouts count.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import ndtr

from pd_pipeline.core.arrays import Floats, Integers

OLDEST_MONTHS = 60
# With fewer workouts than this, a type keeps its prior. The prior then weighs as much as this many.
ENOUGH_WORKOUTS = 10
# Past its first year in default, what a loan can be expected to repay halves in four years, unless workouts differ.
_FADING = 0.5 ** (np.maximum(np.arange(OLDEST_MONTHS + 1) - 12, 0) / 48)
# In a downturn, collateral keeps this share of its value.
DOWNTURN_COVER = 0.75
_HALF_LIFE_MONTHS = 36
_PRIOR_MONTHS_TO_SALE = 12
# How far one workout's LGD lies from the expected one.
_SCATTER = 0.35


class Shape(NamedTuple):
    """How LGD falls with collateral. A sale brings 1 − `discount` of the value, with a lognormal `spread`."""

    ceiling: float
    floor: float = 0.05
    discount: float = 0.35
    spread: float = 0.4

    def lgd(self, cover: Floats) -> Floats:
        """`cover` is the collateral's value on the day of sale ÷ the exposure."""
        proceeds = np.maximum(cover * (1 - self.discount), 1e-12)
        distance = np.log(proceeds) / self.spread
        shortfall = ndtr(self.spread / 2 - distance) - proceeds * ndtr(-self.spread / 2 - distance)
        return np.minimum(self.ceiling, self.floor + (1 - self.floor) * np.where(cover > 0, shortfall, 1))


# Of the floor, the discount and the spread: the prior's standard deviations, and the bounds.
_PRIOR_ERRORS, _BOUNDS = (0.05, 0.1, 0.2), ((0, -0.5, 0.05), (1, 0.99, 2))


@dataclass(frozen=True)
class LgdModel:
    """`recovery_factors` has one for each month in default, from 0."""

    shape: Shape
    recovery_factors: Floats
    months_to_sale: int = _PRIOR_MONTHS_TO_SALE
    workouts: int = 0
    closed: int = 0
    is_learnt: bool = False

    def lgd(self, cover: Floats, months_in_default: Integers) -> Floats:
        factors, lgd = self.recovery_factors[np.minimum(months_in_default, OLDEST_MONTHS)], self.shape.lgd(cover)
        return np.asarray(np.clip(lgd + (1 - factors) * (1 - lgd), np.minimum(lgd, 0.01), 1))


def downturn(lgd: Floats) -> Floats:
    """The LGD in a bad year, for capital. It rises most where it is low."""
    return 0.08 + 0.92 * lgd


def learn(workouts: pd.DataFrame, prior_lgd: float, is_learning: bool = True) -> LgdModel:
    """From one type's rows of `workouts`. An older default counts less."""
    rows, prior = workouts[workouts["ead"] > 0], Shape(prior_lgd)
    is_closed = rows["is_closed"].to_numpy(bool)
    if len(rows) < ENOUGH_WORKOUTS or not is_learning:
        return LgdModel(prior, _FADING, workouts=len(rows), closed=int(is_closed.sum()))
    began = (12 * rows["default_date"].dt.year + rows["default_date"].dt.month).to_numpy(float)
    ages = rows["months_in_default"].to_numpy(float)
    weights = 0.5 ** (((began + ages).max() - began) / _HALF_LIFE_MONTHS)
    cover = (rows["collateral_value"].fillna(0) / rows["ead"]).to_numpy(float)
    lost = rows["realised_lgd"].to_numpy(float).clip(-0.1, 1.5)
    shape = _fitted(prior, cover[is_closed], lost[is_closed], weights[is_closed])

    expected = np.maximum(1 - shape.lgd(cover), 0.01)
    as_the_prior = min(np.average(1 - prior.lgd(cover), weights=weights) / np.average(expected, weights=weights), 1)
    factors = _recovery_factors(rows, weights, expected, as_the_prior * _FADING)
    is_cured = (rows["closed_as"] == "cured").to_numpy(bool)
    waited = weights @ (ages * ~is_cured) + ENOUGH_WORKOUTS * _PRIOR_MONTHS_TO_SALE
    months_to_sale = min(round(waited / (weights @ (is_closed & ~is_cured) + ENOUGH_WORKOUTS)), OLDEST_MONTHS)
    return LgdModel(shape, factors, months_to_sale, len(rows), int(is_closed.sum()), is_learnt=True)


def _fitted(prior: Shape, cover: Floats, lost: Floats, weights: Floats) -> Shape:
    """The most probable shape, given the closed workouts.

    The ceiling is learnt from those without collateral. Where a type's loans are secured, the collateral is what is
    recovered. So its prior rises towards 100% with their number, and does not hide a fall in the collateral's value.
    """
    is_secured = cover > 0
    secured, others = weights[is_secured].sum(), weights[~is_secured]
    expected = prior.ceiling + (1 - prior.ceiling) * secured / (secured + ENOUGH_WORKOUTS)
    ceiling = (others @ lost[~is_secured] + ENOUGH_WORKOUTS * expected) / (others.sum() + ENOUGH_WORKOUTS)
    ceiling = min(max(float(ceiling), 0), 1)

    def errors(values: Floats) -> Floats:
        misses = np.sqrt(weights) * (Shape(ceiling, *values).lgd(cover) - lost) / _SCATTER
        return np.concatenate([misses[is_secured], (values - prior[1:]) / _PRIOR_ERRORS])

    return Shape(ceiling, *least_squares(errors, prior[1:], bounds=_BOUNDS).x.round(6).tolist())


def _recovery_factors(rows: pd.DataFrame, weights: Floats, expected: Floats, priors: Floats) -> Floats:
    """For each age: what was recovered of the amounts still owed at that age, over what the shape expects of them.

    Quick workouts lose less, so the closed ones alone are too good. An open one is therefore completed with the factor
    of its own age, working from the oldest to the youngest, as in Efron's form of the Kaplan-Meier estimator.
    """
    ead, ages = rows["ead"].to_numpy(float), rows["months_in_default"].to_numpy(np.intp).clip(0, OLDEST_MONTHS)
    recovered = (rows["recovered"].to_numpy(float) / ead).clip(0, 1)
    owed = ((rows["balance"] - rows["recovered_ahead"]).to_numpy(float) / ead).clip(0, 1 - recovered)
    paid_at = np.minimum(rows["recovery_month"].fillna(OLDEST_MONTHS).to_numpy(float).round(), ages).astype(np.intp)
    growth = (1 + np.average(rows["interest_rate"], weights=weights)) ** (np.arange(OLDEST_MONTHS + 1) / 12)

    def by_age(age: Integers, values: Floats) -> Floats:
        return np.bincount(age, weights * values, OLDEST_MONTHS + 1).astype(float)

    got = by_age(paid_at, (rows["discounted"].to_numpy(float) / ead).clip(-0.5, 1.1))
    due = by_age(paid_at, expected * recovered) + by_age(ages, expected * (1 - recovered - owed))
    still_open, prior_weight = by_age(ages, expected * owed), ENOUGH_WORKOUTS * np.average(expected, weights=weights)
    factors, all_got, all_due = priors.copy(), 0.0, 0.0
    for age in range(OLDEST_MONTHS, -1, -1):
        all_got += got[age] + still_open[age] * factors[min(age + 1, OLDEST_MONTHS)] / growth[age]
        all_due += due[age] + still_open[age]
        factors[age] = (all_got * growth[age] + prior_weight * priors[age]) / (all_due + prior_weight)
    return np.minimum.accumulate(factors).clip(min=0)
