"""The provision's steps that are not SQL."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pd_pipeline.core.database import Connection
from pd_pipeline.core.economy import Economy
from pd_pipeline.core.pds import TERM_STRUCTURES
from pd_pipeline.core.steps import Query, step
from pd_pipeline.core.wording import folded
from pd_pipeline.loss.capital.settings import CapitalSettings
from pd_pipeline.loss.lgd import learn
from pd_pipeline.loss.provisions.assumptions import lgd_rows
from pd_pipeline.loss.provisions.settings import ProvisionSettings
from pd_pipeline.loss.provisions.tables import LGD_MODELS, LINES
from pd_pipeline.loss.provisions.valuation import case_losses, index_paths, loss_curves, scenario_losses, valuations
from pd_pipeline.methods.behaviour.default_model.model import Model, with_attributes
from pd_pipeline.pd.sources import CURVE_QUERIES, method_pds, stacked, step_name

__all__ = ["case_losses", "index_paths", "loss_curves", "method_pds", "scenario_losses", "valuations"]


@step(reads=map(step_name, CURVE_QUERIES.values()), view=True)
def term_structures(db: Connection) -> Query:
    """One row per month, method, curve and point, with the columns of `core.pds.TERM_STRUCTURES`."""
    return stacked(db, TERM_STRUCTURES, CURVE_QUERIES)


@step({"position": "integer", "line": "varchar"})
def reconciliation_lines() -> Iterator[tuple[int, str]]:
    """One row per line of the reconciliation."""
    return enumerate(LINES, start=1)


@step({"month": "date", "profile_month": "date", "profile_id": "bigint", "pd": "double"})
def reference_pds(
    first_profiles: pd.DataFrame, stored_models: pd.DataFrame, economy_rows: pd.DataFrame
) -> Iterator[pd.DataFrame]:
    """One row per row of `first_profiles`: its PD by the month's model, with the outlook of its own day."""
    economy, keys = Economy(economy_rows), ["profile_month", "profile_id"]
    for _, months in stored_models.groupby("model"):
        model = Model.model_validate_json(months["model"].iloc[0])
        needed = first_profiles[first_profiles["month"].isin(months["month"])]
        profiles = with_attributes(needed.drop_duplicates(keys), model.attributes)
        days = profiles["profile_month"] if economy.names else pd.Series(months["month"].iloc[0], profiles.index)
        pds = np.zeros(len(profiles))
        for day, rows in profiles.groupby(days).indices.items():
            pds[rows] = model.pds(profiles.iloc[rows], economy.at(pd.Timestamp(str(day))))
        yield needed[["month", *keys]].merge(profiles[keys].assign(pd=pds))


@step(LGD_MODELS)
def lgd_models(
    facility_types: pd.DataFrame, workouts: pd.DataFrame, settings: ProvisionSettings, capital: CapitalSettings
) -> Iterator[pd.DataFrame]:
    """One row per month, type of facility and month in default, with the model that its workouts give."""
    priors = {folded(name): terms.lgd for name, terms in capital.facility_types.items() if terms.lgd is not None}
    priors |= {folded(name): lgd for name, lgd in settings.lgd_by_type.items()}
    usual = next(lgd for lgd in (settings.lgd, capital.lgd, 0.45) if lgd is not None)
    types = workouts["facility_type"].fillna("")
    types = types.map({name: folded(name) for name in types.unique()})
    groups = workouts.groupby([workouts["month"], types]).indices
    for month, name in facility_types.itertuples(index=False):
        own = workouts.iloc[groups.get((month, name), [])]
        yield lgd_rows(learn(own, priors.get(name, usual), settings.learn_lgd)).assign(month=month, facility_type=name)
