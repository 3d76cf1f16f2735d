"""Synthetic borrowers. A firm stops paying when its hidden cash runs short, and catches up when it returns."""

import numpy as np
import pandas as pd
from scipy.special import expit

from pd_pipeline.core.arrays import Floats
from pd_pipeline.demo.economy import MONTH_ENDS, identifiers, names_of, wandering
from pd_pipeline.demo.loans import WRITE_OFF_AFTER, simulate_loans

BORROWERS = 900
MONTHS = 49
_SECTORS = {"manufacturing": 0.0, "trade": 0.15, "services": -0.2, "construction": 0.5}
_RESTRUCTURED_AFTER = 3


def simulate_borrowers(rng: np.random.Generator, stress: Floats) -> dict[str, pd.DataFrame]:
    ids = identifiers("firm-", BORROWERS)
    ends = MONTH_ENDS[-MONTHS:]
    sector = rng.choice(len(_SECTORS), BORROWERS)
    age = rng.gamma(2, 5, BORROWERS)
    frailty = 0.75 * rng.standard_normal(BORROWERS) + 0.6 * wandering(rng, MONTHS, BORROWERS, 0.97)
    shortage = frailty + np.array(list(_SECTORS.values()))[sector] - 0.35 * np.log(age / 8 + 0.1)
    shortage += 0.8 * stress[-MONTHS:].mean(axis=1, keepdims=True)

    # Month × firm: for how many months in a row it has not paid.
    arrears = np.zeros((MONTHS, BORROWERS), dtype=int)
    restructured = np.zeros((MONTHS, BORROWERS), dtype=bool)
    for month in range(1, MONTHS):
        before = arrears[month - 1]
        chance = np.where(before > 0, expit(-0.7 + 0.5 * shortage[month] + 0.3 * before), expit(-4 + shortage[month]))
        stuck = (rng.random(BORROWERS) < chance) | (before >= WRITE_OFF_AFTER)
        arrears[month] = np.where(stuck & ~restructured[month - 1], before + 1, 0)
        restructured[month] = (arrears[month] == _RESTRUCTURED_AFTER) & (rng.random(BORROWERS) < 0.3)

    founded = (ends[0] - pd.to_timedelta(365 * age, unit="D")).normalize()
    names = names_of(ids)
    entities = pd.DataFrame({"entity_id": ids, "name": names, "kind": "borrower", "country": "PL"})
    return {
        "entities": entities.assign(sector=np.array(list(_SECTORS))[sector], founded=founded),
        "statements": _statements(rng, entities, frailty, arrears),
        **simulate_loans(rng, entities, arrears, restructured),
    }


def _statements(rng: np.random.Generator, firms: pd.DataFrame, frailty: Floats, arrears: np.ndarray) -> pd.DataFrame:
    """Yearly accounts, which show the hidden frailty through a good deal of noise."""
    ends = MONTH_ENDS[-MONTHS:]
    sales = np.exp(rng.normal(14.5, 0.8, BORROWERS))
    frames: list[pd.DataFrame] = []
    for month in np.flatnonzero(ends.month == 12).tolist():
        signal = frailty[month] + 0.7 * rng.standard_normal((2, BORROWERS))
        amounts = {
            "sales": sales,
            "debt": sales * 0.3 * np.exp(0.4 * signal[0]),
            "ebitda": sales * (0.1 - 0.04 * signal[1]),
        }
        dates = {"statement_date": ends[month], "published_date": ends[month] + pd.Timedelta(days=90)}
        frame = firms[["entity_id"]].assign(**dates).join(pd.DataFrame(amounts).round())
        frames.append(frame.loc[arrears[month] < WRITE_OFF_AFTER])
    return pd.concat(frames)
