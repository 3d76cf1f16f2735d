-- One row per row of `facility_sources`, with its terms and the dates of its rows so far.
-- A feed's word holds until a feed says otherwise, or until `facilities` has a newer row.
-- materialized: view
-- noqa: disable=RF01,RF02,RF03
select
    *,  -- noqa: AM04
    coalesce(terms.holds_from > opening.month, false) as has_new_terms,
    coalesce(terms.start_date, opening.start_date, news.first_date) as start_date,
    coalesce(
        news.facility_type, if(has_new_terms, terms.facility_type, null), opening.facility_type, terms.facility_type
    ) as facility_type,
    coalesce(news.funded, if(has_new_terms, terms.funded, null), opening.funded, terms.funded, true) as funded,
    coalesce(news."limit", if(has_new_terms, terms."limit", null), opening."limit", terms."limit") as credit_limit,
    -- A tape's status counts in the first of the rows that repeat it.
    greatest(
        news.restructured_date, if(opening.tape_event = 'restructured', null, news.tape_restructured_date)
    ) as new_restructuring_date,
    coalesce(new_restructuring_date, opening.restructured_date) as restructured_date,
    coalesce(news.extract_date, opening.extract_date) as extract_date,
    greatest(news.due_date, opening.last_due_date) as last_due_date,
    greatest(news.due_date, news.paid_date, if(news.has_started, terms.start_date, null), opening.last_row_date)
        as last_row_date,
    -- The gap between due dates, in months.
    greatest(opening.longest_gap, nullif(date_diff('month', opening.last_due_date, news.due_date), 0)) as longest_gap
from facility_sources
