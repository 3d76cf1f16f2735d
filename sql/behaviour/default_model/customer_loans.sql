-- One row per month and customer with an open facility: what the model reads of its loans.
-- A repayment in a loan's last months is not early, so only loans with longer to run are counted in `dated_loans`.
-- materialized: view
with secured as (
    select
        month,
        entity_id,
        round(sum(facilities.balance) / nullif(sum(secured_loans.collateral_value), 0), 3) as loan_to_value,
        arg_max_null(secured_loans.collateral_index, (secured_loans.collateral_value, facility_id)) as collateral_index
    from secured_loans
    inner join facility_status as facilities using (month, entity_id, facility_id)
    group by month, entity_id
),

loans as (
    select
        month,
        entity_id,
        coalesce(
            sum(interest_rate * balance) / nullif(sum(balance) filter (interest_rate is not null), 0),
            max(interest_rate)
        ) as mean_rate,
        sum((maturity_date >= month + interval 4 month)::integer)::integer as dated_loans
    from facility_status
    where month >= $first_month
    group by month, entity_id
)

select
    month,
    entity_id,
    secured.loan_to_value,
    secured.collateral_index,
    round(round(loans.mean_rate, 9), 4) as interest_rate,
    loans.dated_loans
from loans
left join secured using (month, entity_id)
