"""The views of the schema `answers`. A column that is taken over from a table keeps that table's description."""

from dataclasses import replace

from pd_pipeline.core.schema import MONTH, Column, Table, count
from pd_pipeline.ledger.tables import CUSTOMER_STATUS, FACILITY_STATUS
from pd_pipeline.loss.provisions.tables import ECL
from pd_pipeline.pd.obligors.stage import OBLIGOR_PD


def _from(table: Table, names: str) -> list[Column]:
    declared = {column.name: column for column in table.columns}
    return [replace(declared[name], required=False) for name in names.split()]


_NAME = Column("name", "varchar", "The obligor's name in that month, if `entities` gives one.")
_PD = Column("pd", "double", "The PD to use: the chance that the obligor defaults within a year; 1 in default.")
_GRADE = Column("grade", "varchar", "The grade of pd on the master scale, or `default`.")
_STATUS = Column(
    "month_status",
    "varchar",
    "A closed month is signed off. A stale one waits for a run, since files or settings have changed.",
    values=("current", "stale", "closed"),
)

OBLIGORS = Table(
    "obligors",
    "Each bank or customer in each month: its PD and grade, what it owes, and its provision.",
    key=("month", "entity_id"),
    columns=(
        MONTH,
        *_from(OBLIGOR_PD, "entity_id"),
        _NAME,
        _PD,
        _GRADE,
        *_from(OBLIGOR_PD, "method in_default pd_lower pd_upper reason override_reason"),
        Column("previous_pd", "double", "Its pd in the month before, if that month is published."),
        Column("previous_grade", "varchar", "Its grade then."),
        Column("kind", "varchar", "As in `entities`, such as bank or retail."),
        Column("sector", "varchar", "As in `entities`."),
        Column("country", "varchar", "As in `entities`."),
        *_from(CUSTOMER_STATUS, "days_past_due arrears balance"),
        count("loans", "Its open facilities."),
        Column("stage", "integer", "The worst IFRS 9 stage among them."),
        Column("ecl", "double", "Their provision."),
        _STATUS,
    ),
)
LOANS = Table(
    "loans",
    "Each open loan, card or guarantee in each month: its balance, arrears, stage and provision.",
    key=("month", "entity_id", "facility_id"),
    columns=(
        MONTH,
        *_from(FACILITY_STATUS, "entity_id facility_id balance days_past_due"),
        *_from(ECL, "stage ecl"),
        _PD,
        _GRADE,
        *_from(ECL, "stage_reason lgd ead ecl_12m model_ecl reference_pd collateral_value lgd_basis"),
        Column("reason", "varchar", "Why ecl is NULL."),
        _NAME,
        *_from(FACILITY_STATUS, "facility_type in_default arrears start_date maturity_date interest_rate status_date"),
        Column("capital", "double", "Basel IRB capital."),
        _STATUS,
    ),
)
PROVISION = Table(
    "provision",
    "The provision of the whole book in each month, in total and by IFRS 9 stage.",
    key=("month",),
    columns=(
        MONTH,
        Column("ecl", "double", "The provision to book: the expected credit loss of all open facilities."),
        Column("ecl_change", "double", "Its change since the month before, if that month is published."),
        Column("model_ecl", "double", "The provision before overrides of ecl and overlays."),
        Column("ecl_12m", "double", "The loss expected from defaults in the next twelve months, whatever the stage."),
        Column("ead", "double", "The exposure at default of all open facilities."),
        Column("coverage", "double", "ecl ÷ the exposure of the facilities that have a provision."),
        count("loans", "The open facilities."),
        count("loans_without_ecl", "Those that have no provision; answers.loans says why."),
        *(Column(f"stage_{stage}_ecl", "double", f"The provision in stage {stage}.") for stage in (1, 2, 3)),
        *(Column(f"stage_{stage}_ead", "double", f"The exposure in stage {stage}.") for stage in (1, 2, 3)),
        *(count(f"stage_{stage}_loans", f"The facilities in stage {stage}.") for stage in (1, 2, 3)),
        _STATUS,
    ),
)
FINDINGS = Table(
    "findings",
    "What a person should know before signing a month off. A closed month has those that its signer saw.",
    key=("month", "finding", "subject"),
    columns=(
        MONTH,
        Column("severity", "varchar", "Red can mean a wrong figure; amber needs a look.", values=("red", "amber")),
        Column(
            "finding",
            "varchar",
            "What kind of thing it is.",
            values=(
                "incomplete month",
                "stale month",
                "red backtest",
                "unexplained exits",
                "no provision",
                "model changed",
                "check failed",
                "not approved",
                "unusual inputs",
                "prior contradicted",
                "several currencies",
                "inbox changed",
                "settings changed",
            ),
        ),
        Column("subject", "varchar", "The feed, method or table that it is about."),
        Column("detail", "varchar", "The finding in words."),
        Column("evidence", "varchar", "The table in which to look further."),
        Column("accepted_because", "varchar", "For a closed month: why it was signed in spite of its findings."),
    ),
)

ANSWERS = (OBLIGORS, LOANS, PROVISION, FINDINGS)
