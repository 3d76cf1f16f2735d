-- One row per statement that has one of a year before: that one, as it stood when the later one became known.
-- Ten days either way allow for fiscal years of 52 or 53 weeks; the nearest wins, then the later.
-- materialized: view
with wanted as (
    select
        statement_id,
        entity_id,
        known_date,
        (statement_date - interval 1 year)::date as target_date,
        unnest(list_distinct([
            date_trunc('month', statement_date - interval 1 year - interval 10 day),
            date_trunc('month', statement_date - interval 1 year + interval 10 day)
        ])) as target_month
    from statement_versions
)

select
    wanted.statement_id,
    arg_min(
        earlier.statement_id, abs(earlier.statement_date - wanted.target_date - 0.25)
    ) as earlier_id
from wanted
inner join statement_versions as earlier
    on
        wanted.entity_id = earlier.entity_id
        and wanted.target_month = date_trunc('month', earlier.statement_date)
where
    abs(earlier.statement_date - wanted.target_date) <= 10
    and earlier.known_date <= wanted.known_date
    and earlier.superseded_date > wanted.known_date
group by wanted.statement_id
