-- One row per month whose PDs a calibration learns from: the same calendar month of each of the years before.
select distinct (months.month - to_years(back.years::integer))::date as month
from months
cross join generate_series(1, $calibration_years) as back (years)
