-- One row per kind of firm and area, which is a pair of country and region. Each has a credit cycle.
with kinds as (
    select kind from kind_starts
    union
    select kind from edf_distances
)

select distinct
    kinds.kind,
    firm_spells.area,
    firm_spells.country,
    firm_spells.region
from firm_spells
cross join kinds
