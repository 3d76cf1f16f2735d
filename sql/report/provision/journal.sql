-- One row per posting.
select
    posting,
    description,
    account,
    debit,
    credit
from journal
where month = $month
order by posting
