-- One row per month and open facility, with its provision after any individual assessment.
-- materialized: view
with assessments as (
    select * from loan_overrides
    where kind = 'ecl'
)

select
    modelled_losses.*,  -- noqa: AM04
    coalesce(assessments.ecl, modelled_losses.model_ecl) as assessed_ecl
from modelled_losses
left join assessments using (month, entity_id, facility_id)
