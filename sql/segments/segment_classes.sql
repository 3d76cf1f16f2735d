-- One row per class and month that has a bank in scope. The window holds the moves that end in its months.
with members as (
    select
        month,
        segment_class,
        count(*) as banks,
        sum(market_share order by entity_id) as market_share
    from bank_classes
    where month in (select months.month from months)
    group by month, segment_class
),

moves as (
    select
        months.month,
        segment_transitions.from_class,
        sum(segment_transitions.n) as window_moves,
        sum(segment_transitions.n) filter (where destinations.is_default) as window_defaults
    from months
    inner join segment_transitions
        on date_diff('month', segment_transitions.month, months.month) between 0 and $window_months::integer - 1
    inner join class_definitions as destinations on segment_transitions.to_class = destinations.segment_class
    group by months.month, segment_transitions.from_class
)

select
    months.month,
    class_definitions.segment_class,
    class_definitions.stability,
    class_definitions.governance,
    class_definitions.rule,
    class_definitions.lower_pd,
    class_definitions.upper_pd,
    coalesce(members.banks, 0) as banks,
    coalesce(members.banks * (members.banks + 1) / 2, 0) as rank_sum,
    if(members.market_share > 1, 1, members.market_share) as market_share,
    if(class_definitions.is_default, null, coalesce(moves.window_moves, 0)) as window_moves,
    if(class_definitions.is_default, null, coalesce(moves.window_defaults, 0)) as window_defaults
from months
cross join class_definitions
left join members on months.month = members.month and class_definitions.segment_class = members.segment_class
left join moves on months.month = moves.month and class_definitions.segment_class = moves.from_class
where months.month in (select present.month from members as present)
