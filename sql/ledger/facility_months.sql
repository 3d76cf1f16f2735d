-- One row per facility that is open at the month's end, or has news in the month. The next month starts from it.
-- noqa: disable=RF01,RF02,RF03
with spellings as (
    select distinct facility_type as spelling from facility_outcomes
),

types as (
    select
        spellings.spelling,
        type_names.facility_type
    from spellings
    inner join type_names on folded(spellings.spelling) = type_names.folded_type
)

select
    $month as month,
    entity_id,
    facility_id,
    is_new,
    is_open,
    was_open,
    is_running,
    outcome as closed_as,
    end_date as closed_date,
    days_past_due,
    material_days,
    if(is_open, overdue, 0) as arrears,
    balance,
    rate,
    status_date,
    types.facility_type,
    funded,
    credit_limit as "limit",
    start_date,
    restructured_date,
    -- The balance as a feed last gave it, less later write-offs.
    reported_balance,
    balance_date,
    written_off_so_far,
    -- Its rows in `payments`.
    last_due_date,
    last_row_date,
    longest_gap,
    extract_date,
    -- Its rows on a tape.
    tape_feed,
    tape_date,
    tape_days,
    tape_arrears,
    tape_event,
    if(coalesce(end_date >= $month, true), news.worst_days, null) as worst_tape_days
from facility_outcomes
left join types on facility_outcomes.facility_type = types.spelling
