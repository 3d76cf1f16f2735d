"""The results of the repayment method."""

from pd_pipeline.core.schema import (
    ENTITY_ID,
    MONTH,
    REASON,
    STATEMENT_DATE,
    Column,
    Table,
    count,
    probability,
    working_table,
)


def _amount(name: str, comment: str) -> Column:
    return Column(name, "double", comment, minimum=0)


_PORTFOLIO_ID = Column("portfolio_id", "varchar", "The portfolio; from payments, `all` or a facility type.", True)
_AS_OF_DATE = Column("as_of_date", "date", "The date of the month's latest figures in that source.")
_EXPECTED = _amount("expected_repayment", "P × repaid_share.")
_VARIANCE = _amount("repayment_variance", "P² × repaid_share × (1 − repaid_share): the paper's formula 8.")

E_MU = Table(
    "e_mu",
    "The share of each portfolio's scheduled repayments that is expected back. A month without figures has no row.",
    key=("month", "portfolio_id"),
    columns=(
        MONTH,
        _PORTFOLIO_ID,
        _amount("scheduled", "P, the repayments scheduled, as a mean over the window."),
        _amount("delayed", "B, the amount overdue, as a mean over the window."),
        _amount("written_off", "Z, the amount written off, as a mean over the window."),
        probability("e_mu", "E_μ = (P − Z) / (P + r × B); 0 where Z exceeds P."),
        Column("risk_level", "varchar", "E_μ in words.", values=("acceptable", "moderate", "critical")),
        _amount("expected_repayment", "P × E_μ."),
        _amount("expected_loss", "P less the expected repayment."),
        REASON,
        Column("warning", "varchar", "What to bear in mind when reading the results."),
        Column(
            "source", "varchar", "The feed behind P, B and Z.", values=("portfolio_balances", "payments", "loan_book")
        ),
        _AS_OF_DATE,
        count("months_averaged", "The months of the window that the means cover."),
        _amount("r", "The weight of B."),
        _amount("shortfall", "B / P, the paper's formula 17. For monthly P it is also the mean delay in months."),
        _amount("recovery_rate", "α = (P − Z) / B, per month; NULL where B is 0 or Z exceeds P."),
        _amount("write_off_rate", "β = Z / B, per month; NULL where B is 0 or Z exceeds P."),
    ),
)
CLASS_LOSSES = Table(
    "class_losses",
    "Exposure × loss rate per debtor class, under each scenario.",
    key=("month", "portfolio_id", "scenario", "debtor_class"),
    columns=(
        MONTH,
        Column("portfolio_id", "varchar", "The portfolio; `classified_debtors` adds up debtor_classes.", required=True),
        Column("scenario", "varchar", "`compromise`, `aggressive` or one of the user's.", required=True),
        Column("debtor_class", "integer", "1 is the best class, 10 the worst.", required=True, minimum=1, maximum=10),
        _amount("exposure", "The class's loans."),
        _amount("loss", "exposure × loss_rate."),
        probability("loss_rate", "The scenario's rate for the class."),
        Column("source", "varchar", "The table behind the exposure.", values=("loan_book", "debtor_classes")),
        _AS_OF_DATE,
    ),
)
DEBTOR_CLASSES = Table(
    "debtor_classes",
    "Each debtor's class after the caps by days late, in months when some debtor has a class of its own.",
    key=("month", "entity_id"),
    columns=(
        MONTH,
        ENTITY_ID,
        Column("own_class", "integer", "The debtor_class given, or the one assumed.", minimum=1, maximum=10),
        Column("days_late", "integer", "The most days late of any facility at the month's end.", minimum=0),
        Column("debtor_class", "integer", "The worse of own_class and the cap.", minimum=1, maximum=10),
        _amount("exposure", "The balance of its open facilities."),
        STATEMENT_DATE,
        REASON,
    ),
)
REPAYMENT_DISTRIBUTION = Table(
    "repayment_distribution",
    "The repaid share μ as a normal variable λ clipped to [0, 1], fitted to E_μ and P(μ = 0).",
    key=("month", "portfolio_id"),
    columns=(
        MONTH,
        _PORTFOLIO_ID,
        probability("p_nothing_repaid", "P(μ = 0): Z / P unless it is set."),
        probability("p_fully_repaid", "P(μ = 1) by the fitted model."),
        Column("latent_mean", "double", "The mean of λ; NULL where μ can only be 0 or 1."),
        _amount("latent_deviation", "The standard deviation of λ; NULL where μ can only be 0 or 1."),
        Column("d_mu", "double", "D_μ, the variance of μ.", minimum=0, maximum=0.25),
        _amount("repayment_variance", "P² × D_μ: the paper's formula 5."),
        REASON,
    ),
)
REPAYMENT_LOSS_QUANTILES = Table(
    "repayment_loss_quantiles",
    "Quantiles of the loss P × (1 − μ) by the clipped normal model, which treats a portfolio as one loan.",
    key=("month", "portfolio_id", "level"),
    columns=(
        MONTH,
        _PORTFOLIO_ID,
        Column("level", "double", "The confidence level.", required=True, minimum=0, maximum=1),
        probability("loss_share", "The quantile of 1 − μ."),
        _amount("loss", "P × loss_share."),
    ),
)
REPAYMENT_CURVES = Table(
    "repayment_curves",
    "What becomes of an amount after it falls due, if it is repaid at rate α and written off at rate β.",
    key=("month", "portfolio_id", "months_after_due"),
    columns=(
        MONTH,
        _PORTFOLIO_ID,
        Column("months_after_due", "integer", "u, the months since the due date.", required=True, minimum=0),
        probability("repaid_share", "p(u) = α / (α + β) × (1 − b(u))."),
        probability("delayed_share", "b(u) = exp(−(α + β) u)."),
        probability("written_off_share", "z(u) = β / (α + β) × (1 − b(u))."),
        _EXPECTED,
        _VARIANCE,
    ),
)
REPAYMENT_DELAYS = Table(
    "repayment_delays",
    "The delay model, from payments: how much arrives within so many days of its due date.",
    key=("month", "portfolio_id", "days_after_due"),
    columns=(
        MONTH,
        _PORTFOLIO_ID,
        Column("days_after_due", "integer", "t − τ, the days since the due date.", required=True, minimum=0),
        probability("repaid_share", "P(δ ≤ t − τ), by amount: the Kaplan-Meier estimate."),
        _EXPECTED,
        _VARIANCE,
    ),
)

TABLES = (
    E_MU,
    CLASS_LOSSES,
    DEBTOR_CLASSES,
    REPAYMENT_DISTRIBUTION,
    REPAYMENT_LOSS_QUANTILES,
    REPAYMENT_CURVES,
    REPAYMENT_DELAYS,
)
WORKING_TABLES = (
    working_table(
        "portfolio_flows",
        "portfolio_id",
        varchar="portfolio_id",
        double="scheduled delayed written_off",
        boolean="is_active",
    ),
)
