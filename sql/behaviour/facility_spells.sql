-- A facility's latest known type and funding, for the months from_month <= month < until_month. Its first
-- `spell` has the facility's number, and any later one a number that no facility has.
with changing as (
    select
        variant,
        facility,
        facility_type,
        funded
    from variants
    where varies
),

sightings as (
    select
        entries.variant,
        entries.known_month,
        entries.stamp
    from entries
    semi join changing on entries.variant = changing.variant
    union all
    select
        statuses.variant,
        statuses.month_no as known_month,
        row_stamp(statuses.month_no, statuses.day_of_month, 8589934592) as stamp
    from statuses
    semi join changing on statuses.variant = changing.variant
),

monthly as (
    select
        changing.facility,
        sightings.known_month,
        arg_max(changing.facility_type, sightings.stamp) as facility_type,
        arg_max(changing.funded, sightings.stamp) as funded
    from sightings
    inner join changing on sightings.variant = changing.variant
    group by changing.facility, sightings.known_month
),

carried as (
    select
        facility,
        known_month,
        last_value(facility_type ignore nulls) over so_far as facility_type,
        coalesce(last_value(funded ignore nulls) over so_far, true) as funded
    from monthly
    window so_far as (partition by facility order by known_month)
),

changes as (
    select
        facility,
        facility_type,
        funded,
        case when row_number() over so_far = 1 then 0 else known_month end as from_month
    from carried
    window so_far as (partition by facility order by known_month)
    qualify
        facility_type is distinct from lag(facility_type) over so_far
        or funded is distinct from lag(funded) over so_far
),

spells as (
    select
        facility,
        facility_type,
        funded,
        from_month,
        lead(from_month, 1, 999999) over (partition by facility order by from_month) as until_month,
        case
            when from_month = 0 then facility else (select max(variants.variant) from variants) + row_number() over ()
        end::integer as spell
    from changes
    union all
    select
        facility,
        facility_type,
        coalesce(funded, true) as funded,
        0 as from_month,
        999999 as until_month,
        facility as spell
    from variants
    where not varies
)

select
    spells.spell,
    spells.facility,
    variants.customer,
    variants.entity_id,
    variants.facility_id,
    spells.facility_type,
    spells.funded,
    spells.from_month,
    spells.until_month,
    -- `all` is taken: it names the consolidated grid.
    case
        when spells.facility_type = 'all' then 'all (facility type)' else coalesce(spells.facility_type, 'unspecified')
    end as grid
from spells
inner join variants on spells.facility = variants.variant
order by spells.facility
