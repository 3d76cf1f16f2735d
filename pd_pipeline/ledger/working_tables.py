"""What the ledger stores and does not publish. Each has a step of its name, which says what its columns mean."""

from dataclasses import replace

from pd_pipeline.core.checks.rules import expect
from pd_pipeline.core.schema import working_table

_FACILITY = "entity_id facility_id"
_FACILITY_MONTHS = working_table(
    "facility_months",
    _FACILITY,
    varchar=f"{_FACILITY} facility_type closed_as tape_feed tape_event",
    boolean="is_new is_open was_open is_running funded",
    integer="days_past_due material_days longest_gap tape_days worst_tape_days",
    double="arrears balance rate limit written_off_so_far reported_balance tape_arrears",
    date="status_date start_date closed_date restructured_date balance_date last_due_date last_row_date extract_date "
    "tape_date",
)
_BOOK_TOTALS = replace(
    working_table("book_totals", "measure", varchar="measure", double="movements_gap"),
    rules=(
        expect(
            "values_to_be_between",
            "the movements do not lead from last month's book to this month's",
            column="movements_gap",
            max_value=1e-5,
        ),
    ),
)
WORKING_TABLES = (
    working_table(
        "instalments",
        f"{_FACILITY} due_date",
        varchar=f"{_FACILITY} facility_type",
        date="due_date extract_date",
        double="amount_due amount_paid unpaid cleared",
        integer="days_late",
        boolean="is_due is_remainder is_written_off",
    ),
    working_table("unspent_receipts", _FACILITY, varchar=_FACILITY, double="amount"),
    working_table(
        "payment_delays",
        "kind facility_type due_date paid_date",
        varchar="kind facility_type",
        date="due_date paid_date",
        double="amount credited",
    ),
    working_table("type_names", "folded_type", varchar="folded_type facility_type"),
    _FACILITY_MONTHS,
    replace(_FACILITY_MONTHS, name="dormant_facilities"),
    working_table(
        "facility_incidents",
        _FACILITY,
        varchar=_FACILITY,
        boolean="has_write_off has_breach",
        double="balance_before_write_off written_off repayments_written_off",
    ),
    working_table("standing_defaults", _FACILITY, varchar=_FACILITY, boolean="is_event", date="since"),
    working_table("eba_clocks", "entity_id", varchar="entity_id", date="since", integer="days worst_days"),
    working_table(
        "ledger_defaults",
        "entity_id",
        varchar="entity_id",
        date="default_date restructured_date",
        integer="good_months",
    ),
    working_table("default_spells", "entity_id", varchar="entity_id", date="default_date"),
    working_table("default_starts", "entity_id", varchar="entity_id"),
    working_table("forbearances", _FACILITY, varchar=_FACILITY, date="forborne_until"),
    working_table("default_receipts", _FACILITY, varchar=_FACILITY, double="amount"),
    working_table("first_defaults", _FACILITY, varchar=_FACILITY),
    working_table("vintage_flows", "vintage", date="vintage", bigint="opened defaulted"),
    _BOOK_TOTALS,
)
