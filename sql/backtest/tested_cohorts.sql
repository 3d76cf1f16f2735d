-- One row per month whose PDs are tested, with the longest horizon: one year, or five where there are five-year PDs.
select
    (months.month - to_years(horizons.years))::date as cohort,
    max(horizons.years) as horizon_years
from months
cross join (values (1), (5)) as horizons (years)
where
    horizons.years = 1
    or cohort in (
        select method_pds.month from method_pds
        where method_pds.five_year_pd is not null
    )
group by cohort
