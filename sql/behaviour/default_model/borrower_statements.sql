-- One row per month and entity whose latest statement is not too old.
-- materialized: view
select
    months.month,
    statements.entity_id,
    statements.statement_id
from statements
inner join months on statements.latest_from <= months.month and statements.latest_until > months.month
where date_diff('month', statements.statement_date, months.month) <= $statement_max_age_months
