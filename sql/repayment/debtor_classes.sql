-- One row per month and debtor with an open facility, in the months in which some debtor has a class of its own.
-- That is the class on its latest statement, else its attribute, else the one assumed. Days late then cap it.
with listed_caps as (
    select
        unnest($cap_days::integer[]) as from_days,
        unnest($cap_classes::integer[]) as best_class
),

debtors as (
    select
        customer_status.month,
        customer_status.entity_id,
        customer_status.days_past_due as days_late,
        customer_status.balance as exposure
    from customer_status
    left join input.entity_versions as entities
        on
            customer_status.entity_id = entities.entity_id
            and customer_status.month between entities.holds_from and entities.holds_until
    where
        customer_status.is_borrower
        and customer_status.facilities > 0
        and ($lower_kinds::varchar[] is null or list_contains($lower_kinds::varchar[], folded(entities.kind)))
        and ($assumed_debtor_class::integer is not null or exists (select 1 from given_classes))
),

caps as (
    select
        debtors.days_late,
        max(listed_caps.best_class) as best_class
    from debtors
    inner join listed_caps on debtors.days_late >= listed_caps.from_days
    group by debtors.days_late
),

stated as (
    select
        months.month,
        given_classes.entity_id,
        given_classes.statement_date,
        given_classes.given
    from given_classes
    inner join months on given_classes.latest_from <= months.month and given_classes.latest_until > months.month
    where date_diff('month', given_classes.statement_date, months.month) <= $statement_max_age_months
),

found as (
    select
        debtors.*,
        stated.statement_date,
        coalesce(stated.given, attributes.given, ($assumed_debtor_class::integer)::varchar) as given,
        caps.best_class
    from debtors
    left join caps using (days_late)
    left join stated using (month, entity_id)
    left join given_classes as attributes
        on
            debtors.entity_id = attributes.entity_id
            and debtors.month between attributes.holds_from and attributes.holds_until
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
