"""The feeds that say what each facility owes, and what happened to it."""

from dataclasses import replace

from pd_pipeline.core.checks.rules import expect, given_with
from pd_pipeline.core.schema import ENTITY_ID, Column
from pd_pipeline.feeds.tables.feed import AS_OF_DATE, FACILITY_ID, FACILITY_TYPE, FUNDED, LIMIT, Feed, money

_BALANCE = money("amount_outstanding", "The facility's balance; a credit balance is negative.")
_FACILITY_DETAILS = (_BALANCE, FACILITY_TYPE, FUNDED)
EVENTS = ("covenant_breach", "write_off", "closed", "restructured", "default", "cured", "watchlist", "recovery")

PAYMENTS = Feed(
    "payments",
    "Instalments and their receipts: a row per receipt, or one without a paid date for an unpaid instalment.",
    key=("entity_id", "facility_id", "due_date", "paid_date", "extract_date"),
    columns=(
        ENTITY_ID,
        FACILITY_ID,
        Column("due_date", "date", "The day on which the instalment falls due.", required=True),
        Column("paid_date", "date", "The day of the receipt; empty if unpaid."),
        money("amount_due", "The whole instalment, repeated on each receipt. Below 0 a credit note.", required=True),
        money("amount_paid", "The receipt, or below 0 a reversal. Without a paid date it counts when due."),
        *_FACILITY_DETAILS,
        Column("issued_date", "date", "The day on which the invoice was issued or the instalment agreed."),
        Column("extract_date", "date", "The day on which the file was extracted; NULL unless `snapshots` is set."),
    ),
    dates=("due_date", "paid_date", "issued_date"),
    needs=(("paid_date",), ("amount_paid",)),
    newer=("issued_date",),
    rules=(given_with("amount_paid", "paid_date", "empty, though the row has a paid date"),),
)
RECEIPTS = Feed(
    "receipts",
    "Receipts that are listed apart from the instalments that they pay.",
    key=("entity_id", "paid_date", "facility_id", "due_date", "receipt_id", "amount_paid"),
    columns=(
        ENTITY_ID,
        Column("paid_date", "date", "The day of the receipt.", required=True),
        money("amount_paid", "The receipt, or below 0 a reversal.", required=True),
        Column("facility_id", "varchar", "The loan or invoice that it pays, if that is known."),
        Column("due_date", "date", "The due date of the instalment that it pays, if that is known."),
        Column("receipt_id", "varchar", "The receipt's own number."),
    ),
    dates=("paid_date",),
)
DELINQUENCY = Feed(
    "delinquency",
    "Days past due per facility, for lenders that report a status instead of a ledger.",
    key=("entity_id", "facility_id", "as_of_date"),
    columns=(
        ENTITY_ID,
        FACILITY_ID,
        AS_OF_DATE,
        Column(
            "days_past_due",
            "integer",
            "Days past due; 0 when current. Empty beside an event, or if unknown.",
            minimum=0,
        ),
        *_FACILITY_DETAILS,
        Column("arrears", "double", "The amount that is past due.", minimum=0),
        LIMIT,
        Column("event", "varchar", "What happened to the facility, for tapes with a status code.", values=EVENTS),
    ),
    dates=("as_of_date",),
    needs=(("days_past_due",),),
    newer=("arrears", "limit", "event"),
    rules=(
        expect("values_to_be_between", "more than 20 years", "warning", column="days_past_due", max_value=7305),
        given_with("days_past_due", "event", "a value is required", "isnull"),
    ),
)
EXPOSURES = Feed(
    "exposures",
    "Balances that have no arrears, such as placements with banks.",
    key=("entity_id", "facility_id", "as_of_date"),
    columns=(ENTITY_ID, FACILITY_ID, AS_OF_DATE, replace(_BALANCE, required=True), LIMIT, FACILITY_TYPE),
    dates=("as_of_date",),
)
FACILITY_EVENTS = Feed(
    "facility_events",
    "Covenant breaches, write-offs, closures, restructurings and defaults of single facilities.",
    key=("entity_id", "facility_id", "event_date", "event"),
    columns=(
        ENTITY_ID,
        FACILITY_ID,
        Column("event_date", "date", "The day of the event.", required=True),
        Column("event", "varchar", "What happened.", required=True, values=EVENTS),
        money("amount", "The amount written off or recovered. Below 0 it undoes a write-off, or is a cost."),
    ),
    dates=("event_date",),
)

FEEDS = (PAYMENTS, RECEIPTS, DELINQUENCY, EXPOSURES, FACILITY_EVENTS)
