-- One row per facility that is open, or that has left and may come back: how it was when it was first seen with a PD.
-- `rated_reference` is its first PD by statements, carried to today's model: it takes every move that the model alone
-- made, as when the model was refitted, the method changed, or the same class was calibrated anew. `unmoved_pd` is
-- today's PD without that move.
with today as (
    select * from open_loans
    where month = $month
),

exits as (
    select * from facility_closures
    where month = $month
),

joined as (
    select
        entity_id,
        facility_id,
        today.month is not null as is_open,
        today.pd is not null and today.in_default is not true and known.first_pd is null as is_first,
        if(is_first, today.pd, known.first_pd) as first_pd,
        if(is_first, today.is_overridden, known.was_overridden) as was_overridden,
        if(
            is_first,
            today.start_date < $month or ($month = $start_month and today.start_date = today.status_date),
            known.is_older
        ) as is_older,
        coalesce(known.first_profile, if(today.in_default, null, today.profile_id)) as first_profile,
        coalesce(known.profile_month, if(today.in_default or today.profile_id is null, null, $month)) as profile_month,
        case
            when today.rated_pd is null then null
            when today.rated_method != known.rated_method or today.rated_class = known.rated_class then known.rated_pd
            else coalesce(today.previous_model_pd, today.rated_pd)
        end as unmoved,
        unmoved as unmoved_pd,
        if(
            known.rated_reference is null,
            today.rated_pd,
            least(known.rated_reference * coalesce(today.rated_pd / nullif(unmoved, 0), 1), 1)
        ) as rated_reference,
        coalesce(today.rated_method, known.rated_method) as rated_method,
        coalesce(today.rated_pd, known.rated_pd) as rated_pd,
        if(today.rated_pd is null, known.rated_class, today.rated_class) as rated_class,
        coalesce(today.months_left <= 1, known.is_ending) as is_ending,
        known.left_as as had_left_as,
        known.left_balance as had_left_with,
        known.left_month
    from today
    full join previous.loan_histories as known using (entity_id, facility_id)
)

select
    $month as month,
    joined.* exclude (left_month),  -- noqa: AM04, RF02
    if(joined.is_open, null, coalesce(if(exits.is_presumed, 'presumed', exits.closed_as), joined.had_left_as))
        as left_as,
    if(joined.is_open, null, coalesce(exits.balance, joined.had_left_with)) as left_balance,
    if(joined.is_open, null, coalesce(exits.month, joined.left_month)) as left_month
from joined
left join exits using (entity_id, facility_id)
where
    joined.is_open
    or (exits.month is not null and (joined.had_left_as is not null or not joined.is_ending))
    or exits.closed_as in ('unexplained', 'written_off')
    or (joined.had_left_as in ('presumed', 'lapsed', 'written_off') and joined.left_month > $month - interval 12 month)
    or (joined.had_left_as = 'unexplained' and joined.left_month > $month - interval 10 year)
