"""Expected loss and capital as a stage."""

from typing import get_args

from pd_pipeline.core.explanation import Line
from pd_pipeline.core.highlights import KeyFigures
from pd_pipeline.core.schema import ENTITY_ID, MONTH, REASON, Column, Table, count, probability
from pd_pipeline.core.stage import Stage
from pd_pipeline.core.wording import amount
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.loss.balances import runs_on_the_ledger
from pd_pipeline.loss.capital.settings import AssetClass, CapitalSettings
from pd_pipeline.pd.sources import PD_QUERIES

EXPECTED_LOSS = Table(
    "expected_loss",
    "Expected loss over a year, and Basel IRB capital, for each open facility.",
    key=("month", "entity_id", "facility_id"),
    columns=(
        MONTH,
        ENTITY_ID,
        Column("facility_id", "varchar", "The facility.", required=True),
        Column("facility_type", "varchar", "Its type, if known."),
        Column("asset_class", "varchar", "Its IRB asset class.", values=get_args(AssetClass)),
        probability("pd", "The customer's long-run one-year PD; under Basel III, at least the floor."),
        Column(
            "pd_basis",
            "varchar",
            "Where the PD comes from: default, an override, or the basis of the method's calibrated PD.",
            values=("fitted", "upper_bound", "method", "override", "in_default"),
        ),
        probability("lgd", "Loss given default: as given or set, else the downturn estimate, else Basel's."),
        Column("ead", "double", "Exposure at default: the balance, and a part of an unused limit.", minimum=0),
        Column("expected_loss", "double", "pd × lgd × ead.", minimum=0, formula="pd * lgd * ead"),
        Column("maturity_years", "double", "The maturity used; it counts for corporate exposures only."),
        Column("risk_weight", "double", "The IRB risk weight, a fraction; 0 in default.", minimum=0),
        Column("risk_weighted_assets", "double", "risk_weight × ead.", minimum=0, formula="risk_weight * ead"),
        Column(
            "capital",
            "double",
            "capital_ratio × risk_weighted_assets.",
            minimum=0,
            formula="capital_ratio * (risk_weight * ead)",
        ),
        REASON,
        Column(
            "long_run_grade", "varchar", "The grade of its PD apart from the cycle; a key into grade_default_rates."
        ),
        Column("capital_ratio", "double", "As in the settings.", minimum=0),
    ),
)
GRADE_DEFAULT_RATES = Table(
    "grade_default_rates",
    "Each grade's long-run default rate, over all monthly cohorts whose year has ended.",
    key=("month", "grade"),
    columns=(
        MONTH,
        Column("grade", "varchar", "The grade, apart from the cycle.", required=True),
        count("obligor_cohorts", "The obligors that had it, summed over the cohorts."),
        count("cohort_defaults", "Those that defaulted within the year."),
        probability("default_rate", "cohort_defaults ÷ obligor_cohorts."),
    ),
)


def has_inputs(workspace: Workspace) -> bool:
    return runs_on_the_ledger(workspace, workspace.settings.section(CapitalSettings).enabled)


FIGURES = KeyFigures(
    "capital/report/key_figures",
    (
        Line("exposures", "facilities"),
        Line("exposure_at_default", "exposure at default", amount),
        Line("expected_loss", "expected loss in a year", amount),
        Line("risk_weighted_assets", "risk-weighted assets", amount),
        Line("capital", "capital", amount),
    ),
)
STAGE = Stage(
    name="capital",
    label="Capital",
    package=__package__,
    settings=CapitalSettings,
    description="Expected loss and Basel IRB capital per open facility.",
    tables=(EXPECTED_LOSS, GRADE_DEFAULT_RATES),
    borrowed=("loss/loan_exposures", *PD_QUERIES),
    other_settings=("provisions.amortising_types", "provisions.undrawn_share", "summary.edf_mode"),
    looks_back=lambda settings, table: range(12) if table == "default_starts" else (),
    remembers=lambda settings, table: 12 if table == "expected_loss" else 1,
    starts_with="ledger",
    has_inputs=has_inputs,
    figures=FIGURES,
)
