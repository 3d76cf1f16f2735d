select key_hash
from ledger_rows
group by key_hash
having count(*) > 1
