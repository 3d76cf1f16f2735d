-- One row per customer with spare money in the month, or a replay.
-- empty without: entries
select entity_id from instalment_totals
where shortfall < 0
union distinct
select entity_id from replays
where month = $month
