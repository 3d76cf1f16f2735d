-- Every version of a bank's statement that is known by $until and dated before the bank's default, in an order that
-- later rows do not disturb. Days count from 1970.
select
    statements.statement_id,
    banks.bank,
    statements.has_ratio and (statements.in_scope is not null or $by_kind::boolean) as can_teach,
    statements.statement_date - date '1970-01-01' as day,
    statements.known_date - date '1970-01-01' as known_day,
    statements.superseded_date - date '1970-01-01' as superseded_day,
    (statements.statement_date + interval 1 year)::date - date '1970-01-01' as end_day_1,
    (statements.statement_date + interval 5 year)::date - date '1970-01-01' as end_day_5,
    coalesce(banks.default_date, date '9999-12-31') - date '1970-01-01' as default_day,
    coalesce(columns('^edf:'), 'nan'::double)
from statements
inner join banks on statements.entity_id = banks.entity_id
where
    statements.known_date <= $until::date
    and banks.first_month is not null
    and statements.statement_date < coalesce(banks.default_date, date '9999-12-31')
order by statements.statement_date, banks.bank, statements.known_date
