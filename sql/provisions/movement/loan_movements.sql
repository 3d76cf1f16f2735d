-- One row per row of `loan_pairs`, with its provision after each cause in turn. IFRS 7, 35H and 35I.
-- Exchange rates, write-offs and the balance are valued at last month's provision per unit. The later causes come from
-- valuing the loan again with one more of today's terms. What is left is the change of stage, or else of the borrower.
-- materialized: view
with shares as (
    select
        * replace (coalesce(revalued, 1) as revalued),
        opening_ead > 0 as was_exposed,
        case
            when closed_as = 'written_off' then 1
            when opening_gross > 0 then least(greatest(written_off / (opening_gross * coalesce(revalued, 1)), 0), 1)
            else 0
        end as written_share,
        if(closed_as = 'unexplained', 1, written_share) as gone_share
    from loan_pairs
)

select
    shares.*,  -- noqa: AM04
    shares.opening_gross * shares.revalued as gross_revalued,
    gross_revalued + shares.came_back_with as gross_back,
    gross_back - shares.written_off as gross_written,
    if(closed_as = 'unexplained', 0, gross_written) as gross_stayed,
    shares.opening + shares.opening_model * (shares.revalued - 1) as after_exchange,
    after_exchange * (1 - shares.written_share) as after_write_offs,
    after_exchange * (1 - shares.gone_share) as after_exits,
    (shares.opening - shares.opening_model) * (1 - shares.gone_share) as judged,
    case
        when not shares.was_exposed then shares.closing_model
        when shares.closing_ead = shares.opening_ead * shares.revalued then shares.opening_model * shares.revalued
        else shares.opening_model * shares.closing_ead / shares.opening_ead
    end + judged as at_last_rate,
    if(shares.was_exposed, shares.closing_ead, 0) as exposed,
    at_last_rate + exposed * coalesce(rates.by_balance, 0) as after_balance,
    after_balance + exposed * coalesce(rates.by_time, 0) as after_time,
    after_time + exposed * coalesce(rates.by_lgd, 0) as after_lgd,
    after_lgd + exposed * coalesce(rates.by_outlook, 0) as after_outlook,
    -- Last month's terms give another provision than was booked if a signed month had other settings or code.
    if(
        abs(exposed * rates.before_rate - at_last_rate + judged) > 1e-9 * at_last_rate + 1e-9,
        exposed * rates.before_rate - at_last_rate + judged, 0
    ) as restated,
    after_outlook + exposed * coalesce(rates.by_model, 0) + if(shares.was_exposed, restated, 0) as after_model,
    if(
        from_stage = shares.to_stage, shares.closing_model + judged, after_model + exposed * coalesce(rates.by_risk, 0)
    ) as after_risk,
    shares.closing_model + judged as after_stage
from shares
left join case_losses as rates using (case_id)
