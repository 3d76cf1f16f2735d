-- One row: the day from which a lack of defaults can be believed. Until a bank has one, the file may be missing.
select if($trust_no_defaults, date '1000-01-01', coalesce(min(default_date), date '9999-12-31')) as believed_from
from banks
where first_month <= default_date
