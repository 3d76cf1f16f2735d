select
    count(pd) filter (default_date is null) as banks_ranked,
    count(*) filter (default_date is not null) as have_defaulted,
    count(*) filter (default_date is null and not is_solvent) as failing_the_solvency_test
from segment_ranks
where month = $month
