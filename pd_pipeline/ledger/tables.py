"""The ledger's tables."""

from pd_pipeline.core.schema import ENTITY_ID, MONTH, Column, Table, count, probability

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
    sorted_by=("days_past_due", "start_date"),
    columns=(
        MONTH,
        ENTITY_ID,
        _FACILITY_ID,
        Column("days_past_due", "integer", "The age of its oldest unpaid instalment.", True, minimum=0),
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
        Column("forborne_until", "date", "It was restructured in a default that has ended: stage 2 until this day."),
    ),
)
CUSTOMER_STATUS = Table(
    "customer_status",
    "Each customer that had an open facility in the month. One that is not in default is at risk of default.",
    key=("month", "entity_id"),
    sorted_by=("days_past_due", "start_date"),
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
    "The facilities that left the loan book in the month, or whose unexplained exit it explains.",
    key=_FACILITY_KEY,
    columns=(
        MONTH,
        ENTITY_ID,
        _FACILITY_ID,
        Column(
            "closed_as",
            "varchar",
            "Why it left. One that vanished in default or over 30 days late is `unexplained`; any other is "
            "`repaid` on a tape, and `lapsed` in `payments`.",
            required=True,
            values=("repaid", "written_off", "closed", "lapsed", "unexplained"),
        ),
        Column("last_row_date", "date", "Its latest due date or receipt."),
        Column("is_presumed", "boolean", "It vanished with no word, and is taken to be repaid."),
        Column("balance", "double", "What it last owed.", minimum=0),
    ),
)
WRITE_OFFS = Table(
    "write_offs",
    "The month's write-offs.",
    key=_FACILITY_KEY,
    columns=(MONTH, ENTITY_ID, _FACILITY_ID, Column("amount", "double", "The amount written off; below 0, undone.")),
)
STATES = ("current", "1-30", "31-60", "61-90", "over 90", "default", "closed")
ROLL_RATES = Table(
    "roll_rates",
    "Where the facilities that were open a month ago are now. A month without a tape has no moves.",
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
BOOK_MOVEMENTS = Table(
    "book_movements",
    "opening + new + drawn − repaid − written_off − unexplained + exchange_effect = closing. A facility that comes "
    "back is taken off the line by which it left, so a line can be below 0.",
    key=("month", "measure"),
    columns=(
        MONTH,
        Column("measure", "varchar", "What the row counts.", required=True, values=("facilities", "balance")),
        *(
            Column(name, "double", comment, required=True)
            for name, comment in {
                "opening": "The book a month ago.",
                "new": "Facilities that are seen for the first time.",
                "drawn": "The rise in other facilities' balances.",
                "repaid": "The fall in balances, and the facilities that were repaid or closed.",
                "presumed_repaid": "The part of `repaid` that vanished with no word.",
                "written_off": "As in `write_offs`. A facility counts when its write-off closes it.",
                "unexplained": "Facilities that vanished in default or over 30 days late.",
                "exchange_effect": "The change in the opening balance that is due to exchange rates.",
                "closing": "The book at the month's end, as in `facility_status`.",
            }.items()
        ),
    ),
)
TABLES = (FACILITY_STATUS, CUSTOMER_STATUS, FACILITY_CLOSURES, WRITE_OFFS, BOOK_MOVEMENTS, ROLL_RATES, VINTAGE_CURVES)
