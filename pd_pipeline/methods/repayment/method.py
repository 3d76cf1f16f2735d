"""Repayment: the E_μ series of each portfolio, its losses by debtor class, and the models built on them."""

from pd_pipeline.core.database import column_types
from pd_pipeline.core.settings import Settings
from pd_pipeline.core.stage import Method
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.repayment.explanation import explain
from pd_pipeline.methods.repayment.highlights import FIGURES, attention, listings
from pd_pipeline.methods.repayment.settings import RepaymentSettings
from pd_pipeline.methods.repayment.tables import TABLES, WORKING_TABLES


def has_inputs(workspace: Workspace) -> bool:
    if any(map(workspace.has_rows, ("portfolio_balances", "payments", "loan_book"))):
        return True
    columns = [column_types(workspace.db, f"input.{feed}") for feed in ("entities", "statements")]
    has_classes = any("debtor_class" in names for names in (workspace.settings.ratios, *columns))
    assumed = workspace.settings.section(RepaymentSettings).assumed_debtor_class
    return workspace.has_rows("delinquency") and (has_classes or assumed is not None)


def looks_back(settings: Settings, table: str) -> range:
    return range(settings.section(RepaymentSettings).delay_window_months if table == "payment_delays" else 0)


METHOD = Method(
    name="repayment",
    assets=("e_mu",),
    label="Repayment",
    package=__package__,
    settings=RepaymentSettings,
    about="E_μ is the share of a portfolio's scheduled repayments that we expect to get. It falls when payments are "
    "late or are written off.",
    explain=explain,
    figures=FIGURES,
    attention=attention,
    listings=listings,
    subjects="repayment/report/subjects",
    description="Each portfolio's expected repaid share E_μ, its distribution and delays, and class losses, per month.",
    tables=TABLES,
    working_tables=WORKING_TABLES,
    looks_back=looks_back,
    has_inputs=has_inputs,
)
