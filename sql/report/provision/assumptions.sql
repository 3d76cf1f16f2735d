-- One row: how many facilities rest on each assumption.
select
    count(lgd_basis) as facilities,
    count(*) filter (lgd_basis = 'assumption') as assumed_lgd,
    count(*) filter (is_life_assumed and stage < 3) as assumed_life,
    count(*) filter (interest_rate = 0 and stage < 3) as without_rate,
    count(*) filter (reference_basis = 'first known state') as older_than_data,
    count(note) as unrated_guarantor
from ecl
where month = $month
