-- Mode fso: each bank's month with its statement's score under that month's model.
select
    bank_months.month,
    bank_months.entity_id,
    bank_months.area,
    bank_months.refit,
    bank_months.statement_id,
    bank_months.statement_date,
    scores.edf_1y,
    scores.edf_5y,
    scores.score_1y,
    scores.score_5y,
    scores.coverage,
    coalesce(bank_months.reason, scores.reason) as reason,
    row_number() over (order by bank_months.month, bank_months.entity_id) as row_id
from bank_months
left join scores on bank_months.refit = scores.refit and bank_months.statement_id = scores.statement_id
