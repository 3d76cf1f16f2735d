-- One row per row of `long_run_grades`, with its grade's long-run default rate. The obligor's own PD is the prior, and
-- weighs as much as twenty defaults. A default shows in twelve cohorts, so each counts for a twelfth.
-- An override stands as it is.
-- materialized: view
select
    grades.* exclude (pd),  -- noqa: AM04, RF02
    if(
        grades.method = 'override' or rates.obligor_cohorts is null or grades.pd = 0,
        grades.pd,
        (rates.cohort_defaults / 12 + 20) / (rates.obligor_cohorts / 12 + 20 / grades.pd)
    ) as pd
from long_run_grades as grades
left join grade_default_rates as rates using (month, grade)
