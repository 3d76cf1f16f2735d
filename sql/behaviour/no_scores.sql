-- The columns of `scores`, for a project without a scorecard.
select
    null::integer as customer,
    null::integer as month_no,
    null::varchar as scorecard,
    null::date as statement_date,
    null::double as score,
    null::integer as cell
where false
