-- The one row that the month before those in hand left: what had been learnt, and the model in force.
select
    states.state,
    models.model
from earlier.model_states as states
left join earlier.stored_models as models using (month)
where month = $first_month - interval 1 month
