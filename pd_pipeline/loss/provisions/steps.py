"""The provision's steps that are not SQL."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from pd_pipeline.core.database import Connection
from pd_pipeline.core.economy import NO_SCENARIO, Economy
from pd_pipeline.core.pds import TERM_STRUCTURES
from pd_pipeline.core.steps import Query, step
from pd_pipeline.core.wording import folded
from pd_pipeline.loss.capital.settings import CapitalSettings
from pd_pipeline.loss.lgd import DOWNTURN_COVER, LgdModel, downturn, learn
from pd_pipeline.loss.provisions.assumptions import (
    curve_rows,
    index_rows,
    lgd_models_from,
    lgd_rows,
    method_curves,
    scenarios_of,
)
from pd_pipeline.loss.provisions.causes import CAUSES, Change, causes, mean
from pd_pipeline.loss.provisions.losses import Assumptions, Losses, losses
from pd_pipeline.loss.provisions.settings import ProvisionSettings
from pd_pipeline.loss.provisions.tables import INDEX_PATHS, LGD_MODELS, LINES, LOSS_CURVES, NO_SCENARIO_NAME
from pd_pipeline.methods.behaviour.default_model.model import Model, with_attributes
from pd_pipeline.pd.sources import CURVE_QUERIES, method_pds, stacked, step_name

__all__ = ["case_losses", "lgd_models", "method_pds", "reconciliation_lines", "reference_pds", "term_structures"]

_A_MONTH = pd.DateOffset(months=1)
_CASE_LOSSES = {"case_id": "bigint"} | dict.fromkeys([*Losses._fields, "downturn_lgd", *CAUSES], "double")
_SCENARIO_LOSSES = {"case_id": "bigint", "scenario": "varchar", "weight": "double", "loss_rate": "double"}


@step(reads=map(step_name, CURVE_QUERIES.values()), view=True)
def term_structures(db: Connection) -> Query:
    """One row per month, method, curve and point, with the columns of `core.pds.TERM_STRUCTURES`."""
    return stacked(db, TERM_STRUCTURES, CURVE_QUERIES)


@step({"position": "integer", "line": "varchar"})
def reconciliation_lines() -> Iterator[tuple[int, str]]:
    """One row per line of the reconciliation."""
    return enumerate(LINES, start=1)


@step({"month": "date", "profile_month": "date", "profile_id": "bigint", "pd": "double"})
def reference_pds(first_profiles: pd.DataFrame, stored_models: pd.DataFrame, economy_rows: pd.DataFrame) -> Any:
    """One row per row of `first_profiles`: its PD by the month's model, with the outlook of its own day."""
    economy, keys = Economy(economy_rows), ["profile_month", "profile_id"]
    found = []
    for _, months in stored_models.groupby("model"):
        model = Model.model_validate_json(months["model"].iloc[0])
        needed = first_profiles[first_profiles["month"].isin(months["month"])]
        profiles = with_attributes(needed.drop_duplicates(keys), model.attributes)
        days = profiles["profile_month"] if economy.names else pd.Series(months["month"].iloc[0], profiles.index)
        pds = np.zeros(len(profiles))
        for day, rows in profiles.groupby(days).indices.items():
            pds[rows] = model.pds(profiles.iloc[rows], economy.at(pd.Timestamp(str(day))))
        found.append(needed[["month", *keys]].merge(profiles[keys].assign(pd=pds)))
    return pd.concat(found) if found else []


@step(LGD_MODELS)
def lgd_models(
    facility_types: pd.DataFrame, workouts: pd.DataFrame, settings: ProvisionSettings, capital: CapitalSettings
) -> Any:
    """One row per month, type of facility and month in default, with the model that its workouts give."""
    priors = {folded(name): terms.lgd for name, terms in capital.facility_types.items() if terms.lgd is not None}
    priors |= {folded(name): lgd for name, lgd in settings.lgd_by_type.items()}
    usual = next(lgd for lgd in (settings.lgd, capital.lgd, 0.45) if lgd is not None)
    types = workouts["facility_type"].fillna("")
    types = types.map({name: folded(name) for name in types.unique()})
    groups, found = workouts.groupby([workouts["month"], types]).indices, []
    for month, name in facility_types.itertuples(index=False):
        own = workouts.iloc[groups.get((month, name), [])]
        found.append(
            lgd_rows(learn(own, priors.get(name, usual), settings.learn_lgd)).assign(month=month, facility_type=name)
        )
    return pd.concat(found) if found else []


@step(
    gives={
        "case_losses": _CASE_LOSSES,
        "scenario_losses": _SCENARIO_LOSSES,
        LOSS_CURVES.name: LOSS_CURVES,
        INDEX_PATHS.name: INDEX_PATHS,
    }
)
def case_losses(
    loss_cases: pd.DataFrame,
    curve_points: pd.DataFrame,
    known_lgd_models: pd.DataFrame,
    stored_models: pd.DataFrame,
    rescored_profiles: pd.DataFrame,
    economy_rows: pd.DataFrame,
    settings: ProvisionSettings,
) -> dict[str, Any]:
    """One row per case, with its loss per unit and why that moved; and the curves and paths that gave it."""
    economy, stored = Economy(economy_rows), stored_models.set_index("month")["model"]
    parsed = {text: Model.model_validate_json(text) for text in stored.unique()}
    rows: dict[str, list[Any]] = {"case_losses": [], "scenario_losses": [], LOSS_CURVES.name: [], INDEX_PATHS.name: []}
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
        own = losses(cases, now)
        found = cases[["case_id"]].assign(**{name: mean(values, now) for name, values in own._asdict().items()})
        found[["pd_12m", "pd_lifetime", "lgd"]] = found[["pd_12m", "pd_lifetime", "lgd"]].clip(upper=1)
        known = cases[cases["before_stage"].notna()]
        has_news = outlook.rows_known != last_outlook.rows_known
        is_new_model = model is not last_model or bool(curves)
        change = Change(before, between, now, bool(outlook.series), has_news, is_new_model)
        rescored = rescored_profiles[rescored_profiles["month"] == month]
        why = causes(known, _by_last_model(known, rescored, last_model), change)
        rows["case_losses"].append(found.assign(downturn_lgd=_downturn_lgds(cases, lgds)).join(why))
        for scenario, rates in zip(now.scenarios, own.loss_rate, strict=True):
            key = {"month": month, "scenario": scenario.name or NO_SCENARIO_NAME}
            rows[LOSS_CURVES.name] += [key | row for row in curve_rows(scenario, cases)]
            rows[INDEX_PATHS.name] += [key | row for row in index_rows(scenario, cases)]
            if scenario.name != NO_SCENARIO:
                rows["scenario_losses"].append(
                    cases[["case_id"]].assign(**key, weight=scenario.weight, loss_rate=rates)
                )
    return rows | {name: pd.concat(rows[name]) for name in ("case_losses", "scenario_losses") if rows[name]}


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


def _downturn_lgds(cases: pd.DataFrame, models: dict[str, LgdModel]) -> "pd.Series[float]":
    cover, ages = cases["cover"].to_numpy(float), cases["months_in_default"].fillna(0).to_numpy(np.intp)
    lgds = cases["lgd"].to_numpy(float, copy=True)
    for name, rows in cases.groupby("facility_type").indices.items():
        lgds[rows] = models[str(name)].lgd(DOWNTURN_COVER * cover[rows], ages[rows])
    return pd.Series(downturn(lgds))
