-- One row per month and risk profile, with the customers at risk that have it.
select
    month,
    columns('^level_'),
    count(*) filter (is_at_risk) as customers
from risk_profiles
where month >= $first_month
group by all
