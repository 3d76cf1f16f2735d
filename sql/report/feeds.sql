select
    feed,
    count(*) as files,
    sum(rows_read) as read,
    sum(rows_loaded) as loaded,
    sum(rows_rejected) as rejected,
    sum(rows_skipped) as skipped,
    sum(rows_duplicate) as duplicate
from audit.files
group by feed
order by feed
