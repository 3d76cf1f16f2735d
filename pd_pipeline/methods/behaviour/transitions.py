"""The chance of reaching a worse rank, from the window's transition matrix."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pd_pipeline.core.arrays import Floats
from pd_pipeline.core.steps import step
from pd_pipeline.methods.behaviour.settings import BehaviourSettings
from pd_pipeline.methods.behaviour.tables import TRANSITION_CURVES


def first_passage(matrix: Floats, target: int, steps: int) -> Floats:
    """The chance of having been in state `target` or a lower one, after 1 to `steps` moves (rows), per start (columns).

    With those states made absorbing, h(k) = P h(k − 1), where h(0) is 1 in them and 0 elsewhere.
    """
    reached = (np.arange(len(matrix)) <= target).astype(float)
    curves = np.empty((steps, len(matrix)))
    for move in range(steps):
        reached = np.minimum((matrix * reached).sum(axis=1), 1)
        reached[: target + 1] = 1
        curves[move] = reached
    return curves


@step(TRANSITION_CURVES)
def transition_curves(transition_matrix: pd.DataFrame, settings: BehaviourSettings) -> Iterator[tuple[object, ...]]:
    """One row per month, level, pair of ranks and horizon. A rank that nobody has left keeps those who reach it."""
    ranks = settings.ranks
    horizons = range(settings.period_months, settings.curve_months + 1, settings.period_months)
    totals = transition_matrix[transition_matrix["period_end"].isna()]
    for (month, level), cells in totals.groupby(["month", "level"]):
        rows, columns = (np.searchsorted(ranks, cells[name]) for name in ("from_rank", "to_rank"))
        matrix = np.eye(len(ranks))
        matrix[rows, columns] = cells["probability"]
        for target in range(rows.max()):
            curves = first_passage(matrix, target, len(horizons))
            for start in np.unique(rows[rows > target]):
                for ahead, chance in zip(horizons, curves[:, start].tolist(), strict=True):
                    yield month, level, ranks[start], ranks[target], ahead, chance
