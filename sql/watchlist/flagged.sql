-- One row per month, method and entity at risk that has risks which its PD does not measure, the largest first.
select
    ranked_entities.*,  -- noqa: AM04
    method_pds.flags,
    row_number() over (partition by month, method order by method_pds.total_assets desc nulls last, entity_id asc)
        as position
from method_pds
inner join ranked_entities using (month, method, entity_id)
where method_pds.flags is not null
