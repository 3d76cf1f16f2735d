select
    month,
    month_number(month) as month_no,
    $event_rank::integer as event_rank
from months
