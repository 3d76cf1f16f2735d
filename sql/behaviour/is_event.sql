-- A credit event is an update more severe than the latest earlier one, and no milder than event_rank.
create or replace macro is_event(previous_rank, update_rank, event_rank) as
coalesce(update_rank < previous_rank and update_rank <= event_rank, false)
