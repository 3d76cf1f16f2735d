select
    from_class,
    to_class,
    sum(n) / nullif(sum(sum(n)) over (partition by from_class), 0) as share
from segment_transitions
where month between $month - interval 11 month and $month
group by from_class, to_class
