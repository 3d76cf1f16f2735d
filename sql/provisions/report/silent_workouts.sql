-- One row per type whose LGD is learnt from write-offs after which nothing at all came in.
select
    coalesce(facility_type, '(none)') as facility_type,
    count(*) as workouts
from workouts
where
    month = $month
    and closed_as = 'written_off'
    and exists (
        select 1 from ecl
        where
            ecl.month = $month
            and ecl.lgd_basis = 'workouts'
            and ecl.facility_type is not distinct from workouts.facility_type
    )
group by all
having count(*) >= 10 and max(recovered) <= 0
order by 1
