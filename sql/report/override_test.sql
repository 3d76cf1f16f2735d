-- One row for the overrides of a year ago, and one for the models' PDs that they replaced.
select
    method,
    max(value) filter (metric = 'entities')::bigint as entities,
    round(entities * max(value) filter (metric = 'calibrated_predicted_rate'), 2) as expected,
    max(value) filter (metric = 'defaults')::bigint as defaults,
    round(max(value) filter (metric = 'calibrated_log_loss'), 4) as log_loss
from backtest
where month = $month and method in ('override', 'overridden')
group by method
having entities is not null
order by method desc
