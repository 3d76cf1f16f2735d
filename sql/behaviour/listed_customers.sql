-- One row per version of a listed entity that is in the method's scope and holds in the months in hand.
select
    entity_id,
    holds_from,
    holds_until,
    folded(kind) as kind
from input.entity_versions
where
    holds_from <= $last_day and holds_until >= $first_month
    and ($lower_kinds::varchar[] is null or list_contains($lower_kinds::varchar[], folded(kind)))
