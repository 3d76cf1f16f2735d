create or replace macro defaulted(cohorts, cohort_month) as
coalesce((cohorts >> (month(cohort_month) - 1)) & 1 = 1, false)
