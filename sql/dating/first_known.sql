-- One row per row of `first_rows`, with the month in which it became known.
-- A later snapshot may list a new loan's past instalments, but the loan is known only from that snapshot on.
select
    feed,
    entity_id,
    facility_id,
    date_trunc('month', if(
        date_trunc('month', first_extract) > date_trunc('month', min(first_extract) over ()), first_extract, first_date
    ))::date as month
from input.first_rows
