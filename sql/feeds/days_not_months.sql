-- One row per status that is later by exactly 1 than a month before, if most statuses that grow do so. Days past due
-- grow by about 30 a month. Only files in which nine in ten late statuses are below 28 are looked at.
with small_files as (
    select source_file
    from input.delinquency
    group by source_file
    having quantile_disc(days_past_due, 0.9) filter (where days_past_due > 0) < 28
),

pairs as (
    select
        source_file,
        source_line,
        facility_id,
        days_past_due,
        days_past_due - lag(days_past_due) over by_date as growth,
        as_of_date - lag(as_of_date) over by_date as days_between
    from input.delinquency
    where days_past_due > 0 and source_file in (select small_files.source_file from small_files)
    window by_date as (partition by entity_id, facility_id order by as_of_date)
)

select
    source_file,
    source_line,
    format('{} goes from {} to {}', facility_id, days_past_due - 1, days_past_due) as detail
from pairs
where growth > 0 and days_between between 25 and 35
qualify growth = 1 and avg((growth = 1)::integer) over () > 0.7
