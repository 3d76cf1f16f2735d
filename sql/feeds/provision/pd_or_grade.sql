-- The overrides that set nothing, that give both a PD and a grade, or whose grade is not on the master scale.
select
    source_file,
    source_line,
    format('pd {}, grade {}', coalesce(pd::varchar, 'empty'), coalesce(grade, 'empty')) as detail
from given
where
    (pd is null and grade is null and stage is null and ecl is null)
    or (pd is not null and grade is not null)
    or grade not in (select grades.grade from grades)
