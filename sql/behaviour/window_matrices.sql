-- One row per month and level: the ranks that were left in the window, and their rows of the matrix, end to end.
select
    month,
    level,
    list(distinct from_rank order by from_rank) as from_ranks,
    list(probability order by from_rank, to_rank) as probabilities
from transition_matrix
where period_end is null
group by month, level
