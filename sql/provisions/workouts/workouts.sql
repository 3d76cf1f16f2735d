-- One row per default of a facility in the last ten years. Realised LGD = 1 − discounted net recoveries ÷ ead.
-- The same money may show as a receipt, as a fall in the balance and as a `recovery` event, and is counted once.
-- `recovered_ahead` is what events have reported and the balance does not show yet. Receipts and balances can be
-- out of step, so together they never recover more than the claim: the balance at default, with interest.
-- empty without: workout_news, previous.workouts
-- noqa: disable=RF03
with moved as (
    select
        *,
        coalesce(news.written_off, 0) as written,
        coalesce(news.reported, 0) * coalesce(exchange_rate, 1) as reported,
        coalesce(news.costs, 0) * coalesce(exchange_rate, 1) as costs,
        coalesce(before.recovered_ahead, 0) * revalued as ahead,
        greatest(before.balance * revalued - written, 0) as owed,
        case
            when not before.is_followed or closed_as in ('written_off', 'repaid') then 0
            else coalesce(open_balance, owed)
        end as still_owed,
        greatest(owed - still_owed, news.received, 0) as repaid,
        reported + greatest(repaid - reported - ahead, 0) as collected,
        greatest(ahead + reported - repaid, 0) as unseen,
        greatest(date_diff('month', before.default_date, $month), 0) as age,
        (before.ead - coalesce(before.discounted, 0)) * revalued * pow(1 + before.interest_rate, age / 12) as claim,
        collected + if(closed_as = 'cured', greatest(still_owed - unseen, 0), 0) as taken,
        greatest(least(taken, claim + costs), reported) - costs as cash
    from workout_flows
)

select
    $month as month,
    before.entity_id,
    before.facility_id,
    before.default_date,
    before.facility_type,
    before.interest_rate,
    before.ead * revalued as ead,
    coalesce(before.recovered, 0) * revalued + cash as recovered,
    coalesce(before.discounted, 0) * revalued + cash / pow(1 + before.interest_rate, age / 12) as discounted,
    closed_as is not null as is_closed,
    closed_as,
    if(closed_as is null, null, 1 - discounted / nullif(ead, 0)) as realised_lgd,
    case
        when before.is_closed and closed_as is not null then before.months_in_default
        when closed_as is not null then age
        else greatest(date_diff('month', before.default_date, status_date), 0)
    end as months_in_default,
    if(
        cash > 0,
        (coalesce(before.recovery_month * greatest(before.recovered, 0), 0) * revalued + age * cash)
        / (greatest(before.recovered, 0) * revalued + cash),
        before.recovery_month
    ) as recovery_month,
    if(closed_as is null, still_owed, 0) as balance,
    if(closed_as is null, unseen, 0) as recovered_ahead,
    if(closed_as = 'written_off', unseen - costs + if(before.is_closed, repaid, 0), 0) as after_write_off,
    coalesce(news.collateral_value, before.collateral_value * revalued) as collateral_value,
    exchange_rate
from moved
