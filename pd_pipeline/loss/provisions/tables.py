"""The tables of the provision."""

from dataclasses import replace

from pd_pipeline.core.checks.rules import expect, not_below
from pd_pipeline.core.schema import ENTITY_ID, MONTH, REASON, Column, Table, count, probability, working_table
from pd_pipeline.methods.behaviour.default_tables import PROFILE_COLUMNS

_TYPE = Column("facility_type", "varchar", "The facility's type, if known.")
_FACILITY_ID = Column("facility_id", "varchar", "The facility.", required=True)
_STAGE = Column("stage", "integer", "1 performing, 2 risk has risen, 3 in default.", True, minimum=1, maximum=3)
NO_SCENARIO_NAME = "(none)"
_SCENARIO = Column(
    "scenario", "varchar", f"As in ecl_scenarios; `{NO_SCENARIO_NAME}` if there are none.", required=True
)
_MONTHS_AHEAD = Column("months_ahead", "integer", "The months since the month's end.", required=True, minimum=1)


def _amount(name: str, comment: str, formula: str | None = None) -> Column:
    return Column(name, "double", comment, minimum=0, formula=formula)


def _signed(name: str, comment: str) -> Column:
    return Column(name, "double", comment, required=True)


ECL = Table(
    "ecl",
    "The expected credit loss of each open facility: its provision at the month's end.",
    key=("month", "entity_id", "facility_id"),
    sorted_by=("pd", "months_left", "reference_pd"),
    columns=(
        MONTH,
        ENTITY_ID,
        _FACILITY_ID,
        _STAGE,
        Column("stage_reason", "varchar", "The first rule that puts it in that stage.", required=True),
        Column("ead", "double", "Exposure at default: the balance, and a part of an unused limit.", minimum=0),
        probability("lgd", "Loss given a default today, before guarantees; in stage 3, the loss still to come."),
        probability("pd_12m", "The chance of default in twelve months, or by maturity if that is sooner."),
        probability("pd_lifetime", "The chance of default by maturity. Both are weighted over the scenarios."),
        _amount("ecl", "The provision to book: model_ecl after assessments and overlays.", "loss_rate * ead"),
        REASON,
        _TYPE,
        probability("pd", "The obligor's final one-year PD."),
        probability("origination_pd", "As in `facilities`, else that PD in its first month with one, outside default."),
        Column("months_left", "integer", "The months of remaining life.", minimum=1),
        Column("is_life_assumed", "boolean", "It has no maturity_date, so months_left comes from the settings."),
        Column("interest_rate", "double", "The yearly rate at which losses are discounted."),
        _amount(
            "model_ecl",
            "The model's discounted loss: over twelve months in stage 1, else the whole life.",
            "loss_rate * ead",
        ),
        _amount("ecl_12m", "The model's loss over twelve months, whatever the stage.", "loss_rate_12m * ead"),
        probability("reference_pd", "What pd is compared with for stage 2: today's model on the loan as it was."),
        Column(
            "reference_basis",
            "varchar",
            "Where reference_pd comes from. A loan that is older than the data has only its first known state.",
            values=("origination_pd", "override", "as granted", "first known state"),
        ),
        Column("grade", "varchar", "The obligor's grade."),
        Column("pd_method", "varchar", "The method that alone gives pd; NULL in default or under an override."),
        Column("curve", "varchar", "A key into loss_curves."),
        probability("base_pd", "The one-year PD that the curve spreads over time."),
        probability("repayment_rate", "The yearly chance of early repayment, before the curve's shifts."),
        Column("months_covered", "integer", "The months over which model_ecl is summed, outside stage 3.", minimum=1),
        Column("amortises", "boolean", "The exposure falls as equal instalments would repay it."),
        Column("ead_beyond_balance", "double", "ead less the balance; below 0 if a part of a guarantee is left out."),
        Column("lgd_basis", "varchar", "Where lgd comes from.", values=("facility", "assumption", "workouts")),
        probability("downturn_lgd", "The LGD for capital, if it is an estimate from workouts or collateral."),
        _amount("collateral_value", "Its share of its collateral, at today's value."),
        Column("collateral_index", "varchar", "A key into index_paths."),
        Column("months_in_default", "integer", "In stage 3: the age of its workout.", minimum=0),
        _amount("recovered_ahead", "In stage 3: recoveries that the balance does not show yet, and that are not lost."),
        probability("guarantee_factor", "What a guarantee multiplies the loss by."),
        Column("currency", "varchar", "Its currency, as in `facilities`."),
        _amount("exchange_rate", "The rate at which its amounts are converted, if they are."),
        Column("note", "varchar", "An assumption that is particular to this facility."),
        _amount("loss_rate", "The model's loss per unit of exposure: model_ecl is loss_rate × ead."),
        _amount("loss_rate_12m", "The same over twelve months: ecl_12m is loss_rate_12m × ead."),
    ),
    rules=(
        not_below("pd_lifetime", "pd_12m", "the lifetime PD is below the twelve-month one"),
        not_below("model_ecl", "ecl_12m", "the provision is below the twelve-month loss"),
    ),
)
MOVEMENTS = {
    "new_loans": "New facilities, and further drawings on old ones.",
    "repayments": "Lower balances, and facilities that closed without a write-off.",
    "stage_moves": "The change on what is still owed, for facilities that changed stage.",
    "pd_changes": "The same for those that kept their stage: a new PD, or any other cause.",
    "write_offs": "The provision that was held against the amounts written off or gone unexplained.",
}
ECL_MOVEMENTS = Table(
    "ecl_movements",
    "How the provision moved in the month, by facility type. Opening plus the five movements is closing.",
    key=("month", "facility_type"),
    columns=(
        MONTH,
        _TYPE,
        Column("opening", "double", "The provision at the end of the month before.", required=True, minimum=0),
        *(Column(name, "double", comment, required=True) for name, comment in MOVEMENTS.items()),
        Column("closing", "double", "The provision at the month's end.", required=True, minimum=0),
    ),
)
ECL_SCENARIOS = Table(
    "ecl_scenarios",
    "The whole provision under each scenario alone. It is empty without scenarios.",
    key=("month", "scenario"),
    columns=(
        MONTH,
        Column("scenario", "varchar", "The scenario's name.", required=True),
        probability("weight", "Its weight."),
        Column("ecl", "double", "The provision if it were certain.", minimum=0),
        _amount("model_ecl", "The same before judgement."),
        probability("correlation", "ρ, by which a Z in loss_curves moves a PD."),
    ),
)
LINES = {
    "opening": "At the start",
    "transfers": "Transfers between stages",
    "new_loans": "New loans",
    "drawings": "Drawings",
    "repayments": "Repayments",
    "write_offs": "Write-offs",
    "unexplained_exits": "Unexplained exits",
    "passing_of_time": "The passing of time",
    "borrower_risk": "Borrowers' risk",
    "lgd": "Loss given default",
    "outlook": "The outlook",
    "model_changes": "Model changes",
    "judgement": "Judgement",
    "exchange_rates": "Exchange rates",
    "closing": "At the end",
}
ECL_RECONCILIATION = Table(
    "ecl_reconciliation",
    "How the gross amount and the provision moved, by stage and cause (IFRS 7, 35H and 35I).",
    key=("month", "stage", "position"),
    columns=(
        MONTH,
        _STAGE,
        Column("position", "integer", "The line's place, from opening to closing.", required=True),
        Column("line", "varchar", "The cause.", required=True, values=tuple(LINES)),
        _signed("gross_amount", "The balances."),
        _signed("ecl", "The provision."),
    ),
)
ECL_BY_GRADE = Table(
    "ecl_by_grade",
    "The gross amount by grade and stage (IFRS 7, 35M).",
    key=("month", "grade", "stage"),
    columns=(
        MONTH,
        Column("grade", "varchar", "The obligor's grade; NULL without a PD."),
        _STAGE,
        Column("position", "integer", "The grade's place on the master scale."),
        count("facilities", "The open facilities."),
        _amount("gross_amount", "Their balance."),
        _amount("ecl", "Their provision."),
    ),
)
ECL_JUDGEMENTS = Table(
    "ecl_judgements",
    "The overlays, individual assessments and stage overrides in force. What they add is ecl less model_ecl.",
    key=("month", "kind", "subject"),
    columns=(
        MONTH,
        Column("kind", "varchar", "What was decided.", required=True, values=("overlay", "assessment", "stage")),
        Column("subject", "varchar", "The overlay's name, or the entity and the facility.", required=True),
        Column("amount", "double", "The amount in the file."),
        Column("added", "double", "What it adds to the provision. An overlay with nothing in its scope adds 0."),
        count("facilities", "Those that it covers."),
        Column("stage", "integer", "The stage that it sets, or that the overlay is for."),
        Column("reason", "varchar", "Why."),
        Column("author", "varchar", "Who decided it."),
        Column("approved_by", "varchar", "Who approved it."),
        Column("until_date", "date", "The last day on which it holds."),
    ),
)
JOURNAL = Table(
    "journal",
    "The postings that book the month's provision. Debits equal credits.",
    key=("month", "posting"),
    columns=(
        MONTH,
        Column("posting", "integer", "Its number in the month. Each debit is followed by its credit.", required=True),
        Column("description", "varchar", "What it is for.", required=True),
        Column("account", "varchar", "As named in provisions.accounts.", required=True),
        Column("debit", "double", "The amount debited, or 0.", required=True, minimum=0),
        Column("credit", "double", "The amount credited, or 0.", required=True, minimum=0),
    ),
)
ECL_BACKTEST = Table(
    "ecl_backtest",
    "The twelve-month loss expected a year ago, against what was then lost. Three effects make the difference.",
    key=("month",),
    columns=(
        MONTH,
        Column("cohort_month", "date", "The month, a year ago, whose performing loans are tested.", required=True),
        count("facilities", "Those loans."),
        _amount("expected_defaults", "The sum of their pd_12m."),
        count("defaults", "Those that defaulted in the year."),
        count("open_workouts", "Those whose loss is still partly an estimate."),
        _amount("ecl_12m", "The loss that was expected."),
        _signed("realised_loss", "The loss on those defaults, after guarantees, at the exchange rates of a year ago."),
        _signed("pd_effect", "Because more or less exposure defaulted than was expected."),
        _signed("exposure_effect", "Because those loans owed more or less by then."),
        _signed("lgd_effect", "Because they lost another share of it."),
    ),
)
WORKOUTS = Table(
    "workouts",
    "Each default of a facility, until its cure, repayment or write-off. A closed one stays for ten years.",
    key=("month", "entity_id", "facility_id", "default_date"),
    columns=(
        MONTH,
        ENTITY_ID,
        _FACILITY_ID,
        Column("default_date", "date", "The day of the customer's default.", required=True),
        _TYPE,
        _amount("ead", "The balance at default."),
        Column("recovered", "double", "Recoveries less costs so far, with the balance at a cure."),
        Column("discounted", "double", "The same, discounted to the default at the loan's rate."),
        Column("realised_lgd", "double", "1 − discounted ÷ ead; NULL while it is open."),
        Column("is_closed", "boolean", "It has ended. An unexplained exit leaves it open.", required=True),
        Column("closed_as", "varchar", "How it ended.", values=("cured", "repaid", "written_off")),
        Column("months_in_default", "integer", "From the default to its end, or to the latest status.", minimum=0),
        _amount("recovery_month", "The mean age at which money came in."),
        _amount("balance", "What is still owed."),
        _amount("recovered_ahead", "Recoveries that the balance does not show yet."),
        Column("after_write_off", "double", "The month's net recoveries of amounts that are written off."),
        _amount("collateral_value", "Its collateral today, or when the workout ended."),
        Column("interest_rate", "double", "The loan's rate at default."),
        _amount("exchange_rate", "The rate at which its amounts are converted."),
    ),
)
LGD_MODELS = Table(
    "lgd_models",
    "The LGD model of each type: 1 − recovery_factor × (1 − min(ceiling, floor + (1 − floor) × shortfall)).",
    key=("month", "facility_type", "months_in_default"),
    columns=(
        MONTH,
        Column("facility_type", "varchar", "In lower case and without spaces; empty for loans without one.", True),
        Column("months_in_default", "integer", "0 serves performing loans, and 60 all older defaults.", True),
        Column("basis", "varchar", "Where it comes from.", required=True, values=("assumption", "workouts")),
        count("workouts", "The type's workouts."),
        count("closed_workouts", "Those that have ended."),
        probability("unsecured_lgd", "The LGD without collateral."),
        _amount("recovery_factor", "What the expected recovery is multiplied by at this age."),
        probability("ceiling", "The LGD without collateral, before that factor."),
        probability("floor", "The LGD that no collateral takes away."),
        Column("discount", "double", "The share of its value that collateral loses in a forced sale, on average."),
        _amount("spread", "The standard deviation of the log of the sale's price."),
        Column("months_to_sale", "integer", "The expected months from a default to the sale.", minimum=0),
    ),
)
LOSS_CURVES = Table(
    "loss_curves",
    "How a PD spreads over time in each scenario. A row serves the months since the row before, and the last goes on.",
    key=("month", "scenario", "curve", "months_ahead"),
    columns=(
        MONTH,
        _SCENARIO,
        Column("curve", "varchar", "As in ecl.", required=True),
        _MONTHS_AHEAD,
        _amount("weight", "The share of a year's hazard that falls in one month."),
        _signed("default_shift", "What the economy adds to the log odds of base_pd."),
        _signed("repayment_shift", "What it adds to those of repayment_rate."),
        _signed("z", "The year's Z from provisions.scenarios."),
    ),
)
INDEX_PATHS = Table(
    "index_paths",
    "How collateral moves in each scenario. An index stays level after its last row, or if it has none.",
    key=("month", "scenario", "series", "months_ahead"),
    columns=(
        MONTH,
        _SCENARIO,
        Column("series", "varchar", "The index.", required=True),
        _MONTHS_AHEAD,
        _amount("growth", "Its value then ÷ its latest value."),
    ),
)
TABLES = (
    *(ECL, ECL_RECONCILIATION, ECL_MOVEMENTS, ECL_BY_GRADE, ECL_SCENARIOS, ECL_JUDGEMENTS, JOURNAL, ECL_BACKTEST),
    *(WORKOUTS, LGD_MODELS, LOSS_CURVES, INDEX_PATHS),
)

