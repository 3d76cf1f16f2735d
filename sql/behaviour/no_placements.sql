select
    null::integer as customer,
    null::integer as month_no,
    null::integer as cell,
    null::double as value,
    null::varchar as category
where false
