"""The power of each scoring element. Paper: "Feedback Loop"."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from pd_pipeline.core.statistics.power import accuracy_ratio
from pd_pipeline.core.steps import step
from pd_pipeline.methods.behaviour.tables import ELEMENT_POWER


@step(ELEMENT_POWER)
def element_power(element_totals: pd.DataFrame) -> Iterator[dict[Any, Any]]:
    """One row per month, grid and element: how well its points told events from other updates."""
    for row in element_totals.to_dict("records"):
        power = accuracy_ratio(-row["points"], row["events"], row["updates"])
        totals = {"updates": int(row["updates"].sum()), "events": int(row["events"].sum())}
        if math.isnan(power):
            yield row | totals | {"reason": "the sample window lacks credit events, or other updates"}
        else:
            yield row | totals | {"accuracy_ratio": max(-1, min(power, 1))}
