-- One element's value for each subject of its scorecard. The views `statement_element` and `entity_element` hold its
-- column as a number, a category and a day. A day after the month's end is not known yet.
with found as (
    select
        subjects.customer,
        subjects.month_no,
        last_day(month_start(subjects.month_no)) as month_end,
        if(subjects.statement_id is null, entity_element.number, statement_element.number) as number,
        if(subjects.statement_id is null, entity_element.category, statement_element.category) as category,
        if(subjects.statement_id is null, entity_element.day, statement_element.day) as day
    from subjects
    left join statement_element on subjects.statement_id = statement_element.statement_id
    left join entity_element on subjects.entity_id = entity_element.entity_id
    where subjects.scorecard = getvariable('scorecard')
)

select
    customer,
    month_no,
    category,
    case
        when getvariable('since') is null then number
        when day > month_end then null
        when getvariable('since') = 'days' then month_end - day
        when getvariable('since') = 'months' then month_no - month_number(day)
        else (month_no - month_number(day)) // 12
    end as value
from found
