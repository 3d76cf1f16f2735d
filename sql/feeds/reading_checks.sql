-- The faults that reading found, and the rows set aside that a user should hear of, grouped by column and cause.
with found as (
    select
        line,
        rule,
        column_name,
        true as rejects,
        regexp_replace(cause, ': line \d+$', '') as cause,
        '''' || left(value, 80) || '''' || coalesce(', as on ' || nullif(regexp_extract(cause, 'line \d+$'), ''), '')
            as detail
    from faults
    where rule <> 'expectation'
    union all
    select
        set_aside.line,
        case set_aside.outcome when 'rejected' then 'row_width' else set_aside.outcome end as rule,
        null as column_name,
        set_aside.outcome = 'rejected' as rejects,
        case set_aside.outcome
            when 'duplicate' then 'identical rows count once'
            when 'skipped' then 'skipped as a ' || set_aside.cause
            else set_aside.cause
        end as cause,
        if(set_aside.outcome = 'duplicate', set_aside.cause, '''' || left(left_out.raw_row, 80) || '''') as detail
    from set_aside
    inner join left_out on set_aside.line = left_out.line
    where set_aside.cause <> 'blank row'
)

select
    rule,
    column_name,
    rejects,
    cause,
    count(*) as failing_rows,
    arg_min('line ' || line || ': ' || detail, line, $examples) as examples
from found
group by rule, column_name, rejects, cause
order by min(line), column_name
