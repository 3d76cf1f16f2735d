with ranked as (
    select pd_summary.*
    from pd_summary
    semi join months on pd_summary.month = months.month
    where $compare and pd_summary.percentile is not null
),

-- For the other methods; behaviour's scores have their days late with them.
arrears as (
    select
        month,
        entity_id,
        days_late
    from customer_scores
    where $compare and days_late > 0
),

-- Customers of one score band share a PD, so the latest payers come first. Ids settle every other tie.
firsts as (
    select
        scores.month,
        scores.method,
        min(
            (-scores.pd, -coalesce(scores.days_late, arrears.days_late, 0), scores.entity_id, scores.method_grade),
            $size
        ) as entities
    from scores
    semi join months on scores.month = months.month
    left join arrears on scores.entity_id = arrears.entity_id and scores.month = arrears.month
    where scores.pd is not null and not scores.in_default
    group by scores.month, scores.method
),

listed as (
    select
        month,
        method,
        unnest(entities) as entity,
        generate_subscripts(entities, 1) as position
    from firsts
),

riskiest as (
    select
        listed.month,
        listed.method,
        listed.entity[3] as entity_id,
        graded_levels.pd,
        graded_levels.calibrated_pd,
        graded_levels.grade,
        listed.entity[4] as method_grade,
        nullif(-listed.entity[2], 0) as days_late,
        listed.position
    from listed
    inner join graded_levels
        on
            listed.month = graded_levels.month
            and listed.method = graded_levels.method
            and -listed.entity[1] = graded_levels.pd
),

extremes as (
    select
        month,
        entity_id,
        max({ 'percentile': percentile, 'method': method, 'pd': pd, 'calibrated': calibrated_pd, 'grade': grade })
            as worst,
        min({ 'percentile': percentile, 'method': method }) as best
    from ranked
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
            || nullif(method_grade, 'all'),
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
            floor(100 * worst['percentile']),
            if(worst['method'] in ('edf', 'pca'), upper(worst['method']), worst['method']),
            floor(100 * best['percentile']),
            if(best['method'] in ('edf', 'pca'), upper(best['method']), best['method'])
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
