create table customer_months (
    customer integer,
    month_no integer,
    update_rank smallint,
    previous_rank smallint,
    after_gap boolean,
    days_late integer,
    exposure double,
    last_update integer,
    last_active_month integer,
    in_scope boolean
)
