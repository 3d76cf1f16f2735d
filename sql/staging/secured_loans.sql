-- One row per month and open facility that has collateral. Facilities share one in proportion to their balances, so it
-- is counted once. The index is that of the facility's largest collateral.
with shares as (
    select
        *,
        case
            when currency is not null and rate is null
                then refuse(format(
                    'exchange_rates has no rate for {} in {}, which the collateral of {} needs.',
                    currency, strftime(month, '%Y-%m'), facility_id
                ))
            when index is not null and index not in (select economy_rows.series from economy_rows)
                then refuse(format('collateral: the index {} of {} is no series of economy.', index, facility_id))
            when collateral_id is null then value
            else value * coalesce(balance / nullif(sum(balance) over sharers, 0), 1 / count(*) over sharers)
        end as share
    from collateral_values
    window sharers as (partition by month, collateral_id)
)

select
    month,
    entity_id,
    facility_id,
    round(sum(share), 6) as collateral_value,
    arg_max_null(index, (share, collateral_id)) as collateral_index
from shares
group by month, entity_id, facility_id
