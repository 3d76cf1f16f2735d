"""The provision's steps that are not SQL."""

import numpy as np
import pandas as pd

from pd_pipeline.core.database import Connection
from pd_pipeline.core.pds import TERM_STRUCTURES
from pd_pipeline.core.steps import Query, step
from pd_pipeline.loss.provisions.losses import Loans, Losses, losses, shape_of
from pd_pipeline.loss.provisions.settings import ProvisionSettings, Scenario
from pd_pipeline.pd.sources import CURVE_QUERIES, stacked, step_name

_CASE_LOSSES = {"case_id": "bigint", "scenario": "varchar"} | dict.fromkeys(["weight", *Losses._fields], "double")


@step(reads=map(step_name, CURVE_QUERIES.values()), view=True)
def term_structures(db: Connection) -> Query:
    """One row per month, method, curve and point, with the columns of `core.pds.TERM_STRUCTURES`."""
    return stacked(db, TERM_STRUCTURES, CURVE_QUERIES)


@step(_CASE_LOSSES)
def case_losses(cases: pd.DataFrame, curve_points: pd.DataFrame, settings: ProvisionSettings) -> pd.DataFrame:
    """One row per case and scenario. Without scenarios there is one, which has no name and leaves PDs as they are."""
    months_left = cases["months_left"].to_numpy(np.intp)
    years = int(months_left.max(initial=0)) // 12 + 1
    points = curve_points[["months_ahead", "cumulative_pd"]].to_numpy(float)
    curves = curve_points.groupby("curve_id").indices
    # A case without a curve gets the place -1, which is this last shape: a constant hazard.
    shapes = [*(shape_of(points[rows, 0], points[rows, 1], years) for rows in curves.values())]
    loans = Loans(
        pd=cases["pd"].to_numpy(float),
        shape=pd.Index(list(curves)).get_indexer(pd.Index(cases["curve_id"])),
        shapes=np.array([*shapes, np.arange(12 * years + 1) / 12]),
        months_left=months_left,
        horizon_months=cases["horizon_months"].to_numpy(np.intp),
        interest_rate=cases["interest_rate"].to_numpy(float),
        amortises=cases["amortises"].to_numpy(bool),
    )
    scenarios = settings.scenarios or {"": Scenario(weight=1)}
    return pd.concat(
        cases[["case_id"]].assign(
            scenario=name, weight=one.weight, **losses(loans, one.z, settings.correlation)._asdict()
        )
        for name, one in scenarios.items()
    )
