"""Expected credit loss per unit of exposure (IFRS 9, section 5.5):

    Σ O(t − 1) × h(t) × LGD(t) × EAD(t) ÷ EAD(1) × (1 + r) ^ (−t / 12)

h is the chance of default in a month, p that of early repayment, and O(t) = Π (1 − h − p) the chance that the loan is
still open. A frame of loans has the columns of `terms` in sql/provisions/loss/unit_terms.sql.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import logit, ndtr, ndtri

from pd_pipeline.core.arrays import Floats, Integers
from pd_pipeline.core.curves import PERIOD_ENDS, Curve, monthly_chance
from pd_pipeline.core.economy import MONTHS_AHEAD
from pd_pipeline.loss.lgd import LgdModel


class Scenario(NamedTuple):
    """`curve` gives a curve by its name, with one row of shifts. `z` gives the values of Z that move it, year by year.

    `growth` gives an index in each month ahead, as a multiple of today's.
    """

    name: str
    weight: float
    curve: Callable[[str], Curve]
    z: Callable[[str], Sequence[float]]
    growth: Callable[[str], Floats]


@dataclass(frozen=True)
class Assumptions:
    """All that a month's losses depend on beside the loans themselves."""

    scenarios: Sequence[Scenario]
    lgd_models: Mapping[str, LgdModel]
    correlation: float
    cecl: bool


class Year(NamedTuple):
    """Twelve months' terms for the loans at `rows`, a column per month. `defaults` is 0 once a loan has matured."""

    rows: Integers
    months: Integers
    open_before: Floats
    defaults: Floats
    repays: Floats


class Amounts(NamedTuple):
    lgd: Floats
    owed: Floats
    discount: Floats


class Losses(NamedTuple):
    """Each has a row per scenario and a column per loan. They are NaN for a loan without a PD."""

    loss_rate: Floats
    loss_rate_12m: Floats
    pd_12m: Floats
    pd_lifetime: Floats
    lgd: Floats


def losses(loans: pd.DataFrame, assumptions: Assumptions, whole_life: bool = True) -> Losses:
    """In stage 3 the loss is the LGD. Without `whole_life`, the lifetime PD is not worked out beyond the loss's end."""
    results = Losses(*np.zeros((5, len(assumptions.scenarios), len(loans))))
    in_default, life = loans["stage"].to_numpy() == 3, loans["months_left"].to_numpy(np.intp)
    has_pd = in_default | loans["base_pd"].notna().to_numpy()
    covered = np.where((loans["stage"].to_numpy() == 1) & (not assumptions.cecl), np.minimum(life, 12), life)
    followed = np.where(in_default | ~has_pd, 0, life if whole_life else covered)
    share = loans["loss_share"].to_numpy(float)
    for number, scenario in enumerate(assumptions.scenarios):
        loss, loss_12m, pd_12m, pd_lifetime, lgd = (one[number] for one in results)
        amounts = amounts_of(loans, scenario, assumptions.lgd_models)
        lgd[:] = amounts(np.arange(len(loans)), np.array([0])).lgd[:, 0]
        for year in years(loans, scenario, assumptions.correlation, followed):
            chances = year.open_before * year.defaults
            pd_lifetime[year.rows] += chances.sum(axis=1)
            counts = covered[year.rows] >= year.months[0]
            rows, (lost, owed, discount) = year.rows[counts], amounts(year.rows[counts], year.months)
            loss[rows] += (chances[counts] * lost * owed * discount).sum(axis=1) * share[rows]
            if year.months[0] == 1:
                loss_12m[:], pd_12m[:] = loss, pd_lifetime
        loss[in_default] = loss_12m[in_default] = (lgd * share)[in_default]
        pd_12m[in_default] = pd_lifetime[in_default] = 1
        for one in (loss, loss_12m, pd_12m, pd_lifetime):
            one[~has_pd] = np.nan
    return results


