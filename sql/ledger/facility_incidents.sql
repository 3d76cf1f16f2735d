-- One row per facility with a write-off, the undoing of one, or a covenant breach in the month.
-- empty without: month_events
-- noqa: disable=RF01,RF02,RF03
select
    $month as month,
    entity_id,
    facility_id,
    has_write_off,
    news.has_breach is true as has_breach,
    balance_before_write_off,
    written_off * rate as written_off,
    -- The paper on repayment counts only instalments that have fallen due.
    rate * greatest(
        if(news.writes_off_all, greatest(unpaid - written_off_before, news.write_off_amount), written_off), 0
    ) as repayments_written_off
from facility_outcomes
where has_write_off or written_off < 0 or news.has_breach
