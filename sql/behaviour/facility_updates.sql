-- One row per facility with an update in the month: the most severe rule that any observation meets.
-- Paper: "Credit Update". Exposure is the latest known balance, else the amount due on live instalments.
with ranked as (
    select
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
    where observations.month = $month
    group by all
),

loans as (
    select * from facility_months
    where month = $month
),

incidents as (
    select * from facility_incidents
    where month = $month
)

select
    $month as month,
    entity_id,
    facility_id,
    loans.facility_type,
    loans.funded,
    if(loans.funded, ranked.funded_rank, ranked.non_funded_rank) as update_rank,
    ranked.days_late,
    greatest(coalesce(incidents.balance_before_write_off, loans.reported_balance, ranked.amount_due), 0)
    * loans.rate as amount_outstanding
from ranked
inner join loans using (entity_id, facility_id)
left join incidents using (entity_id, facility_id)
where
    update_rank is not null
    and ($lower_kinds::varchar[] is null or entity_id in (
        select listed.entity_id from listed_customers as listed
        where $lower_kinds::varchar[] is not null and $month between listed.holds_from and listed.holds_until
    ))
