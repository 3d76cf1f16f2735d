-- One row per month and method whose outcomes cannot be believed: a feed of defaults with no row so far may simply be
-- missing. A method that rates borrowers has the arrears to go by.
select
    months.month,
    methods.method,
    'no default is known yet; if none happened, rather than the feed missing, set summary.trust_no_defaults' as obstacle
from months
cross join methods
where
    not methods.rates_borrowers
    and not $trust_no_defaults
    and months.month_end < (select coalesce(min(defaults.default_date), 'infinity') from input.defaults as defaults)
