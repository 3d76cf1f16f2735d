select
    count(pd) filter (default_date is null) as banks_ranked,
    count(*) filter (default_date is null and segment_class > previous_class) as to_a_worse_class,
    count(*) filter (default_date is null and segment_class < previous_class) as to_a_better_class,
    count(*) filter (default_date is null and not is_solvent) as failing_the_solvency_test
from segment_ranks
where month = $month
