-- The statements with `in_scope`: whether one brings its entity into scope where `kinds` is not set. With ratios of the
-- user's own, any of them does. The default ratios can be had for any company, so the entity must also look like a
-- bank: by its kind, by what only banks report, or because nothing says that it is something else.
select
    statement_id,
    entity_id,
    statement_date,
    known_date,
    superseded_date,
    latest_from,
    latest_until,
    total_assets,
    columns('^edf:'),
    case
        when $own_ratios::boolean then nullif(has_ratio, false)
        when not has_ratio and equity is null then null
        when deposits > 0 or gross_loans > 0 then true
        when kind is null then nullif(sector is null and category is null, false)
        else nullif(regexp_matches(kind, 'bank', 'i') and not regexp_matches(kind, 'non.?bank', 'i'), false)
    end as in_scope,
    has_ratio
from statements_with_ratios
