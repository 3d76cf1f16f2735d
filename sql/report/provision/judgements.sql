-- One row per overlay, assessment and stage override in force, the largest first.
select
    kind,
    subject,
    amount,
    added,
    facilities,
    stage,
    reason,
    author,
    approved_by,
    until_date
from ecl_judgements
where month = $month
order by abs(added) desc nulls last, kind asc, subject asc
