"""Each month's cases, valued under its assumptions: the loss per unit, why that moved, and what gave it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from pd_pipeline.core.economy import NO_SCENARIO, Economy
from pd_pipeline.core.steps import fit_step, step
from pd_pipeline.loss.lgd import DOWNTURN_COVER, LgdModel, downturn
from pd_pipeline.loss.provisions.assumptions import (
    curve_rows,
    index_rows,
    lgd_models_from,
    method_curves,
    scenarios_of,
)
from pd_pipeline.loss.provisions.causes import CAUSES, Change, causes, mean
from pd_pipeline.loss.provisions.losses import Assumptions, Losses, Scenario, losses
from pd_pipeline.loss.provisions.settings import ProvisionSettings
from pd_pipeline.loss.provisions.tables import INDEX_PATHS, LOSS_CURVES, NO_SCENARIO_NAME
from pd_pipeline.methods.behaviour.default_model.model import Model, with_attributes

_A_MONTH = pd.DateOffset(months=1)


@dataclass(frozen=True)
class Valuation:
    """A month's rows of `loss_cases` with their `losses`. `change` has its assumptions and last month's."""

    month: pd.Timestamp
    cases: pd.DataFrame
    change: Change
    last_model: Model | None
    losses: Losses

    def scenarios(self) -> Iterator[tuple[dict[str, Any], Scenario]]:
        for scenario in self.change.now.scenarios:
            yield {"month": self.month, "scenario": scenario.name or NO_SCENARIO_NAME}, scenario


@fit_step
def valuations(
    loss_cases: pd.DataFrame,
    curve_points: pd.DataFrame,
    known_lgd_models: pd.DataFrame,
    stored_models: pd.DataFrame,
    economy_rows: pd.DataFrame,
    settings: ProvisionSettings,
) -> list[Valuation]:
    """One for each month that has an open facility."""
    economy, stored = Economy(economy_rows), stored_models.set_index("month")["model"]
    parsed, found = {text: Model.model_validate_json(text) for text in stored.unique()}, []
    for month in loss_cases["month"].unique():
        cases, last_month = loss_cases[loss_cases["month"] == month].reset_index(drop=True), month - _A_MONTH
        model, last_model = (parsed.get(stored.get(one, stored.get(month))) for one in (month, last_month))
        curves, last_curves = (method_curves(curve_points[curve_points["month"] == one]) for one in (month, last_month))
        lgds, last_lgds = (
            lgd_models_from(known_lgd_models[known_lgd_models["month"] == one]) for one in (month, last_month)
        )
        outlook, last_outlook = economy.at(month), economy.at(last_month)
        before, between, now = (
            Assumptions(
                scenarios_of(economy_then, model_then, shapes, settings), lgd, settings.correlation, settings.cecl
            )
            for economy_then, model_then, shapes, lgd in (
                (last_outlook, last_model, curves | last_curves, lgds | last_lgds),
                (outlook, last_model, curves | last_curves, last_lgds | lgds),
                (outlook, model, last_curves | curves, last_lgds | lgds),
            )
        )
        has_news = outlook.rows_known != last_outlook.rows_known
        change = Change(before, between, now, bool(outlook.series), has_news, model is not last_model or bool(curves))
        found.append(Valuation(month, cases, change, last_model, losses(cases, now)))
    return found


@step({"case_id": "bigint"} | dict.fromkeys([*Losses._fields, "downturn_lgd", *CAUSES], "double"))
def case_losses(valuations: list[Valuation], rescored_profiles: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """One row per case, with its loss per unit as a mean over the scenarios, and why that moved."""
    for one in valuations:
        cases, now = one.cases, one.change.now
        found = cases[["case_id"]].assign(**{name: mean(values, now) for name, values in one.losses._asdict().items()})
        found[["pd_12m", "pd_lifetime", "lgd"]] = found[["pd_12m", "pd_lifetime", "lgd"]].clip(upper=1)
        known = cases[cases["before_stage"].notna()]
        rescored = rescored_profiles[rescored_profiles["month"] == one.month]
        why = causes(known, _by_last_model(known, rescored, one.last_model), one.change)
        yield found.assign(downturn_lgd=_downturn_lgds(cases, now.lgd_models)).join(why)


@step({"case_id": "bigint", "scenario": "varchar", "weight": "double", "loss_rate": "double"})
def scenario_losses(valuations: list[Valuation]) -> Iterator[pd.DataFrame]:
    """One row per case and scenario, if there are scenarios."""
    for one in valuations:
        for (key, scenario), rates in zip(one.scenarios(), one.losses.loss_rate, strict=True):
            if scenario.name != NO_SCENARIO:
                yield one.cases[["case_id"]].assign(**key, weight=scenario.weight, loss_rate=rates)


@step(LOSS_CURVES)
def loss_curves(valuations: list[Valuation]) -> Iterator[dict[str, Any]]:
    """One row per month, scenario, curve that a case uses, and period."""
    for one in valuations:
        yield from (key | row for key, scenario in one.scenarios() for row in curve_rows(scenario, one.cases))


@step(INDEX_PATHS)
def index_paths(valuations: list[Valuation]) -> Iterator[dict[str, Any]]:
    """One row per month, scenario, index that moves collateral, and month ahead."""
    for one in valuations:
        yield from (key | row for key, scenario in one.scenarios() for row in index_rows(scenario, one.cases))


def _by_last_model(cases: pd.DataFrame, profiles: pd.DataFrame, model: Model | None) -> pd.DataFrame:
    """`profiles` is empty if the behavioural model is the same as last month."""
    terms = cases[["curve", "repayment_rate"]].assign(base_pd=cases["last_model_pd"].fillna(cases["base_pd"]))
    if model and len(profiles):
        odds = model.odds(with_attributes(profiles, model.attributes))
        places = pd.Index(profiles["profile_id"]).get_indexer(pd.Index(cases["profile_id"]))
        terms["base_pd"] = np.where(places >= 0, expit(odds.default[places]), terms["base_pd"])
        can_repay = (places >= 0) & (terms["repayment_rate"] > 0)
        terms["repayment_rate"] = np.where(can_repay, expit(odds.repayment[places]), terms["repayment_rate"])
    return terms


def _downturn_lgds(cases: pd.DataFrame, models: Mapping[str, LgdModel]) -> "pd.Series[float]":
    cover, ages = cases["cover"].to_numpy(float), cases["months_in_default"].fillna(0).to_numpy(np.intp)
    lgds = cases["lgd"].to_numpy(float, copy=True)
    for name, rows in cases.groupby("facility_type").indices.items():
        lgds[rows] = models[str(name)].lgd(DOWNTURN_COVER * cover[rows], ages[rows])
    return pd.Series(downturn(lgds))
