-- From here on `split_entries` stands for these rows.
delete from ledger
using split_instalments
where ledger.facility = split_instalments.facility and ledger.due_date = split_instalments.due_date
