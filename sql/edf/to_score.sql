select distinct statement_id
from bank_months
where refit = $refit::integer and statement_id is not null
order by statement_id
