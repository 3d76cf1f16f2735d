-- One row per month, vintage and age that it has reached: the share of its facilities that had defaulted by that age.
with flows as (
    select * from earlier.vintage_flows
    union all by name
    select * from vintage_flows
),

by_age as (
    select
        vintage,
        defaulted,
        date_diff('month', vintage, month) as months_on_book
    from flows
),

vintages as (
    select
        months.month,
        flows.vintage,
        sum(flows.opened) as facilities,
        unnest(generate_series(0, date_diff('month', flows.vintage, months.month))) as months_on_book
    from months
    inner join flows on months.month >= flows.month
    group by months.month, flows.vintage
)

select
    vintages.month,
    vintage,
    vintages.months_on_book,
    vintages.facilities,
    sum(coalesce(by_age.defaulted, 0)) over (partition by vintages.month, vintage order by vintages.months_on_book)
        as defaults,
    defaults / nullif(vintages.facilities, 0) as default_rate
from vintages
left join by_age using (vintage, months_on_book)
