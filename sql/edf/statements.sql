-- One row per version of a statement, with the ratios as columns named 'edf:...'. Paper: 3, table 2.
-- With ratios of the user's own, any of them makes it a bank's. The default ratios can be had for any company, so the
-- entity must also look like a bank: by its kind, by what only banks report, or as nothing says that it is not one.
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
    benchmark_value,
    has_ratio,
    coalesce(total_liabilities, total_assets - equity) as liabilities,
    case
        when $has_own_ratios then has_ratio
        when not has_ratio and equity is null then false
        when deposits > 0 or gross_loans > 0 then true
        when kind is null then sector is null and category is null
        else regexp_matches(kind, 'bank', 'i') and not regexp_matches(kind, 'non.?bank', 'i')
    end as is_of_a_bank
from statement_ratios
