-- What the views over the ledger would take as parameters. The slack in the tolerance absorbs the rounding of decimal
-- amounts to binary, so that 99.99 settles 100.
select
    $kinds::varchar[] is null as takes_all,
    list_transform($kinds::varchar[], lambda wanted: lower(wanted)) as kinds,
    $tolerance::double + 1e-9 as tolerance,
    max(month_end) as last_day
from months
