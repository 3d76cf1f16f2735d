-- One row: what the provision leaves out or assumes.
select
    count(*) filter (ead is null) as without_balance,
    count(*) filter (stage = 2 and is_life_assumed) as assumed_lives,
    avg((stage = 2 and starts_with(stage_reason, 'PD'))::integer) as share_with_risen_pd
from ecl
where month = $month