_FACILITY = "entity_id facility_id"
_MUST_BE_NOTHING = {
    "facilities_left_out": "the provision's facilities are not those of the loan book",
    "balance_left_out": "the exposures do not add up to the loan book",
    "unreconciled": "the reconciliation does not end at the book's balance and provision",
    "stage_3_without_default": "a facility is in stage 3 with neither a default nor an override",
    "defaults_outside_stage_3": "a facility in default is not in stage 3",
}
WORKING_TABLES = (
    working_table(
        "loan_histories",
        _FACILITY,
        varchar=f"{_FACILITY} rated_method rated_class left_as had_left_as",
        double="first_pd unmoved_pd rated_reference rated_pd left_balance had_left_with",
        boolean="was_overridden is_older is_ending",
        bigint="first_profile",
        date="profile_month left_month",
    ),
    Table(
        "first_profiles",
        "",
        ("month", "profile_month", "profile_id"),
        (MONTH, Column("profile_month", "date", ""), *PROFILE_COLUMNS),
    ),
    working_table("stage_causes", _FACILITY, varchar=_FACILITY),
    replace(
        working_table("provision_checks", "", double=" ".join(_MUST_BE_NOTHING)),
        rules=tuple(
            expect("values_to_be_between", cause, column=name, max_value=1e-6)
            for name, cause in _MUST_BE_NOTHING.items()
        ),
    ),
)
