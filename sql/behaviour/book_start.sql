-- One row, with the first month in which a customer in scope had a facility; NULL if none has had one yet.
select min(first_month) as month
from borrowers
