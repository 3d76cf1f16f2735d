create table facility_months (
    facility integer,
    month_no integer,
    active boolean,
    update_rank smallint,
    previous_rank smallint,
    after_gap boolean,
    days_late integer,
    exposure double,
    balance double,
    last_update integer
)
