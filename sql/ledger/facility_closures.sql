-- One row per facility that has left the book in the month, or whose earlier exit the month explains.
-- noqa: disable=RF01,RF02,RF03
select
    $month as month,
    entity_id,
    facility_id,
    outcome as closed_as,
    last_row_date,
    is_presumed,
    if(outcome = 'written_off', balance + coalesce(written_off, 0), coalesce(nullif(balance, 0), opening.balance))
    * rate as balance
from facility_outcomes
where
    not is_open and (
        opening.is_open
        or is_new and (has_instalments or tape_feed is not null)
        or outcome is distinct from opening.closed_as
        and (outcome in ('written_off', 'unexplained') or opening.closed_as = 'unexplained')
    )
