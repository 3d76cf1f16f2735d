-- One row per statement that is ever the current one of an open bank in scope: in the months from current_from to
-- before current_until. It ends with the next statement, with old age, or with the bank.
select
    statements.statement_id,
    banks.country,
    statements.has_loss,
    statements.bad_loan_share,
    greatest(statements.latest_from, banks.first_month) as current_from,
    date_trunc('month', least(
        statements.latest_until,
        statements.statement_date + to_months($statement_max_age_months::integer + 1),
        banks.default_date,
        banks.exit_date
    ))::date as current_until
from edf_statements as statements
inner join banks on statements.entity_id = banks.entity_id
where banks.first_month is not null and statements.latest_from <= $last_day
