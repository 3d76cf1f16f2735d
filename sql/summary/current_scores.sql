-- One row per month to compute, method and entity. `risk` is what ranks the entity, if it is to be graded: the method's
-- own probability of default where it gives one, else its paper's PD.
select
    month,
    method,
    entity_id,
    pd,
    one_year_pd,
    pd_lower,
    pd_upper,
    method_grade,
    curve,
    reason,
    days_past_due,
    in_default,
    has_left,
    at_risk,
    case when is_untestable then 'left_out' when is_in_sample then 'in_sample' else 'tested' end as backtest_use,
    calibrated_pd is not null as is_probability,
    if(in_default or has_left, null, coalesce(calibrated_pd, pd)) as risk
from entity_pds
where month between $first_month and $last_day and month in (select months.month from months)
