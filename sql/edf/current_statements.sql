-- One row per statement and span in which it is the current one of an open firm: in the months from current_from to
-- before current_until. It ends with the next statement, with old age, or with the firm.
select
    used.statement_id,
    used.kind,
    used.country,
    used.is_home,
    used.known_ratios,
    statements.has_loss,
    if(used.kind = 'bank', statements.bad_loan_share, null) as bad_loan_share,
    used.from_month as current_from,
    date_trunc('month', least(
        used.until_month,
        statements.latest_until,
        statements.statement_date + to_months($statement_max_age_months::integer + 1),
        firms.default_date,
        firms.exit_date
    ))::date as current_until
from firm_statements as used
inner join edf_statements as statements on used.statement_id = statements.statement_id
inner join firms on used.entity_id = firms.entity_id
where used.is_ever_latest and used.from_month <= $last_day
