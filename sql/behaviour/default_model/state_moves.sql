-- One row per tape month, span and move between two states of the Markov chain. -1 stands for default.
select
    month,
    date_diff('month', last_month, month) as months_since_tape,
    span,
    (days_before + 29) // 30 as from_state,
    if(has_defaulted, -1, (days_after + 29) // 30) as to_state,
    count(*) as n
from customer_moves
group by all
