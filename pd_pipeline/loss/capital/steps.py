"""The steps of expected loss and capital that are not SQL."""

import pandas as pd

from pd_pipeline.core.database import identifier, literal
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.steps import Columns, Query, step
from pd_pipeline.core.wording import folded
from pd_pipeline.loss.capital.irb import risk_weight
from pd_pipeline.loss.capital.settings import CapitalSettings
from pd_pipeline.pd.sources import method_pds, methods

__all__ = ["customers", "method_pds", "methods", "unit_weights"]

_NUMBERS = ("floored_pd", "maturity_years", "turnover", "multiplier")


@step(view=True)
def customers(settings: CapitalSettings, input_entity_versions: Columns) -> Query:
    """One row per version of a listed entity, with what the settings' kinds and columns say of it."""

    def column(name: str) -> str:
        return identifier(name) if name in input_entity_versions else "null"

    def is_among(kinds: list[str]) -> str:
        return f"list_contains([{', '.join(literal(folded(kind)) for kind in kinds)}]::varchar[], folded(kind))"

    turnover = settings.turnover_attribute.lower()
    if input_entity_versions.get(turnover, "double") != "double":
        raise InputError(f"pd.toml, capital.turnover_attribute: the column {turnover!r} of entities is not a number.")
    large = f"lower({column(settings.large_financial_attribute.lower())}::varchar) in ('true', 'yes', 'y', '1', '1.0')"
    return Query(
        f"select entity_id, holds_from, holds_until, {column(turnover)}::double as turnover,"
        f" {large} as is_large_financial,"
        f" {is_among(settings.retail_kinds)} as is_retail,"
        f" if(is_large_financial, true, {is_among(settings.financial_kinds)}) as is_financial"
        " from input.entity_versions"
    )


@step({"asset_class": "varchar"} | dict.fromkeys([*_NUMBERS, "unit_weight"], "double"))
def unit_weights(cases: pd.DataFrame) -> pd.DataFrame:
    """One row per distinct case, with its IRB risk weight at an LGD of 100%."""
    floored_pd, *terms = (cases[name].to_numpy(dtype=float) for name in _NUMBERS)
    return cases.assign(unit_weight=risk_weight(cases["asset_class"].to_numpy(), floored_pd, 1, *terms))
