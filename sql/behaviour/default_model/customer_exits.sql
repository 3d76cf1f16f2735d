-- One row per tape month and customer that defaulted, or whose loan closed, since the tape before.
with events as (
    select
        month,
        entity_id,
        true as has_defaulted
    from default_spells
    union all by name
    select
        closures.month,
        closures.entity_id,
        closures.closed_as = 'unexplained' as has_vanished,
        if(closures.closed_as in ('repaid', 'closed'), terms.maturity_date, null) as maturity_date
    from facility_closures as closures
    left join input.facility_versions as terms
        on
            closures.entity_id = terms.entity_id
            and closures.facility_id = terms.facility_id
            and closures.month between terms.holds_from and terms.holds_until
)

select
    tape_months.month,
    events.entity_id,
    count(events.has_defaulted) > 0 as has_defaulted,
    count(*) filter (events.has_vanished) > 0 as has_vanished,
    count(*) filter (
        events.maturity_date >= greatest(tape_months.last_month + interval 4 month, events.month + interval 1 month)
    ) as repaid
from events
inner join tape_months on events.month > tape_months.last_month and events.month <= tape_months.month
group by tape_months.month, events.entity_id
