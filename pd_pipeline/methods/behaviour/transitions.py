"""Transition counts, matrices and cumulative curves."""

from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from pd_pipeline.core.database import read_sql
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.behaviour.periods import Span
from pd_pipeline.methods.behaviour.rules import defined_ranks
from pd_pipeline.methods.behaviour.settings import BehaviourSettings
from pd_pipeline.methods.behaviour.tables import TRANSITION_CURVES


def create_transitions(workspace: Workspace, span: Span) -> None:
    """Make `period_moves` and the three transition tables, from the updates."""
    settings = workspace.settings.section(BehaviourSettings)
    workspace.create("behaviour/moves", "monthly_moves", updates="monthly_updates", first_month=span.first)
    if settings.period_months == 1:
        workspace.db.execute("create or replace view period_moves as from monthly_moves")
    else:
        workspace.create("behaviour/moves", "period_moves", updates="period_updates", first_month=span.first)
    workspace.create("behaviour/transition_counts")
    workspace.create("behaviour/period_transitions", period_months=settings.period_months)
    z = -NormalDist().inv_cdf((1 - settings.confidence) / 2)
    workspace.create("behaviour/transition_matrix", ranks=defined_ranks(settings), z=z)
    workspace.put(TRANSITION_CURVES.name, _curves(workspace), TRANSITION_CURVES.types)


def first_passage(matrix: NDArray[np.float64], target: int, steps: int) -> NDArray[np.float64]:
    """The chance of having been in state `target` or a lower one, after 1 to `steps` moves (rows), per start (columns).

    With those states made absorbing, h(k) = P h(k − 1), where h(0) is 1 in them and 0 elsewhere.
    """
    reached = (np.arange(len(matrix)) <= target).astype(float)
    curves = np.empty((steps, len(matrix)))
    for step in range(steps):
        reached = np.minimum((matrix * reached).sum(axis=1), 1)
        reached[: target + 1] = 1
        curves[step] = reached
    return curves


def _curves(workspace: Workspace) -> list[tuple[object, ...]]:
    settings = workspace.settings.section(BehaviourSettings)
    ranks = defined_ranks(settings)
    horizons = range(settings.period_months, settings.curve_months + 1, settings.period_months)
    rows: list[tuple[object, ...]] = []
    for month, level, left, probabilities in workspace.db.execute(read_sql("behaviour/window_matrices")).fetchall():
        starts = [ranks.index(rank) for rank in left]
        matrix = np.eye(len(ranks))  # A rank that nobody has left yet is taken to keep those who reach it.
        matrix[starts] = np.reshape(probabilities, (len(starts), len(ranks)))
        for target in range(max(starts)):
            curves = first_passage(matrix, target, len(horizons))
            rows += [
                (month, level, ranks[start], ranks[target], ahead, chance)
                for start in starts
                if start > target
                for ahead, chance in zip(horizons, curves[:, start].tolist(), strict=True)
            ]
    return rows
