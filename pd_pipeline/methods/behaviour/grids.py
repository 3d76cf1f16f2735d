"""The PD grids, each customer's PD, and the feedback loop."""

import math

from pd_pipeline.core.database import read_sql
from pd_pipeline.core.statistics.power import accuracy_ratio
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.behaviour.periods import Span
from pd_pipeline.methods.behaviour.settings import BehaviourSettings
from pd_pipeline.methods.behaviour.tables import ELEMENT_POWER
from pd_pipeline.methods.behaviour.updates import event_rank


def create_grids(workspace: Workspace, span: Span) -> None:
    """Make `behaviour_pd`, `element_pd`, `element_power` and `customer_scores`, from the scores and `period_moves`."""
    settings = workspace.settings.section(BehaviourSettings)
    workspace.create(
        "behaviour/cell_counts",
        event_rank=event_rank(settings),
        has_scorecard=bool(settings.scorecards),
        first_month=span.first,
    )
    workspace.db.execute(read_sql("behaviour/stored_cell_counts"), {"period_months": settings.period_months})
    workspace.create("behaviour/grids", period_months=settings.period_months)
    workspace.create("behaviour/band_totals")
    workspace.encode("band_totals", "score_band", "reason")
    for step in ("behaviour_pd", "element_pd", "customer_scores"):
        workspace.view(f"behaviour/{step}")
    workspace.put(ELEMENT_POWER.name, _powers(workspace) if settings.scorecards else [], ELEMENT_POWER.types)


def _powers(workspace: Workspace) -> list[tuple[object, ...]]:
    rows = []
    for *keys, points, updates, events, flagged in workspace.db.execute(
        read_sql("behaviour/element_totals")
    ).fetchall():
        power = accuracy_ratio([-value for value in points], events, updates)
        reason = "the sample window lacks credit events, or other updates" if math.isnan(power) else None
        rows.append((*keys, sum(updates), sum(events), None if reason else max(-1, min(power, 1)), flagged, reason))
    return rows
