with listed as (
    select
        generate_subscripts($upper_pds::double[], 1) as segment_class,
        unnest($upper_pds::double[]) as upper_pd,
        unnest($rules::varchar[]) as rule,
        unnest($stabilities::varchar[]) as stability,
        unnest($governances::varchar[]) as governance
)

select
    segment_class,
    upper_pd,
    rule,
    stability,
    governance,
    lag(upper_pd, 1, 0) over (order by segment_class) as lower_pd,
    segment_class = max(segment_class) over () as is_default
from listed
