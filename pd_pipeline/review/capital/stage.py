"""Expected loss and capital as a stage."""

from typing import get_args

from pd_pipeline.core.database import column_types, identifier
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import KeyFigures
from pd_pipeline.core.schema import ENTITY_ID, MONTH, REASON, Column, Table, probability
from pd_pipeline.core.stage import Stage
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.review.capital.settings import AssetClass, CapitalSettings

EXPECTED_LOSS = Table(
    "expected_loss",
    "Expected loss over a year, and Basel II IRB capital, for each facility with a credit update in the month.",
    key=("month", "entity_id", "facility_id"),
    columns=(
        MONTH,
        ENTITY_ID,
        Column("facility_id", "varchar", "The facility.", required=True),
        Column("facility_type", "varchar", "Its type, if known."),
        Column("asset_class", "varchar", "Its IRB asset class.", values=get_args(AssetClass)),
        probability("pd", "The customer's one-year PD."),
        Column(
            "pd_basis",
            "varchar",
            "The basis of behaviour's calibrated_pd; 1 for a customer in default; or, until there are outcomes to "
            "calibrate on, behaviour's one-year chance of a credit event, which overstates default.",
            values=("fitted", "upper_bound", "in_default", "credit_events"),
        ),
        probability("lgd", "Loss given default."),
        Column("ead", "double", "Exposure at default: the amount outstanding, converted if not funded.", minimum=0),
        Column("expected_loss", "double", "pd × lgd × ead.", minimum=0),
        Column("maturity_years", "double", "The maturity used; it counts for corporate exposures only."),
        Column("risk_weight", "double", "The IRB risk weight, a fraction; 0 in default.", minimum=0),
        Column("risk_weighted_assets", "double", "risk_weight × ead.", minimum=0),
        Column("capital", "double", "The capital ratio × risk_weighted_assets.", minimum=0),
        REASON,
    ),
)
_TERMS = {"facility_type": "varchar", "asset_class": "varchar", "lgd": "double", "maturity_years": "double"}
_CASES = {"asset_class": "varchar"} | dict.fromkeys(["pd", "lgd", "maturity_years", "turnover"], "double")


def has_inputs(workspace: Workspace) -> bool:
    methods, enabled = workspace.history.methods, workspace.settings.section(CapitalSettings).enabled
    return "behaviour" in methods and ("repayment" in methods if enabled is None else enabled)


def compute(workspace: Workspace) -> None:
    from pd_pipeline.review.capital.irb import risk_weight

    settings = workspace.settings.section(CapitalSettings)
    for stage, table in (("behaviour", "credit_updates"), ("behaviour", "customer_scores"), ("summary", "pd_summary")):
        workspace.view_results(stage, table, workspace.months)
    terms = [(name, own.asset_class, own.lgd, own.maturity_years) for name, own in settings.facility_types.items()]
    workspace.put("facility_terms", terms, _TERMS)
    _view_turnovers(workspace, settings.turnover_attribute.lower())
    options = ("lgd", "maturity_years", "conversion_factor", "capital_ratio", "retail_kinds")
    workspace.create("capital/options", **{name: getattr(settings, name) for name in options})
    workspace.view("capital/exposures")
    # DuckDB has no normal distribution, and there are far fewer distinct cases than exposures.
    cases = workspace.frame("capital/cases")
    pd, *terms_of_cases = (cases[name].to_numpy(dtype=float) for name in ("pd", "lgd", "maturity_years", "turnover"))
    weights = risk_weight(cases["asset_class"].to_numpy(), pd.clip(settings.pd_floor, 1), *terms_of_cases)
    workspace.put(
        "risk_weights", cases.assign(risk_weight=settings.scaling_factor * weights), _CASES | {"risk_weight": "double"}
    )
    workspace.view("capital/expected_loss")


def _view_turnovers(workspace: Workspace, attribute: str) -> None:
    kind = column_types(workspace.db, "input.entities").get(attribute)
    if kind not in (None, "double"):
        raise InputError(f"pd.toml, capital.turnover_attribute: the column {attribute!r} of entities is not a number.")
    turnover = identifier(attribute) if kind else "null::double"
    workspace.db.execute(f"create view customers as select entity_id, kind, {turnover} as turnover from input.entities")


FIGURES = KeyFigures(
    "capital/report/key_figures",
    (
        Line("exposures", "facilities"),
        Line("exposure_at_default", "exposure at default"),
        Line("expected_loss", "expected loss in a year"),
        Line("risk_weighted_assets", "risk-weighted assets"),
        Line("capital", "capital"),
    ),
)
STAGE = Stage(
    name="capital",
    label="Capital",
    package=__package__,
    settings=CapitalSettings,
    description="Expected loss and Basel II IRB capital per exposure.",
    feeds=("entities",),
    upstream=("behaviour", "summary"),
    tables=(EXPECTED_LOSS,),
    has_inputs=has_inputs,
    figures=FIGURES,
    compute=compute,
    months_per_batch=12,
)
