-- One row per facility type so far. Spellings that differ only in case or spacing are one type, and the first names it.
with spellings as (
    select
        month as seen_month,
        facility_type
    from previous.type_names
    union all
    select distinct
        $month as seen_month,
        facility_type
    from facility_outcomes
    where facility_type is not null
)

select
    $month as month,
    folded(facility_type) as folded_type,
    arg_min(facility_type, (seen_month, facility_type)) as facility_type
from spellings
group by folded_type
