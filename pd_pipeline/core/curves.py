"""From a one-year PD to the chances of default and of early repayment in each month of a loan's life.

A curve is constant within each period: each of the first twelve months, and then each year. The last one goes on.
"""

from typing import NamedTuple

import numpy as np

from pd_pipeline.core.arrays import Floats

# The last month of each period, and its length.
PERIOD_ENDS = np.array([*range(1, 13), *range(24, 361, 12)])
PERIOD_MONTHS = np.diff(PERIOD_ENDS, prepend=0)


class Curve(NamedTuple):
    """`weights` has the share of a year's hazard that falls in a month of each period; the first twelve add up to 1.

    The shifts are what the economy adds to the yearly log odds, with a row per scenario and a column per period.
    """

    weights: Floats
    default_shifts: Floats
    repayment_shifts: Floats


def monthly_chance(log_odds: Floats, weight: Floats | float) -> Floats:
    """1 − (1 − q) ^ weight, where q is the yearly chance that has these log odds."""
    return np.asarray(-np.expm1(-weight * np.logaddexp(0, log_odds)))


def period_means(monthly: Floats) -> Floats:
    """From a column for each month ahead to one for each period."""
    return np.asarray(np.add.reduceat(monthly, PERIOD_ENDS - PERIOD_MONTHS, axis=-1) / PERIOD_MONTHS)


def weights_of(months_ahead: Floats, cumulative_pd: Floats) -> Floats:
    """A curve's weights from points of a term structure. The hazard is constant between them and after the last.

    Within the first year, risk never comes later than a constant hazard would bring it. A borrower who is up to date
    cannot be 90 days late next month, but can miss the last instalment of a short loan, which is not free of loss.
    """
    known = np.append(0, months_ahead)
    hazards = np.maximum.accumulate(np.append(0, -np.log1p(-np.minimum(cumulative_pd, 1 - 1e-15))))
    last_hazard = (hazards[-1] - hazards[-2]) / (known[-1] - known[-2])
    total = np.interp(PERIOD_ENDS, known, hazards) + last_hazard * np.maximum(PERIOD_ENDS - known[-1], 0)
    shares = np.maximum(total / total[11], np.minimum(PERIOD_ENDS / 12, 1)) if total[11] > 0 else PERIOD_ENDS / 12
    return np.asarray(np.diff(shares, prepend=0) / PERIOD_MONTHS)


def one_year_pd(default_odds: Floats, repayment_odds: Floats, curve: Curve, scenario: int) -> Floats:
    """Σ O(t − 1) × h(t) over twelve months, where O(t) = Π (1 − h − p) is the chance that the loan is still open."""
    pd, still_open = np.zeros(len(default_odds)), np.ones(len(default_odds))
    for month in range(12):
        defaults = monthly_chance(default_odds + curve.default_shifts[scenario, month], curve.weights[month])
        repays = monthly_chance(repayment_odds + curve.repayment_shifts[scenario, month], 1 / 12)
        pd += still_open * defaults
        still_open *= (1 - defaults) * (1 - repays)
    return pd
