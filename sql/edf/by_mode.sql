-- One row per month, bank and mode. Mode cca starts with the month in which market data of a bank does.
-- materialized: view
with first_market as (
    select min(month) as month from edf_distances
)

select
    month,
    entity_id,
    row_id,
    'fso' as mode,
    edf_1y,
    edf_5y,
    null::double as factor,
    reason
from fso
union all
select
    fso.month,
    fso.entity_id,
    fso.row_id,
    'cca' as mode,
    adjusted.edf_1y,
    adjusted.edf_5y,
    adjusted.factor,
    case
        when fso.reason is not null then fso.reason
        when adjusted.row_id is null then 'no credit cycle is known for the bank''s country or region'
    end as reason
from fso
inner join first_market on fso.month >= first_market.month
left join adjusted on fso.row_id = adjusted.row_id and adjusted.scenario is null
