select
    area,
    date_diff('month', date '1970-01-01', month) as month_number,
    factor
from area_factors
where factor is not null
