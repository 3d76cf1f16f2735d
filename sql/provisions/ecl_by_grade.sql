-- One row per month, grade and stage. IFRS 7, 35M.
select
    ecl.month,
    grade,
    ecl.stage,
    any_value(master_scale.position) as position,
    count(*) as facilities,
    count(*) filter (ecl.in_default) as in_default,
    count(*) filter (ecl.stage_reason = 'set by an override') as set_by_override,
    sum(exact(ecl.ead - ecl.ead_beyond_balance)) as gross_amount,
    sum(exact(ecl.ecl)) as ecl
from ecl
left join master_scale using (grade)
group by ecl.month, grade, ecl.stage
