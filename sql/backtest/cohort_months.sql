-- One row per month whose PDs are tested: one year and five years before a month to compute.
select distinct (months.month - to_years(horizons.years))::date as month
from months
cross join (values (1), (5)) as horizons (years)
