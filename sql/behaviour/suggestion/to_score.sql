-- One row per row of the training sample, with the customer's payment history at the time.
-- Of a large book, whole customers are sampled, by a hash so that the sample is always the same.
with sampled as (
    select * from training_sample
    qualify rank() over (order by md5(entity_id)) <= 500000
)

select
    month,
    entity_id,
    sampled.outcome,
    customer_scores.month is null as is_new,
    customer_scores.* exclude (month, entity_id, scorecard, statement_date)  -- noqa: AM04, RF02
from sampled
left join customer_scores using (month, entity_id)
