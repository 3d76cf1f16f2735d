-- The valuations whose index is no series of the economy.
select
    source_file,
    source_line,
    index as detail
from input.collateral
where index is not null and lower(trim(index)) not in (select lower(trim(economy.series)) from input.economy as economy)