def years(loans: pd.DataFrame, scenario: Scenario, correlation: float, followed: Integers) -> Iterator[Year]:
    """The chances in each year, for the loans that are `followed` for more months than have passed."""
    places, names = pd.factorize(loans["curve"])
    curves, paths = [scenario.curve(name) for name in names], [scenario.z(name) for name in names]
    if not curves:
        return
    weights, default_shifts, repayment_shifts = (np.vstack(parts) for parts in zip(*curves, strict=True))
    default_odds = logit(loans["base_pd"].to_numpy(float).clip(max=1 - 1e-15))
    repayment_odds, life = logit(loans["repayment_rate"].to_numpy(float)), loans["months_left"].to_numpy(np.intp)
    still_open = np.ones(len(loans))
    for year in range(-(-followed.max(initial=0) // 12)):
        rows, months = np.flatnonzero(followed > 12 * year), 12 * year + np.arange(1, 13)
        # After the first year a curve has one period a year, so one column serves all twelve months.
        own = np.ix_(places[rows], np.array([min(11 + year, len(PERIOD_ENDS) - 1)]) if year else np.arange(12))
        hazards = weights[own] * np.logaddexp(0, default_odds[rows, None] + default_shifts[own])
        z = np.array([path[year] if year < len(path) else 0 for path in paths])[places[rows]]
        if z.any():
            hazards = hazards * _moved(12 * hazards.mean(axis=1), z, correlation)[:, None]
        defaults = -np.expm1(-hazards) * (months <= life[rows, None])
        repays = (1 - defaults) * monthly_chance(repayment_odds[rows, None] + repayment_shifts[own], 1 / 12)
        stays = np.cumprod(np.column_stack([still_open[rows], 1 - defaults - repays]), axis=1, dtype=np.float64)
        still_open[rows] = stays[:, -1]
        yield Year(rows, months, stays[:, :-1], defaults, repays)


def _moved(hazards: Floats, z: Floats, correlation: float) -> Floats:
    """What a year's hazard is multiplied by, so that its PD becomes Φ(Φ⁻¹(PD) − Z √(ρ ÷ (1 − ρ)))."""
    pds = ndtr(ndtri(-np.expm1(-hazards)) - z * np.sqrt(correlation / (1 - correlation)))
    moved = -np.log1p(-pds.clip(max=1 - 1e-15))
    return np.asarray(np.divide(moved, hazards, out=np.ones_like(hazards), where=(hazards > 0) & (z != 0)))


def amounts_of(
    loans: pd.DataFrame, scenario: Scenario, lgd_models: Mapping[str, LgdModel]
) -> Callable[[Integers, Integers], Amounts]:
    """A function for the terms of a default in each of some months, a row per loan. Month 0 is a default today."""
    force, life = np.log1p(loans["interest_rate"].to_numpy(float)) / 12, loans["months_left"].to_numpy(float)
    amortises, fixed = loans["amortises"].to_numpy(bool), loans["lgd"].to_numpy(float)
    cover, ages = loans["cover"].to_numpy(float), loans["months_in_default"].fillna(0).to_numpy(np.intp)
    secured = np.flatnonzero(np.isnan(fixed))
    groups: dict[tuple[str, str], Integers] = {}
    if len(secured):
        keys = loans[["facility_type", "collateral_index"]].iloc[secured].fillna("")
        groups = keys.groupby(list(keys)).indices  # type: ignore[assignment]
    group = np.full(len(loans), -1)
    for number, members in enumerate(groups.values()):
        group[secured[members]] = number

    def amounts(rows: Integers, months: Integers) -> Amounts:
        rate, term = force[rows, None], life[rows, None]
        left = (term - months + 1).clip(0, term)
        # An annuity's balance as the month begins, which at a rate of 0 falls in a straight line.
        annuity = np.divide(np.expm1(-rate * left), np.expm1(-rate * term), out=left / term, where=rate != 0)
        owed, lgd = np.where(amortises[rows, None], annuity, 1), np.repeat(fixed[rows, None], len(months), axis=1)
        for number, (facility_type, index) in enumerate(groups):
            model, own = lgd_models[facility_type], group[rows] == number
            growth = scenario.growth(index)[(months + model.months_to_sale).clip(1, MONTHS_AHEAD) - 1]
            lgd[own] = model.lgd(cover[rows[own], None] * growth / np.maximum(owed[own], 1e-12), ages[rows[own], None])
        return Amounts(lgd, owed, np.exp(-rate * months))

    return amounts
