-- One row per month and type of facility in the book, as types are compared. Those without a type have ''.
select distinct
    month,
    type_key as facility_type
from open_loans
