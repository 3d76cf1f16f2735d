-- One row per receipt whose instalment has another amount due in a later file, which does not restate the receipt.
select
    source_file,
    source_line,
    format('{}, due on {}: {}', facility_id, due_date, amount_due) as detail
from candidates
window instalment as (partition by entity_id, facility_id, due_date, extract_date, amount_due < 0)
qualify
    paid_date is not null
    and file_number
    = max(file_number) over (partition by entity_id, facility_id, due_date, extract_date, amount_due < 0, paid_date)
    and amount_due <> arg_max(amount_due, file_number) over instalment
