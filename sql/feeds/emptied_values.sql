-- One row per statement that had a main figure which the last file for its key has as an empty cell.
with compared as (
    select
        joined.source_file,
        joined.source_line,
        joined.entity_id,
        case
            when earlier.total_assets is not null and joined.total_assets is null then 'total_assets'
            when earlier.equity is not null and joined.equity is null then 'equity'
            when earlier.net_income is not null and joined.net_income is null then 'net_income'
            when earlier.gross_loans is not null and joined.gross_loans is null then 'gross_loans'
            when earlier.operating_cash_flow is not null and joined.operating_cash_flow is null then 'cash flows'
        end as lost
    from joined
    inner join shared as earlier on joined.key_number = earlier.key_number
    where joined.is_last
)

select
    source_file,
    source_line,
    format('{} loses {}', entity_id, min(lost)) as detail
from compared
where lost is not null
group by source_file, source_line, entity_id
