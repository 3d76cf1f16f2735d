-- The faults that reading found, and the rows set aside that a user should hear of, grouped by column and cause.
with found as (
    select
        line,
        rule,
        column_name,
        true as rejects,
        regexp_replace(cause, ': (line|row) \d+( of the result)?$', '') as cause,
        '''' || left(value, 80) || ''''
        || coalesce(', against ' || nullif(regexp_extract(cause, ': ((line|row) \d+)( of the result)?$', 1), ''), '')
            as detail
    from faults
    where rule <> 'expectation'
    union all
    select
        set_aside.line,
        case set_aside.outcome when 'rejected' then 'row_width' else set_aside.outcome end as rule,
        null as column_name,
        set_aside.outcome = 'rejected' as rejects,
        case
            when set_aside.cause like 'the same as %' then 'identical rows count once'
            when set_aside.outcome = 'duplicate' then 'rows that differ only in columns that are not read count once'
            when set_aside.outcome = 'skipped' then 'skipped as a ' || set_aside.cause
            else set_aside.cause
        end as cause,
        if(set_aside.outcome = 'duplicate', set_aside.cause, '''' || left(raw_rows.raw_row, 80) || '''') as detail
    from set_aside
    inner join raw_rows on set_aside.line = raw_rows.line
    where set_aside.cause <> 'blank row' and set_aside.cause not like 'left out by %'
)

select
    rule,
    column_name,
    rejects,
    cause,
    count(*) as failing_rows,
    arg_min(place(line) || ': ' || detail, line, $examples) as examples
from found
group by rule, column_name, rejects, cause
order by min(line), column_name
