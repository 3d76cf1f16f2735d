"""A month's scenarios, curves and LGD models, put together from the steps' rows and written out as tables."""

from collections.abc import Iterator, Mapping
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from pd_pipeline.core.arrays import Floats
from pd_pipeline.core.curves import PERIOD_ENDS, Curve, weights_of
from pd_pipeline.core.economy import NO_SCENARIO, Outlook
from pd_pipeline.loss.lgd import OLDEST_MONTHS, LgdModel, Shape
from pd_pipeline.loss.provisions.losses import Scenario
from pd_pipeline.loss.provisions.settings import ProvisionSettings
from pd_pipeline.methods.behaviour.default_model.model import Model
from pd_pipeline.methods.behaviour.default_model.terms import Driver

# The curves of the behavioural model begin with this.
MODELLED = "behaviour: "
_NO_SHIFTS = np.zeros((1, len(PERIOD_ENDS)))
_CONSTANT = Curve(np.full(len(PERIOD_ENDS), 1 / 12), _NO_SHIFTS, _NO_SHIFTS)


def method_curves(points: pd.DataFrame) -> dict[str, Curve]:
    """From a month's rows of `curve_points`."""
    values = points[["months_ahead", "cumulative_pd"]].to_numpy(float)
    return {
        str(name): _CONSTANT._replace(weights=weights_of(values[rows, 0], values[rows, 1]))
        for name, rows in points.groupby("curve").indices.items()
    }


def scenarios_of(
    outlook: Outlook, model: Model | None, curves: Mapping[str, Curve], settings: ProvisionSettings
) -> list[Scenario]:
    """Those of the forecast in force, or else those of the settings.

    A forecast's scenario takes the Z of the setting with its name, for the PDs that its series do not move.
    """
    has_forecast = NO_SCENARIO not in outlook.weights
    follows_series = has_forecast and model is not None and any(isinstance(one, Driver) for one in model.default.terms)
    of_settings = {name: one.weight for name, one in settings.scenarios.items()}

    @cache
    def whole_curve(name: str) -> Curve:
        if model and name.startswith(MODELLED):
            return model.curve(name.removeprefix(MODELLED), outlook)
        return curves.get(name, _CONSTANT)

    def curve(path: int, name: str) -> Curve:
        weights, *shifts = whole_curve(name)
        return Curve(weights, *(one[[min(path, len(one) - 1)]] for one in shifts))

    def z(scenario: str, name: str) -> list[float]:
        is_moved = scenario in settings.scenarios and not (follows_series and name.startswith(MODELLED))
        return settings.scenarios[scenario].z if is_moved else []

    def growth(path: int, index: str) -> Floats:
        return np.asarray(outlook.growth(index)[path])

    weights = outlook.weights if has_forecast or not of_settings else of_settings
    paths = range(len(weights)) if has_forecast else [0] * len(weights)
    return [
        Scenario(name, weights[name], partial(curve, path), partial(z, name), partial(growth, path))
        for name, path in zip(weights, paths, strict=True)
    ]


def curve_rows(scenario: Scenario, loans: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """The rows of `loss_curves`: each curve up to the longest life that it serves."""
    for name, longest in loans[loans["stage"] < 3].groupby("curve")["months_left"].max().items():
        (weights, default_shifts, repayment_shifts), z = scenario.curve(str(name)), scenario.z(str(name))
        for period, end in enumerate(PERIOD_ENDS[: np.searchsorted(PERIOD_ENDS, longest) + 1].tolist()):
            yield {
                "curve": name,
                "months_ahead": end,
                "weight": weights[period],
                "default_shift": default_shifts[0, period],
                "repayment_shift": repayment_shifts[0, period],
                "z": z[year] if (year := (end - 1) // 12) < len(z) else 0,
            }


def index_rows(scenario: Scenario, loans: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """The rows of `index_paths`: each index until it stays level."""
    for index in sorted(set(loans["collateral_index"].dropna())):
        growth = scenario.growth(index)
        last = np.flatnonzero(np.diff(growth, prepend=1)).max(initial=-1)
        yield from ({"series": index, "months_ahead": at + 1, "growth": growth[at]} for at in range(last + 1))


def lgd_rows(model: LgdModel) -> pd.DataFrame:
    """The rows of `lgd_models`."""
    ages = np.arange(OLDEST_MONTHS + 1)
    return pd.DataFrame(
        {
            "months_in_default": ages,
            "unsecured_lgd": model.lgd(np.zeros(len(ages)), ages),
            "recovery_factor": model.recovery_factors,
            "basis": "workouts" if model.is_learnt else "assumption",
            **model.shape._asdict(),
            **{"months_to_sale": model.months_to_sale, "workouts": model.workouts, "closed_workouts": model.closed},
        }
    )


def lgd_models_from(rows: pd.DataFrame) -> dict[str, LgdModel]:
    """From a month's rows of `lgd_models`."""
    return {
        str(name): LgdModel(
            Shape(*own[list(Shape._fields)].iloc[0]), own["recovery_factor"].to_numpy(), own["months_to_sale"].iloc[0]
        )
        for name, own in rows.sort_values("months_in_default").groupby("facility_type")
    }
