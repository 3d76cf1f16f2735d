"""Expected credit loss per unit of LGD × EAD (IFRS 9, section 5.5):

    Σ (S(t − 1) − S(t)) × EAD(t) ÷ EAD(1) × (1 + r) ^ (−t / 12)

S(t) = exp(−H(t)) is the chance of surviving t months, and H is the cumulative hazard. Arrays have a row per case.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pd_pipeline.core.arrays import Floats, Integers, Mask
from pd_pipeline.core.statistics.calibration import conditional_pd


@dataclass(frozen=True)
class Loans:
    """`shapes` has a row per term structure, from `shape_of`; `shape` says which row is a loan's."""

    pd: Floats
    shape: Integers
    shapes: Floats
    months_left: Integers
    horizon_months: Integers
    interest_rate: Floats
    amortises: Mask


class Losses(NamedTuple):
    pd_12m: Floats
    pd_lifetime: Floats
    loss_rate: Floats


def hazard_of(pd: Floats) -> Floats:
    return -np.log1p(-np.minimum(pd, 1 - 1e-15))


def shape_of(months_ahead: Floats, cumulative_pd: Floats, years: int) -> Floats:
    """H(t) ÷ H(12) for t = 0, 1, 2... from a curve's points. The hazard is constant between them and after the last.

    Within the first year it is never below a constant hazard. A borrower who is up to date cannot be 90 days late next
    month, but can miss the last instalment of a short loan, and that loan must not be free of loss.
    """
    months = np.arange(12 * years + 1)
    known, hazards = np.append(0, months_ahead), np.maximum.accumulate(np.append(0, hazard_of(cumulative_pd)))
    last_hazard = (hazards[-1] - hazards[-2]) / (known[-1] - known[-2])
    curve = np.interp(months, known, hazards) + last_hazard * np.maximum(months - known[-1], 0)
    return np.maximum(curve / curve[12], np.minimum(months / 12, 1)) if curve[12] > 0 else months / 12


def losses(loans: Loans, path: Sequence[float] = (), correlation: float = 0) -> Losses:
    """Year by year, under a path of the economy that moves each year's PD by Vasicek's formula."""
    first_year = hazard_of(loans.pd)
    so_far, loss_rate, pd_12m = np.zeros((3, len(loans.pd)))
    for year in range(-(-loans.months_left.max(initial=0) // 12)):
        start = 12 * year
        within = loans.shapes[:, start : start + 13] - loans.shapes[:, [start]]
        scale = first_year
        if year < len(path):
            length = within[loans.shape, 12]
            moved = hazard_of(conditional_pd(-np.expm1(-first_year * length), path[year], correlation))
            scale = np.divide(moved, length, out=np.zeros_like(moved), where=length > 0)
        rows = np.flatnonzero(loans.horizon_months > start)
        survival = np.exp(-so_far[rows, None] - scale[rows, None] * within[loans.shape[rows]])
        loss_rate[rows] -= (np.diff(survival) * _discounted_balances(loans, rows, start + np.arange(1, 13))).sum(axis=1)
        so_far = so_far + scale * within[loans.shape, np.clip(loans.months_left - start, 0, 12)]
        if year == 0:
            pd_12m = -np.expm1(-so_far)
    return Losses(pd_12m, -np.expm1(-so_far), loss_rate)


def _discounted_balances(loans: Loans, rows: Integers, months: Integers) -> Floats:
    """The share of today's balance that is owed as each month begins, discounted from its end; 0 past the horizon."""
    force, life = np.log1p(loans.interest_rate[rows, None]) / 12, loans.months_left[rows, None]
    left = np.maximum(life - months + 1, 0)
    # An annuity's balance, which at a rate of 0 falls in a straight line.
    annuity = np.divide(np.expm1(-force * left), np.expm1(-force * life), out=left / life, where=force != 0)
    owed = np.where(loans.amortises[rows, None], annuity, 1)
    return np.asarray(owed * np.exp(-force * months) * (months <= loans.horizon_months[rows, None]))
