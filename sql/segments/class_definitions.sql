-- One row per class, with its rule and its interval of PDs.
with listed as (
    select
        generate_subscripts($classes, 1) as segment_class,
        unnest($classes, recursive := true)  -- noqa: AL03
)

select
    segment_class,
    upper_pd,
    rule::varchar as rule,
    stability::varchar as stability,
    governance::varchar as governance,
    lag(upper_pd, 1, 0) over (order by segment_class) as lower_pd,
    segment_class = max(segment_class) over () as is_default
from listed
