-- One row per facility and month with an update: the most severe rule that any observation meets.
-- Paper: "Credit Update". Exposure is the latest known balance, else the amount due on live instalments.
with ranked as (
    select
        observations.month,
        observations.entity_id,
        observations.facility_id,
        min(rule_ranks.funded_rank) as funded_rank,
        min(rule_ranks.non_funded_rank) as non_funded_rank,
        max(observations.days_late) as days_late,
        round(sum(observations.amount_due), 6) as amount_due
    from observations
    inner join rule_ranks
        on
            observations.kind = rule_ranks.kind
            and least(coalesce(observations.days_late, 0), $longest_rule_days) = rule_ranks.days_late
    group by all
)

select
    month,
    entity_id,
    facility_id,
    facility_months.facility_type,
    facility_months.funded,
    if(facility_months.funded, ranked.funded_rank, ranked.non_funded_rank) as update_rank,
    ranked.days_late,
    greatest(coalesce(incidents.balance_before_write_off, facility_months.reported_balance, ranked.amount_due), 0)
    * facility_months.rate as amount_outstanding
from ranked
inner join facility_months using (month, entity_id, facility_id)
left join facility_incidents as incidents using (month, entity_id, facility_id)
where
    update_rank is not null
    and ($lower_kinds::varchar[] is null or entity_id in (select customers.entity_id from customers))
