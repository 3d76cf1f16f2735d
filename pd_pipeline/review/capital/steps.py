"""The steps of expected loss and capital that are not SQL."""

import pandas as pd

from pd_pipeline.core.database import identifier
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.steps import Columns, Query, step
from pd_pipeline.review.capital.irb import risk_weight
from pd_pipeline.review.capital.settings import CapitalSettings

_TERMS = ("lgd", "maturity_years", "turnover")


@step(view=True)
def customers(settings: CapitalSettings, input_entities: Columns) -> Query:
    """One row per listed entity, with its kind and the turnover in the column that the settings name."""
    attribute = settings.turnover_attribute.lower()
    if input_entities.get(attribute, "double") != "double":
        raise InputError(f"pd.toml, capital.turnover_attribute: the column {attribute!r} of entities is not a number.")
    turnover = identifier(attribute) if attribute in input_entities else "null::double"
    return Query(f"select entity_id, kind, {turnover} as turnover from input.entities")


@step({"asset_class": "varchar"} | dict.fromkeys(["pd", *_TERMS, "risk_weight"], "double"))
def risk_weights(cases: pd.DataFrame, settings: CapitalSettings) -> pd.DataFrame:
    """One row per distinct case, with its IRB risk weight."""
    floored = cases["pd"].to_numpy(dtype=float).clip(settings.pd_floor, 1)
    weights = risk_weight(cases["asset_class"].to_numpy(), floored, *(cases[name].to_numpy(float) for name in _TERMS))
    return cases.assign(risk_weight=settings.scaling_factor * weights)
