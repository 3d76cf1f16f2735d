-- One row per month so far, kind of firm, place (a country, or 'all') and indicator of those firms' health. Ours.
-- `level` is the scale on which changes are compared. A bank's bad loans count for at most a quarter of its loans, and
-- the sums are decimal, so that their order cannot matter. Half a failure is added, so that none has a logarithm.
with spells as (
    select
        kind,
        unnest([country, 'all']) as place,
        current_from,
        least(current_until, $last_day::date + 1) as current_until,
        count(*) as banks,
        count(has_loss) as with_profit_figure,
        count(*) filter (where has_loss) as with_loss,
        count(bad_loan_share) as with_bad_loan_figure,
        sum(least(abs(bad_loan_share), 0.25)::decimal(18, 12)) filter (where bad_loan_share is not null) as bad_loans
    from current_statements
    group by kind, country, current_from, current_until
),

spell_months as (
    select
        *,
        unnest(range(current_from, current_until, interval 1 month))::date as month
    from spells
    where place is not null
),

totals as (
    select
        month,
        kind,
        place,
        sum(banks) as banks,
        sum(with_profit_figure) as with_profit_figure,
        sum(with_loss) / nullif(sum(with_profit_figure), 0) as losses,
        sum(with_bad_loan_figure) as with_bad_loan_figure,
        sum(bad_loans)::double / nullif(sum(with_bad_loan_figure), 0) as bad_loans,
        min(month) over (partition by kind, place) as first_month
    from spell_months
    group by month, kind, place
),

failures as (
    select
        kind,
        unnest([country, 'all']) as place,
        date_trunc('month', default_date)::date as month
    from firm_failures
    where default_date <= $last_day
),

-- A year's failures can be counted once the place has been watched for a year, and any default is on record.
failure_counts as (
    select
        totals.month,
        totals.kind,
        totals.place,
        totals.banks + count(failures.month) as banks,
        count(failures.month) as failed
    from totals
    inner join default_record on totals.kind = default_record.kind
    left join failures
        on
            totals.kind = failures.kind and totals.place = failures.place
            and date_diff('month', failures.month, totals.month) between 0 and 11
    where
        date_diff('month', totals.first_month, totals.month) >= 11
        and last_day(totals.month) >= default_record.believed_from
    group by totals.month, totals.kind, totals.place, totals.banks
)

select
    month,
    kind,
    place,
    'bad_loans' as indicator,
    with_bad_loan_figure as banks,
    bad_loans as value,
    ln(bad_loans) as level
from totals
where bad_loans > 0
union all
select
    month,
    kind,
    place,
    'losses' as indicator,
    with_profit_figure as banks,
    losses as value,
    losses as level
from totals
where losses is not null
union all
select
    month,
    kind,
    place,
    'failures' as indicator,
    banks,
    failed / banks as value,
    ln(failed + 0.5) as level
from failure_counts
