-- One row per month and portfolio of the ledger: what fell due (P), what is overdue at its end (B), and what was
-- written off (Z). Each facility type is a portfolio, and `all` is their total.
-- A facility that only a snapshot reports has no part in P, and so none in B or Z.
with by_facility as (
    select
        month,
        loans.facility_type,
        sum((loans.arrears * loans.rate)::decimal(38, 6)) filter (loans.last_due_date is not null) as delayed,
        sum(incidents.repayments_written_off::decimal(38, 6)) as written_off,
        bool_or(incidents.has_write_off is true) as is_active
    from facility_months as loans
    left join facility_incidents as incidents using (month, entity_id, facility_id)
    where
        (loans.arrears > 0 or incidents.has_write_off)
        and (loans.last_due_date is not null or loans.tape_feed is null)
        and ($lower_kinds::varchar[] is null or exists (
            select 1 from input.entity_versions as entities
            where
                entities.entity_id = loans.entity_id
                and loans.month between entities.holds_from and entities.holds_until
                and list_contains($lower_kinds::varchar[], folded(entities.kind))
        ))
    group by month, loans.facility_type
),

flows as (
    select
        month,
        portfolio_id,
        if(paid_date is null, amount, null) as scheduled,
        true as is_active
    from portfolio_payments
    where month >= $first_month
    union all by name
    select
        month,
        unnest(['all', portfolio_name(facility_type)]) as portfolio_id,
        delayed,
        written_off,
        is_active
    from by_facility
)

select
    month,
    portfolio_id,
    sum(scheduled)::double as scheduled,
    coalesce(sum(delayed), 0)::double as delayed,
    coalesce(sum(written_off), 0)::double as written_off,
    bool_or(is_active) as is_active
from flows
group by month, portfolio_id
