-- One row per month, scored firm, mode and year.
-- A Weibull curve through the two EDFs: the cumulative hazard at t years is H(1) × t ^ shape.
-- materialized: view
with hazards as (
    select
        month,
        entity_id,
        mode,
        -ln(1 - edf_1y) as hazard,
        ln(ln(1 - edf_5y) / ln(1 - edf_1y)) / ln(5) as shape
    from mode_edfs
    where edf_1y is not null and $details
),

by_year as (
    select
        hazards.month,
        hazards.entity_id,
        hazards.mode,
        years.year,
        hazards.hazard * pow(years.year, hazards.shape) as by_end,
        case when years.year = 1 then 0 else hazards.hazard * pow(years.year - 1, hazards.shape) end as by_start
    from hazards
    cross join range(1, 6) as years (year)
)

select
    month,
    entity_id,
    mode,
    year,
    round(1 - exp(-by_end), 10) as cumulative,
    round(1 - exp(by_start - by_end), 10) as forward,
    round(1 - exp(-by_end / year), 10) as annualised
from by_year
