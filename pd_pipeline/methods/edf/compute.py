"""The stage's work for a batch of months. Each statement is scored once per model, not once per month."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from pd_pipeline.core.months import month_end
from pd_pipeline.core.schema import Table
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.edf import refits, tables
from pd_pipeline.methods.edf.cycle import Cycle, create_adjusted, create_factors
from pd_pipeline.methods.edf.history import History
from pd_pipeline.methods.edf.inputs import create_banks, prepare_statements
from pd_pipeline.methods.edf.model import bundled_model
from pd_pipeline.methods.edf.refits import Refit, Row
from pd_pipeline.methods.edf.scoring import explain, missing_ratios, score
from pd_pipeline.methods.edf.settings import EdfSettings

_KEY = {"refit": "integer", "statement_id": "bigint"}
_SCORES = _KEY | dict.fromkeys(["coverage", "score_1y", "score_5y", "edf_1y", "edf_5y"], "double")
_SCORES |= {"reason": "varchar"}
_RATIO_SCORES = _KEY | {column.name: column.type for column in tables.RATIOS.columns[2:]}
_MONTH_MODELS = {"month": "date", "refit": "integer", "model_id": "varchar"}
_MONTH_MODELS |= dict.fromkeys(["gamma_1y", "gamma_5y", "mean_edf"], "double")


def compute(workspace: Workspace) -> None:
    settings = workspace.settings.section(EdfSettings)
    until = month_end(max(workspace.months))
    bundled = bundled_model() if settings.bundled_model else None
    inputs = prepare_statements(workspace, bundled.ratios if bundled else ())
    create_banks(workspace)
    create_factors(workspace, until)
    history, cycle = History(workspace, inputs, until), Cycle(workspace)

    day_of = {month: refits.refit_day(month, settings.refit_months) for month in workspace.months}
    days = sorted(set(day_of.values()))
    used = [refits.refit(history, cycle, bundled, day, settings) for day in days]
    rows = [(month, days.index(day), *_summary(used[days.index(day)])) for month, day in day_of.items()]
    workspace.put("month_models", rows, _MONTH_MODELS)
    options = [(settings.peers, settings.details, inputs.benchmark_direction)]
    workspace.put("options", options, {"peers": "varchar", "details": "boolean", "benchmark_direction": "varchar"})

    workspace.create("edf/bank_months")
    _create_scores(workspace, history, used)
    workspace.create("edf/fso")
    create_adjusted(workspace)
    for step in ("by_mode", "edf", "edf_term_structure", "edf_ratios", "edf_stress", "credit_cycle"):
        workspace.view(f"edf/{step}")
    workspace.db.execute("create or replace view edf_distances as from distances")
    workspace.db.execute("create or replace view edf_market_factors as from market_factors")
    _create_model_table(workspace, tables.MODELS, refits.model_rows, used)
    _create_model_table(workspace, tables.WEIGHTS, refits.weight_rows, used)
    _create_model_table(workspace, tables.CURVES, refits.curve_rows, used)
    _create_model_table(workspace, tables.CALIBRATION, refits.calibration_rows, used)


def _summary(used: Refit) -> tuple[object, ...]:
    probit = used.model.one_year.probit
    return used.model_id, used.gammas[1], used.gammas[5], probit and probit.mean_edf


def _create_scores(workspace: Workspace, history: History, refitted: list[Refit]) -> None:
    """Make `scores` and `ratio_scores`, by refit and statement."""
    settings = workspace.settings.section(EdfSettings)
    results, details = [], []
    for number, used in enumerate(refitted):
        keys = workspace.frame("edf/to_score", refit=number).assign(refit=number)
        model, probit = used.model, used.model.one_year.probit
        if not probit:
            results.append(keys.assign(reason=f"no model: {model.one_year.reason}").reindex(columns=list(_SCORES)))
            continue
        values = history.values(model.ratios, keys["statement_id"].to_numpy(dtype=np.int64))
        scores = score(model, values, settings)
        unscored = np.isnan(scores.edf_1y)
        whose = "the bundled model's ratios, and no model of our own" if used.fallback else "the model's ratios"
        reasons = np.full(len(keys), None, dtype=object)
        reasons[unscored] = f"too few of {whose}; missing: " + missing_ratios(probit, values, unscored)
        results.append(keys.assign(**vars(scores), reason=reasons))
        if settings.details:
            details += [keys.join(frame)[~unscored] for frame in explain(model, values, scores, settings)]
    workspace.put("scores", pd.concat(results), _SCORES)
    workspace.put("ratio_scores", pd.concat(details) if details else [], _RATIO_SCORES)


def _create_model_table(
    workspace: Workspace, table: Table, rows_of: Callable[[Refit], Iterator[Row]], refitted: list[Refit]
) -> None:
    types = {name: kind for name, kind in table.types.items() if name not in ("month", "model_id")}
    rows = [(number, *(row[name] for name in types)) for number, used in enumerate(refitted) for row in rows_of(used)]
    workspace.put("model_rows", rows, {"refit": "integer"} | types)
    workspace.create("edf/model_by_month", table.name)
