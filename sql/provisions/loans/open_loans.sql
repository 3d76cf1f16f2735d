-- One row per month and open facility, with its obligor's risk and its remaining life.
-- A late facility lives at least until it could default, and one that is open after its maturity for another year.
with lives as (
    select
        folded(listed.entry['key']::varchar) as type_key,
        max(listed.entry['value']::integer) as life_months
    from unnest($life_months_by_type) as listed (entry)
    group by all
),

timed as (
    select
        loan_exposures.* exclude (in_default),  -- noqa: AM04, RF02
        coalesce(
            date_diff('month', loan_exposures.month, loan_exposures.maturity_date), lives.life_months, $life_months
        )
            as to_maturity,
        if(loan_exposures.days_past_due > 0, ceil(($default_days_late + 1 - loan_exposures.days_past_due) / 30), 1)
            as to_default
    from loan_exposures
    left join lives using (type_key)
)

select
    month,
    entity_id,
    timed.facility_id,
    timed.facility_type,
    coalesce(timed.type_key, '') as type_key,
    timed.balance,
    timed.ead,
    timed.lgd as given_lgd,
    coalesce(timed.interest_rate, 0) as interest_rate,
    if(timed.to_maturity < 1, 12, least(greatest(timed.to_maturity, timed.to_default), 600))::integer as months_left,
    timed.maturity_date is null as is_life_assumed,
    timed.is_amortising and timed.to_maturity >= 1 as amortises,
    timed.days_past_due,
    timed.start_date,
    timed.status_date,
    timed.forborne_until is not null
    or timed.restructured_date > last_day(month - to_months($restructured_months)) as is_restructured,
    obligor_risks.* exclude (month, entity_id)  -- noqa: AM04, RF02
from timed
left join obligor_risks using (month, entity_id)
