"""The steps of expected loss and capital that are not SQL."""

import pandas as pd

from pd_pipeline.core.database import identifier, literal
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.steps import Columns, Query, step
from pd_pipeline.loss.capital.irb import risk_weight
from pd_pipeline.loss.capital.settings import CapitalSettings
from pd_pipeline.pd.sources import methods

__all__ = ["customers", "methods", "unit_weights"]

_NUMBERS = ("floored_pd", "maturity_years", "turnover", "multiplier")


@step(view=True)
def customers(settings: CapitalSettings, input_entities: Columns) -> Query:
    """One row per listed entity, with what the settings' kinds and columns say of it."""

    def column(name: str) -> str:
        return identifier(name) if name in input_entities else "null"

    def is_among(kinds: list[str]) -> str:
        return f"list_contains([{', '.join(literal(kind.lower()) for kind in kinds)}]::varchar[], lower(kind))"

    turnover = settings.turnover_attribute.lower()
    if input_entities.get(turnover, "double") != "double":
        raise InputError(f"pd.toml, capital.turnover_attribute: the column {turnover!r} of entities is not a number.")
    large = f"lower({column(settings.large_financial_attribute.lower())}::varchar) in ('true', 'yes', 'y', '1', '1.0')"
    return Query(
        f"select entity_id, {column(turnover)}::double as turnover, {large} as is_large_financial,"
        f" {is_among(settings.retail_kinds)} as is_retail,"
        f" if(is_large_financial, true, {is_among(settings.financial_kinds)}) as is_financial from input.entities"
    )


@step({"asset_class": "varchar"} | dict.fromkeys([*_NUMBERS, "unit_weight"], "double"))
def unit_weights(cases: pd.DataFrame) -> pd.DataFrame:
    """One row per distinct case, with its IRB risk weight at an LGD of 100%."""
    floored_pd, *terms = (cases[name].to_numpy(dtype=float) for name in _NUMBERS)
    return cases.assign(unit_weight=risk_weight(cases["asset_class"].to_numpy(), floored_pd, 1, *terms))
