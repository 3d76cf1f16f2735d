with ranked as not materialized (
    select pd_summary.* exclude (position)  -- noqa: RF02
    from pd_summary
    semi join months on pd_summary.month = months.month
    where pd_summary.percentile is not null
),

-- Customers of one score band share a PD, so the latest payers come first. Ids settle every other tie.
riskiest as (
    select
        ranked.month,
        ranked.method,
        ranked.entity_id,
        ranked.pd,
        ranked.calibrated_pd,
        ranked.grade,
        ranked.method_grade,
        arrears.days_late,
        row_number() over (
            partition by ranked.month, ranked.method
            order by ranked.pd desc, coalesce(arrears.days_late, 0) desc, ranked.entity_id asc
        ) as position
    from ranked
    left join arrears on ranked.entity_id = arrears.entity_id and ranked.month = arrears.month
    qualify position <= $size
),

extremes as (
    select
        month,
        entity_id,
        max({ 'percentile': percentile, 'method': method, 'pd': pd, 'calibrated': calibrated_pd, 'grade': grade })
            as worst,
        min({ 'percentile': percentile, 'method': method }) as best
    from ranked
    where $compare
    group by month, entity_id
    having max(percentile) - min(percentile) >= $disagreement
),

lists as (
    select
        month,
        'riskiest' as list,
        method,
        position,
        entity_id,
        pd,
        calibrated_pd,
        grade,
        concat_ws(
            ', ',
            case method when 'segments' then 'class ' when 'behaviour' then 'score ' else 'own rating ' end
            || method_grade,
            days_late || ' days late'
        ) as detail
    from riskiest
    union all
    select
        month,
        'rise' as list,
        method,
        row_number() over (partition by month, method order by pd - previous_pd desc, entity_id asc) as position,
        entity_id,
        pd,
        calibrated_pd,
        grade,
        format('PD up from {:.2f}% to {:.2f}%', 100 * previous_pd, 100 * pd) as detail
    from moves
    union all
    select
        month,
        'downgrade' as list,
        method,
        row_number() over (partition by month, method order by notches desc, pd desc, entity_id asc) as position,
        entity_id,
        pd,
        calibrated_pd,
        grade,
        format('down {} from {} to {}', notches, previous_grade, grade) as detail
    from moves
    where notches > 0
    union all
    select
        month,
        'disagreement' as list,
        worst['method'] as method,
        row_number() over (
            partition by month, worst['method'] order by worst['percentile'] - best['percentile'] desc, entity_id asc
        ) as position,
        entity_id,
        worst['pd'] as pd,
        worst['calibrated'] as calibrated_pd,
        worst['grade'] as grade,
        format(
            'riskier than {:.0f}% of peers by {}, {:.0f}% by {}',
            floor(100 * worst['percentile']), worst['method'], floor(100 * best['percentile']), best['method']
        ) as detail
    from extremes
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
where position <= $size
