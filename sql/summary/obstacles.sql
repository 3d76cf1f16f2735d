-- One row per month and method whose outcomes cannot be believed: a feed of defaults with no row so far may simply be
-- missing. A method that rates borrowers has the arrears to go by, and so has the final PD where such a method runs.
with judged as (
    select
        method,
        rates_borrowers
    from methods
    union all
    select
        unnest(['final', 'override', 'overridden']) as method,
        bool_or(rates_borrowers and list_contains($running_methods::varchar[], methods.method)) as rates_borrowers
    from methods
)

select
    months.month,
    judged.method,
    'no default is known yet; if none happened, rather than the feed missing, set summary.trust_no_defaults' as obstacle
from months
cross join judged
where
    not judged.rates_borrowers
    and not $trust_no_defaults
    and months.month_end < (select coalesce(min(defaults.default_date), 'infinity') from input.defaults as defaults)
