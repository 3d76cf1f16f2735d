-- One row per line of an instalment whose rows cannot load as they are, with what is wrong or has to be added up.
--   first_copy        the first line that is the same in every column of the file; an unpaid row is no receipt, so
--                     for it the columns that are read decide
--   other_amount_due  the rows disagree on the amount due, and are not declared to be its parts
--   disagrees         rows of one paid date, which are added up, disagree on something else
--   adds_up           the rows are parts of the amount due, as one day's credit notes are unless refunded in parts
with marked as (
    select
        *,
        amount_due < 0 as is_credit,
        $parts or bool_and(is_credit and (paid_date is null or amount_paid = amount_due)) over (
            partition by entity_id, facility_id, due_date, extract_date, amount_due < 0
        ) as adds_up
    from shared_keys
),

compared as (
    select
        *,
        min(line) over same_cells as first_copy,
        __other_cells <> arg_min(__other_cells, line) over same_cells as differs_elsewhere,
        not adds_up and min(amount_due) over instalment <> max(amount_due) over instalment as other_amount_due,
        count(
            distinct row(
                facility_type, funded, if(paid_date is null and not adds_up, [amount_paid, amount_outstanding], null)
            )
        ) over same_day > 1 as disagrees,
        count(*) over same_day > 1 as shares_its_day,
        case
            when amount_due > min(amount_due) over instalment then arg_min(line, amount_due) over instalment
            when amount_due < max(amount_due) over instalment then arg_max(line, amount_due) over instalment
            when line = min(line) over same_day then max(line) over same_day
            else min(line) over same_day
        end as rival
    from marked
    window
        instalment as (partition by entity_id, facility_id, due_date, extract_date, is_credit),
        same_day as (partition by entity_id, facility_id, due_date, extract_date, is_credit, paid_date),
        same_cells as (
            partition by
                entity_id, facility_id, due_date, extract_date, paid_date, amount_due, amount_paid, amount_outstanding,
                facility_type, funded, issued_date, if(paid_date is null and not adds_up, 0, __other_cells)
        )
)

select
    *,  -- noqa: AM04
    case
        when adds_up then (sum(amount_due::decimal(38, 9)) filter (where line = first_copy) over instalment)::double
        else amount_due
    end as whole_amount_due
from compared
window instalment as (partition by entity_id, facility_id, due_date, extract_date, is_credit)
qualify adds_up or bool_or(other_amount_due or shares_its_day) over instalment
