"""The ledger's tables."""

from pd_pipeline.core.schema import ENTITY_ID, MONTH, Column, Table, count, probability, working_table

_FACILITY_ID = Column("facility_id", "varchar", "The loan, card, invoice or placement.", required=True)
_FACILITY_KEY = ("month", "entity_id", "facility_id")
_IN_DEFAULT = Column("in_default", "boolean", "The customer is in default, probation included.", required=True)
_ARREARS = Column("arrears", "double", "The amount past due, less write-offs; NULL if no feed gives it.", minimum=0)
_BALANCE = Column("balance", "double", "What is owed; a credit balance is 0. NULL if no feed gives it.", minimum=0)
_STATUS_DATE = Column("status_date", "date", "The day that the status is of. Before the month, it is an older tape's.")

FACILITY_STATUS = Table(
    "facility_status",
    "The loan book: each facility that is open at the month's end.",
    key=_FACILITY_KEY,
    columns=(
        MONTH,
        ENTITY_ID,
        _FACILITY_ID,
        Column("days_past_due", "integer", "The age of its arrears; 0 if they are immaterial.", True, minimum=0),
        _ARREARS,
        _BALANCE,
        _IN_DEFAULT,
        Column("facility_type", "varchar", "The latest known product."),
        Column("funded", "boolean", "False for a guarantee or other non-funded facility.", required=True),
        Column("start_date", "date", "As in `facilities`, else the date of its first row.", required=True),
        Column("maturity_date", "date", "As in `facilities`."),
        Column("limit", "double", "The latest known limit."),
        Column("interest_rate", "double", "As in `facilities`."),
        probability("lgd", "As in `facilities`."),
        Column("restructured_date", "date", "The day of its latest restructuring."),
        _STATUS_DATE,
        Column("forborne_until", "date", "It was restructured in default, and is under probation until this day."),
    ),
)
CUSTOMER_STATUS = Table(
    "customer_status",
    "Each customer that had an open facility in the month. One that is not in default is at risk of default.",
    key=("month", "entity_id"),
    columns=(
        MONTH,
        ENTITY_ID,
        count("facilities", "Those open at some time in the month; 0 for a defaulted customer that has none left."),
        Column("days_past_due", "integer", "The most of its open facilities.", required=True, minimum=0),
        _ARREARS,
        _BALANCE,
        Column("limit_used", "double", "Balance ÷ limit, over the facilities that have both.", minimum=0),
        Column("start_date", "date", "The start of the oldest of these facilities."),
        _IN_DEFAULT,
        Column("default_date", "date", "As in `defaults`, or the end of the month in which the ledger found it."),
        Column("is_borrower", "boolean", "False if it has only `exposures`, which show no payments.", required=True),
        _STATUS_DATE,
    ),
)
FACILITY_CLOSURES = Table(
    "facility_closures",
    "The facilities that left the loan book in the month.",
    key=_FACILITY_KEY,
    columns=(
        MONTH,
        ENTITY_ID,
        _FACILITY_ID,
        Column(
            "closed_as",
            "varchar",
            "Why it left. `lapsed` means that it still had a balance when its rows stopped.",
            required=True,
            values=("repaid", "written_off", "closed", "lapsed", "unexplained"),
        ),
        Column("last_row_date", "date", "Its latest due date or receipt."),
    ),
)
WRITE_OFFS = Table(
    "write_offs",
    "The month's write-offs.",
    key=_FACILITY_KEY,
    columns=(MONTH, ENTITY_ID, _FACILITY_ID, Column("amount", "double", "The amount written off.", minimum=0)),
)
STATES = ("current", "1-30", "31-60", "61-90", "over 90", "default", "closed")
ROLL_RATES = Table(
    "roll_rates",
    "Where the facilities that were open a month ago are now. `over 90` occurs only if default is set later than that.",
    key=("month", "from_state", "to_state"),
    columns=(
        MONTH,
        Column("from_state", "varchar", "The state a month ago; numbers are days past due.", True, values=STATES),
        Column("to_state", "varchar", "The state at the month's end.", required=True, values=STATES),
        count("facilities", "The facilities that made the move."),
        Column("balance", "double", "Their balance a month ago.", minimum=0),
        probability("rate_by_count", "Their share of the facilities in from_state."),
        probability("rate_by_balance", "Their share of its balance."),
    ),
)
VINTAGE_CURVES = Table(
    "vintage_curves",
    "Defaults by the month in which facilities opened, and by their age.",
    key=("month", "vintage", "months_on_book"),
    columns=(
        MONTH,
        Column("vintage", "date", "The month in which they opened.", required=True),
        Column("months_on_book", "integer", "The months since then.", required=True, minimum=0),
        count("facilities", "All that opened in that month, also those that have closed since."),
        count("defaults", "Those that had been in default, or written off, by that age."),
        probability("default_rate", "defaults ÷ facilities."),
    ),
)
TABLES = (FACILITY_STATUS, CUSTOMER_STATUS, FACILITY_CLOSURES, WRITE_OFFS, ROLL_RATES, VINTAGE_CURVES)
WORKING_TABLES = (
    working_table(
        "instalments",
        "entity_id facility_id due_date",
        varchar="entity_id facility_id facility_type",
        date="due_date extract_date",
        double="amount_due amount_paid unpaid cleared",
        integer="days_late",
        boolean="is_due is_remainder",
    ),
    working_table("unspent_receipts", "entity_id facility_id", varchar="entity_id facility_id", double="amount"),
    working_table(
        "facility_months",
        "entity_id facility_id",
        varchar="entity_id facility_id facility_type closed_as snapshot_feed",
        boolean="is_new is_open was_open was_open_before funded has_write_off has_breach has_default is_in_snapshot",
        integer="days_past_due worst_days_past_due longest_gap snapshot_days worst_snapshot_days",
        double="arrears balance limit written_off repayments_written_off written_off_so_far reported_balance "
        "balance_before_write_off snapshot_arrears",
        date="start_date closed_date restructured_date balance_date last_due_date last_row_date extract_date",
    ),
    working_table(
        "ledger_defaults",
        "entity_id",
        varchar="entity_id",
        date="default_date restructured_date",
        integer="good_months",
    ),
    working_table("first_defaults", "entity_id facility_id", varchar="entity_id facility_id"),
    working_table("vintage_flows", "vintage", date="vintage", bigint="opened defaulted"),
    working_table(
        "payment_delays",
        "kind facility_type due_date paid_date",
        varchar="kind facility_type",
        date="due_date paid_date",
        double="amount",
    ),
)
