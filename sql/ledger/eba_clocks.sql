-- One row per customer whose total arrears were above both thresholds on some day of the month: the EBA's clock.
-- `days` counts such days in a row up to the month's end, and `worst_days` is the longest run that reached the month.
-- empty without: $uses_eba_clock
-- noqa: disable=RF01,RF02,RF03
with customers as (
    select
        entity_id,
        greatest($materiality_amount, $materiality_share * sum(coalesce(nullif(owed, 0), opening.balance) * rate))
            as threshold,
        max(status_date) as status_date
    from facility_outcomes
    where was_open
    group by entity_id
),

days as (
    select
        entity_id,
        changes.day,
        customers.status_date,
        min(changes.first_day) as first_day,
        round(sum(sum(changes.amount)) over so_far, 6) > greatest(customers.threshold, $settlement_tolerance)
            as is_material,
        lead(changes.day) over so_far as next_day
    from arrears_changes as changes
    inner join customers using (entity_id)
    group by entity_id, changes.day, customers.status_date, customers.threshold
    window so_far as (partition by entity_id order by changes.day)
),

numbered as (
    select
        *,
        count(*) filter (not is_material) over (partition by entity_id order by day) as run_no
    from days
),

runs as (
    select
        entity_id,
        if(min(numbered.day) < $month, min(least(opening.since, numbered.first_day, numbered.day)), min(numbered.day))
            as since,
        bool_or(numbered.next_day is null) as goes_on,
        max(coalesce(numbered.next_day, numbered.status_date)) as last_day
    from numbered
    left join previous.eba_clocks as opening using (entity_id)
    where numbered.is_material
    group by entity_id, numbered.run_no
)

select
    $month as month,
    entity_id,
    max(since) filter (goes_on) as since,
    coalesce(max(last_day - since) filter (goes_on), 0) as days,
    max(last_day - since) as worst_days
from runs
group by entity_id
