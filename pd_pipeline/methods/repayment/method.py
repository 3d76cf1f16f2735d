"""Repayment: the E_μ series of each portfolio, its losses by debtor class, and the models built on them."""

from pd_pipeline.core.database import column_types, empty_rows, read_sql, scalar
from pd_pipeline.core.errors import InputError
from pd_pipeline.core.stage import Method
from pd_pipeline.core.workspace import Workspace
from pd_pipeline.methods.repayment.explanation import explain
from pd_pipeline.methods.repayment.highlights import FIGURES, attention, listings
from pd_pipeline.methods.repayment.settings import RepaymentSettings
from pd_pipeline.methods.repayment.tables import DEBTOR_CLASSES, TABLES

# Money is added up as decimal(38, 6), whose sums do not depend on the order of the rows.
_LARGEST_AMOUNT = 1e22
_AMOUNTS = {
    "payments": "greatest(amount_due, amount_paid, amount_outstanding)",
    "facility_events": "amount",
    "delinquency": "amount_outstanding",
    "loan_book": "exposure",
    "portfolio_balances": "greatest(scheduled, delayed, written_off)",
}


def has_inputs(workspace: Workspace) -> bool:
    if any(workspace.has_rows(feed) for feed in ("portfolio_balances", "payments", "loan_book")):
        return True
    return workspace.has_rows("delinquency") and _has_debtor_classes(workspace)


def compute(workspace: Workspace) -> None:
    from pd_pipeline.methods.repayment.distribution import create_distribution

    settings = workspace.settings.section(RepaymentSettings)
    _refuse_huge_amounts(workspace)
    workspace.create("repayment/ledger_options", kinds=settings.kinds, tolerance=settings.settlement_tolerance)
    workspace.db.execute(read_sql("repayment/type_portfolio"))
    workspace.create("repayment/chosen_entities")
    workspace.view("repayment/ledger_rows")
    workspace.create("repayment/split_keys")
    workspace.create("repayment/split_movements")
    workspace.view("repayment/movements")
    workspace.create("repayment/daily_totals")
    workspace.create("repayment/write_offs")
    workspace.create("repayment/ledger_balances", earlier_months=settings.window_months - 1)

    workspace.create("repayment/book_snapshots")
    workspace.create(
        "repayment/reported_balances",
        window_months=settings.window_months,
        written_off_from_class=settings.written_off_from_class,
    )
    workspace.create(
        "repayment/e_mu", r=settings.r, acceptable_from=settings.acceptable_from, critical_up_to=settings.critical_up_to
    )
    create_distribution(workspace)
    workspace.create("repayment/repayment_curves", curve_months=settings.curve_months)
    workspace.create("repayment/repayment_delays", window_months=settings.delay_window_months, days=settings.delay_days)

    _create_debtor_classes(workspace)
    workspace.create(
        "repayment/class_losses", scenarios=list(settings.loss_rates), rates=list(settings.loss_rates.values())
    )


def _refuse_huge_amounts(workspace: Workspace) -> None:
    for feed, amount in _AMOUNTS.items():
        place = f"select min(source_file || ', line ' || source_line) from input.{feed} where {amount} >= ?"
        if found := scalar(workspace.db, place, [_LARGEST_AMOUNT]):
            raise InputError(f"{found}: an amount of {_LARGEST_AMOUNT:g} or more is too large to be money.")


def _classes_in_statements(workspace: Workspace) -> bool:
    return "debtor_class" in (*workspace.settings.ratios, *column_types(workspace.db, "input.statements"))


def _classes_in_entities(workspace: Workspace) -> bool:
    return "debtor_class" in column_types(workspace.db, "input.entities")


def _has_debtor_classes(workspace: Workspace) -> bool:
    assumed = workspace.settings.section(RepaymentSettings).assumed_debtor_class
    return assumed is not None or _classes_in_entities(workspace) or _classes_in_statements(workspace)


def _create_debtor_classes(workspace: Workspace) -> None:
    db, settings = workspace.db, workspace.settings.section(RepaymentSettings)
    if not _has_debtor_classes(workspace):
        db.execute(f"create or replace table debtor_classes as {empty_rows(DEBTOR_CLASSES)}")
        return
    attribute = "debtor_class" if _classes_in_entities(workspace) else "null"
    db.execute(f"create or replace view entity_classes as select entity_id, {attribute} as given from input.entities")
    workspace.create_statements()
    column = "debtor_class" if _classes_in_statements(workspace) else "null"
    db.execute(
        "create or replace view statement_classes as"
        f" select entity_id, statement_date, latest_from, latest_until, {column} as given from statements"
    )
    workspace.create("repayment/oldest_arrears")
    workspace.create("repayment/debtor_months")
    workspace.create(
        "repayment/debtor_classes",
        from_days=[cap.from_days for cap in settings.class_caps],
        best_classes=[cap.best_class for cap in settings.class_caps],
        assumed_class=settings.assumed_debtor_class,
        max_age_months=workspace.settings.statement_max_age_months,
    )


METHOD = Method(
    name="repayment",
    assets=("e_mu",),
    label="Repayment",
    package=__package__,
    settings=RepaymentSettings,
    about="E_μ compares what was scheduled with what was delayed or written off, for whole portfolios.",
    explain=explain,
    figures=FIGURES,
    attention=attention,
    listings=listings,
    subjects="repayment/report/subjects",
    description="Each portfolio's expected repaid share E_μ, its distribution and delays, and class losses, per month.",
    feeds=("entities", "statements", "payments", "delinquency", "facility_events", "loan_book", "portfolio_balances"),
    tables=TABLES,
    has_inputs=has_inputs,
    compute=compute,
)
