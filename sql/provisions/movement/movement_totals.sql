-- One row per month, facility type, pair of stages, and line by which the change in the balance is shown.
with lined as (
    select
        *,
        case
            when is_new then 'new_loans'
            when came_back_from = 'unexplained' and closing_ead > 0 then 'unexplained_exits'
            when came_back_from = 'written_off' and closing_ead > 0 then 'write_offs'
            when came_back_from is null and after_balance > after_exits then 'drawings'
            else 'repayments'
        end as ecl_line,
        case
            when is_new then 'new_loans'
            when came_back_from is null and closing_gross > gross_stayed then 'drawings'
            else 'repayments'
        end as gross_line
    from loan_movements
)

select
    month,
    facility_type,
    from_stage,
    to_stage,
    ecl_line,
    gross_line,
    sum(exact(opening_gross)) as opening_gross,
    sum(change(opening_gross, gross_revalued)) as gross_exchange,
    sum(change(gross_back, gross_written)) as gross_write_offs,
    sum(change(gross_revalued, gross_back) + change(gross_written, gross_stayed)) as gross_unexplained,
    sum(change(gross_stayed, closing_gross)) as gross_balance,
    sum(exact(opening)) as opening,
    sum(change(opening, after_exchange)) as exchange_rates,
    sum(change(after_exchange, after_write_offs)) as write_offs,
    sum(change(after_write_offs, after_exits)) as unexplained_exits,
    sum(change(after_exits, after_balance)) as balance,
    sum(change(after_balance, after_time)) as passing_of_time,
    sum(change(after_time, after_lgd)) as lgd,
    sum(change(after_lgd, after_outlook)) as outlook,
    sum(change(after_outlook, after_model)) as model_changes,
    sum(change(after_model, after_risk)) as borrower_risk,
    sum(change(after_risk, after_stage)) as stage_change,
    sum(change(after_stage, closing)) as judgement
from lined
group by all
