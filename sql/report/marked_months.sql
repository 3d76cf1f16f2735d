-- The latest months, up to this one, that are closed or incomplete.
select
    month,
    max(closed_by) as closed_by,
    max(closed_at)::date as closed_on,
    max(incomplete) as incomplete,
    count(*) over () as total
from audit.months
where month <= $month and coalesce(closed_by, incomplete) is not null
group by month
order by month desc
limit 6
