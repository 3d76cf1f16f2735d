-- A debtor's own class is that on its latest statement, else its attribute, else the one assumed.
with listed_caps as (
    select
        unnest($from_days::integer[]) as from_days,
        unnest($best_classes::integer[]) as best_class
),

caps as (
    select
        debtor_months.days_late,
        max(listed_caps.best_class) as best_class
    from debtor_months
    inner join listed_caps on debtor_months.days_late >= listed_caps.from_days
    group by debtor_months.days_late
),

stated as (
    select
        months.month,
        statement_classes.entity_id,
        statement_classes.statement_date,
        statement_classes.given::varchar as given
    from statement_classes
    inner join months
        on statement_classes.latest_from <= months.month and statement_classes.latest_until > months.month
    where
        statement_classes.given is not null
        and date_diff('month', statement_classes.statement_date, months.month) <= $max_age_months::integer
),

found as (
    select
        debtor_months.*,
        caps.best_class,
        stated.statement_date,
        coalesce(stated.given, entity_classes.given::varchar, ($assumed_class::integer)::varchar) as given
    from debtor_months
    left join caps on debtor_months.days_late = caps.days_late
    left join stated on debtor_months.month = stated.month and debtor_months.entity_id = stated.entity_id
    left join entity_classes on debtor_months.entity_id = entity_classes.entity_id
),

checked as (
    select
        *,
        case
            when try_cast(given as double) in (1, 2, 3, 4, 5, 6, 7, 8, 9, 10) then try_cast(given as double)::integer
        end as own_class
    from found
    where month in (
        select classed.month from found as classed
        where classed.given is not null
    )
)

select
    month,
    entity_id,
    own_class,
    days_late,
    exposure,
    statement_date,
    case when own_class is not null then greatest(own_class, best_class) end as debtor_class,
    case
        when given is null then 'no debtor_class is known'
        when own_class is null then 'debtor_class ''' || given || ''' is not a whole number from 1 to 10'
    end as reason
from checked
