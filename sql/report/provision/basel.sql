-- One row for the facilities in default, one for the others, and their total.
select
    case grouping(expected_loss.pd = 1)
        when 1 then 'All' else if(expected_loss.pd = 1, 'In default', 'Not in default')
    end as facilities,
    sum(expected_loss.expected_loss) as expected_loss,
    sum(ecl.ecl) as provision,
    coalesce(sum(ecl.ecl), 0) - sum(expected_loss.expected_loss) as excess
from expected_loss
inner join ecl using (month, entity_id, facility_id)
where month = $month and expected_loss.expected_loss is not null
group by rollup (expected_loss.pd = 1)
having count(*) > 0
order by facilities desc
