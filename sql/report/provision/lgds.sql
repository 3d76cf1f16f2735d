-- One row per type of facility and source of its LGD.
select
    coalesce(facility_type, 'no type') as facility_type,
    lgd_basis,
    sum(ead) as exposure,
    round(sum(ead) filter (collateral_value is not null) / nullif(sum(ead), 0), 6) as secured,
    sum(ead * lgd) / nullif(sum(ead), 0) as lgd
from ecl
where month = $month and lgd_basis is not null
group by all
order by exposure desc nulls last, facility_type asc, lgd_basis asc
limit 20
