-- One row per statement whose flows stay in force while a later file, with other flows, changes its period.
select
    earlier.source_file,
    earlier.source_line,
    format('{}: {} months, then {}', earlier.entity_id, earlier.period_months, later.period_months) as detail
from shared as earlier
inner join shared as later on earlier.key_number = later.key_number and earlier.file_number < later.file_number
where
    later.is_last
    and earlier.period_months <> later.period_months
    and (
        (earlier.net_income is not null and later.net_income is null)
        or (earlier.operating_cash_flow is not null and later.operating_cash_flow is null)
    )
