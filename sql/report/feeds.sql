-- One row per feed that has files.
select
    feed,
    feeds.last_date,
    count(*) as files,
    sum(files.rows_loaded) as loaded,
    sum(files.rows_rejected) as rejected,
    sum(files.rows_skipped) as skipped,
    sum(files.rows_duplicate) as duplicate
from audit.files as files
left join audit.feeds as feeds using (feed)
group by feed, feeds.last_date
order by feed
