-- One row per open facility of the entity, the largest provision first.
select
    ecl.*,  -- noqa: AM04
    expected_loss.expected_loss,
    expected_loss.risk_weight,
    expected_loss.capital
from ecl
left join expected_loss using (month, entity_id, facility_id)
where month = $month and entity_id = $entity
order by ecl.ecl desc nulls last, facility_id asc
