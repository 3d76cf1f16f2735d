-- One row per row of `facility_balances`, with its days past due. Only `material_days` can make a default.
-- If only remainders are left and they have become material, they are late from the latest due date.
-- materialized: view
-- noqa: disable=RF01,RF02,RF03
select
    *,  -- noqa: AM04
    coalesce(
        unpaid > greatest(
            $materiality_amount, $materiality_share * owed,
            if(days_late is null, $materiality_share * largest_instalment, 0)
        ),
        false
    ) as is_material,
    coalesce(days_late, if(is_material, least($month_end, extract_date) - last_due_date, 0))::integer
        as instalment_days,
    greatest(instalment_days, tape_days) as days_past_due,
    greatest(
        if(is_material, instalment_days, 0),
        if(tape_arrears <= greatest($materiality_amount, $materiality_share * balance_before_write_off), 0, tape_days)
    ) as material_days,
    greatest(if(is_material or opening.material_days > 0, worst_days_late, 0), news.worst_material_days, material_days)
        as worst_material_days
from facility_balances
