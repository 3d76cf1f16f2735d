-- One row per receipt without an id that a later file has too.
select
    source_file,
    source_line,
    format('{} paid {} on {}', entity_id, amount_paid, paid_date) as detail
from shared
where not is_last and receipt_id is null
