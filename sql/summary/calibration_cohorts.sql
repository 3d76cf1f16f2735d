-- One row per month whose PDs a calibration learns from: the same calendar month of each of the years before.
-- A method that gives its own probability of default needs no history.
select distinct
    method_pds.month as cohort,
    1 as horizon_years
from months
cross join generate_series(1, $calibration_years) as back (years)
inner join method_pds on method_pds.month = (months.month - to_years(back.years::integer))::date
where method_pds.pd is not null and method_pds.calibrated_pd is null
