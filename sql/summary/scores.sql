-- The methods' results in one shape. one_year_pd is the method's own claim about a year, which the backtest tests.
-- in_default repeats behaviour's rules in `default_months`, which spares a large join: keep them alike.
with own as (
    select
        month,
        entity_id,
        'segments' as method,
        pd,
        pd as one_year_pd,
        segment_class::varchar as method_grade,
        null::integer as days_late,
        false as is_probability,
        false as is_bundled,
        reason
    from segment_ranks
    union all
    select
        month,
        entity_id,
        'behaviour' as method,
        pd_by_count as pd,
        pd_one_year as one_year_pd,
        score_band as method_grade,
        days_late,
        false as is_probability,
        false as is_bundled,
        reason
    from customer_scores
    union all
    select
        month,
        entity_id,
        'pca' as method,
        pd,
        pd as one_year_pd,
        rating as method_grade,
        null as days_late,
        false as is_probability,
        false as is_bundled,
        reason
    from pca_ratings
    union all
    select
        month,
        entity_id,
        'edf' as method,
        edf_1y as pd,
        edf_1y as one_year_pd,
        implied_rating as method_grade,
        null as days_late,
        coalesce(not starts_with(model_id, 'bundled'), false) as is_probability,
        coalesce(starts_with(model_id, 'bundled'), false) as is_bundled,
        reason
    from edf
    where mode = (select options.edf_mode from options)
),

for_ever as (
    select
        entity_id,
        month
    from default_months
    where is_for_every_method
),

written_off as (
    select distinct
        entity_id,
        date_trunc('month', event_date)::date as month,
        'behaviour' as method
    from input.facility_events
    where event = 'write_off'
)

select
    own.month,
    own.entity_id,
    own.method,
    own.pd,
    own.one_year_pd,
    own.method_grade,
    own.days_late,
    own.is_probability,
    own.is_bundled,
    own.reason,
    coalesce(
        for_ever.month <= own.month or own.days_late > options.default_days_late or written_off.month is not null, false
    ) as in_default
from own
cross join options
left join for_ever on own.entity_id = for_ever.entity_id
left join written_off
    on own.entity_id = written_off.entity_id and own.month = written_off.month and own.method = written_off.method
