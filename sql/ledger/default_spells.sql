-- One row per month and customer in default at its end, by the ledger or by the `defaults` feed.
with spells as (
    select
        month,
        entity_id,
        default_date
    from ledger_defaults
    union all
    select
        months.month,
        defaults.entity_id,
        defaults.default_date
    from input.defaults as defaults
    inner join months on defaults.default_date <= months.month_end
    where coalesce(defaults.cured_date > months.month_end, true)
)

select
    month,
    entity_id,
    min(default_date) as default_date
from spells
group by month, entity_id
