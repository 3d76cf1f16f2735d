-- One row per company with an EDF that the loan book holds in default, and so the feed `defaults` does not.
select edf.entity_id
from edf
semi join customer_status
    on edf.month = customer_status.month and edf.entity_id = customer_status.entity_id and customer_status.in_default
where edf.month = $month and edf.mode = 'fso' and edf.kind = 'company' and edf.edf_1y is not null
order by edf.entity_id
