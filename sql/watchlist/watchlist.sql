-- One row per month, list, method and position.
with lists as (
    select
        riskiest.month,
        'riskiest' as list,
        riskiest.method,
        riskiest.position,
        riskiest.entity_id,
        riskiest.pd,
        riskiest.calibrated_pd,
        riskiest.grade,
        concat_ws(
            ', ',
            methods.grade_word || ' ' || nullif(riskiest.method_grade, 'all'),
            nullif(riskiest.days_past_due, 0) || ' days late'
        ) as detail
    from riskiest
    inner join methods on riskiest.method = methods.method
    union all
    select
        month,
        'rise' as list,
        method,
        row_number() over (partition by month, method order by risk - previous_risk desc, entity_id asc) as position,
        entity_id,
        pd,
        calibrated_pd,
        grade,
        format('{} up from {:.2f}% to {:.2f}%', if(basis = 'method', 'PD', 'index'), 100 * previous_risk, 100 * risk)
            as detail
    from rises
    union all
    select
        month,
        'downgrade' as list,
        method,
        row_number() over (partition by month, method order by notches desc, risk desc, entity_id asc) as position,
        entity_id,
        pd,
        calibrated_pd,
        grade,
        format('down {} grade{}, from {} to {}', notches, if(notches > 1, 's', ''), previous_grade, grade) as detail
    from rises
    where notches > 0
    union all
    select
        gaps.month,
        'disagreement' as list,
        gaps.method,
        row_number() over (
            partition by gaps.month, gaps.method
            order by gaps.percentile - gaps.other_percentile desc, gaps.entity_id asc
        ) as position,
        gaps.entity_id,
        gaps.pd,
        gaps.calibrated_pd,
        gaps.grade,
        format(
            'riskier than {:.0f}% of peers by {}, {:.0f}% by {}',
            floor(100 * gaps.percentile), own.name, floor(100 * gaps.other_percentile), other.name
        ) as detail
    from disagreements as gaps
    inner join methods as own on gaps.method = own.method
    inner join methods as other on gaps.other_method = other.method
    union all
    select
        month,
        'flags' as list,
        method,
        position,
        entity_id,
        pd,
        calibrated_pd,
        grade,
        flags as detail
    from flagged
)

select
    month,
    list,
    method,
    position,
    entity_id,
    pd,
    calibrated_pd,
    grade,
    detail
from lists
where position <= $watchlist_size
