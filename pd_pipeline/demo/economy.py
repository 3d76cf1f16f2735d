"""The synthetic economy's calendar and its hidden credit cycle."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pd_pipeline.core.arrays import Floats

# The economy ends where PrivatBank's published figures do, so that every method has results in the last months.
MONTH_ENDS = pd.date_range("2006-01-31", "2020-01-31", freq="ME")
FIRST_MONTH_RUN = MONTH_ENDS[-24].date().replace(day=1)
CLOSED_MONTH = MONTH_ENDS[-2].date().replace(day=1)

# Each country's share of the banks, and how hard each of the two downturns hits it.
COUNTRIES = {"US": (0.3, 1.0, 0.7), "DE": (0.2, 0.7, 0.6), "ES": (0.15, 1.2, 1.0), "PL": (0.13, 0.5, 0.9)}
COUNTRIES |= {"JP": (0.12, 0.6, 0.4), "CA": (0.1, 0.4, 0.5)}
_DOWNTURNS = ("2009-06-30", "2019-06-30")


def stress(rng: np.random.Generator) -> Floats:
    """Month × country: about 0 in good times and about 1 at the depth of a downturn. No feed holds it."""
    peaks = np.array([MONTH_ENDS.get_loc(pd.Timestamp(day)) for day in _DOWNTURNS])
    waves = np.exp(-0.5 * ((np.arange(len(MONTH_ENDS))[:, None] - peaks) / 8) ** 2)
    depths = np.array([country[1:] for country in COUNTRIES.values()])
    return np.asarray(waves @ depths.T + 0.05 * wandering(rng, len(MONTH_ENDS), len(COUNTRIES), 0.9))


def wandering(rng: np.random.Generator, steps: int, series: int, persistence: float) -> Floats:
    """Step × series: standard normal values, each correlated with the one before."""
    values = rng.standard_normal((steps, series))
    for step in range(1, steps):
        values[step] = persistence * values[step - 1] + np.sqrt(1 - persistence**2) * values[step]
    return values


def identifiers(prefix: str, number: int) -> NDArray[np.str_]:
    return np.char.add(prefix, np.char.zfill(np.arange(1, number + 1).astype(str), 4))


def names_of(ids: Iterable[str]) -> list[str]:
    return [f"Synthetic {one.replace('-', ' ').title()}" for one in ids]
