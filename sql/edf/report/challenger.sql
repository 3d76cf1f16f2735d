-- One row if the month's model is pinned and the newest one would give any bank another grade.
select
    model_id,
    count(*) as banks,
    count(*) filter (where grade <> challenger_grade) as regraded,
    avg(pd) as pd,
    avg(challenger_pd) as challenger_pd
from edf_challenger
where month = $month and pd is not null and challenger_pd is not null
group by model_id
having regraded > 0
