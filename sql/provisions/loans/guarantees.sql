-- One row per month and guaranteed facility. A guarantor pays its share unless it defaults too.
select
    months.month,
    listed.entity_id,
    listed.facility_id,
    1 - listed.guaranteed_share * (1 - coalesce(guarantors.pd, 0)) as guarantee_factor,
    guarantors.pd is null as is_guarantor_unrated
from listed_extras as listed
inner join months on months.month between listed.holds_from and listed.holds_until
left join obligor_pd as guarantors on months.month = guarantors.month and listed.guarantor_id = guarantors.entity_id
where listed.guaranteed_share > 0
