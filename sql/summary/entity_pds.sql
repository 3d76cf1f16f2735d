-- One row per month, method and entity: the method's PD, and whether the entity can still default.
-- A borrower is at risk while it has an open facility, and any entity until its exit_date.
-- materialized: view
with exits as (
    select
        entity_id,
        exit_date,
        holds_from,
        holds_until
    from input.entity_versions
    where exit_date is not null
),

standing as (
    select
        method_pds.*,  -- noqa: AM04
        customer_status.days_past_due,
        coalesce(customer_status.in_default, false) or listed_defaults.entity_id is not null as in_default,
        coalesce(exits.exit_date <= last_day(method_pds.month), false) as has_left,
        coalesce(customer_status.is_borrower, false) as is_borrower
    from method_pds
    left join customer_status using (month, entity_id)
    left join listed_defaults using (month, entity_id)
    left join exits
        on method_pds.entity_id = exits.entity_id and method_pds.month between exits.holds_from and exits.holds_until
)

select
    *,  -- noqa: AM04
    not in_default and not has_left and (is_borrower or not rates_borrowers) as at_risk
from standing
