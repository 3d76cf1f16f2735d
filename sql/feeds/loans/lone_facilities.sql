-- One row per facility and side that the other side does not know, with the one there that it most likely is.
-- The sides are the list `facilities`, the book (tapes and payments), and each other feed that names facilities.
-- Ids are alike if they differ only in case, punctuation or leading zeros, as 007 and 7 do.
with book as (
    select distinct
        entity_id,
        facility_id
    from input.first_rows
    where feed in ('payments', 'delinquency', 'exposures')
),

listed as (
    select
        entity_id,
        facility_id,
        min(start_date) as start_date,
        max(least(closed_date, maturity_date)) as end_date
    from input.facility_versions
    group by entity_id, facility_id
    union all by name
    select
        facilities.entity_id,
        facilities.facility_id
    from input.facilities as facilities
    anti join input.facility_versions using (entity_id, facility_id)
    where facilities.valid_from is null
),

lone as (
    select
        'facilities' as side,
        entity_id,
        facility_id,
        -- A loan that has ended before the data, or has only just begun, is not expected in the book.
        coalesce(listed.start_date <= $expected_by, true) and coalesce(listed.end_date >= $first_date, true)
            as is_expected
    from listed
    anti join book using (entity_id, facility_id)
    union all
    select
        'book' as side,
        entity_id,
        facility_id,
        exists(select 1 from input.facilities) as is_expected
    from book
    anti join listed using (entity_id, facility_id)
    union all
    select
        first_rows.feed as side,
        entity_id,
        facility_id,
        true as is_expected
    from input.first_rows as first_rows
    anti join book using (entity_id, facility_id)
    anti join listed using (entity_id, facility_id)
    where facility_id is not null and first_rows.feed not in ('payments', 'delinquency', 'exposures', 'facilities')
),

candidates as (
    select
        side,
        entity_id,
        facility_id
    from lone
    where side in ('facilities', 'book')
    union all
    select
        'any' as side,
        entity_id,
        facility_id
    from book
    where exists (
        select 1 from lone
        where lone.side not in ('facilities', 'book')
    )
),

alike as (
    select
        *,
        bare_id(facility_id) as bare_facility,
        -- Where many customers have a loan of this id, only the same customer's is a match.
        if(count(*) over (partition by side, bare_facility) = 1, '', bare_id(entity_id)) as bare_entity
    from candidates
),

matches as (
    select
        lone.side,
        lone.entity_id,
        lone.facility_id,
        min(alike.facility_id || ' of ' || alike.entity_id) as likely_match
    from lone
    cross join unnest(['', bare_id(lone.entity_id)]) as wanted (bare_entity)
    inner join alike
        on
            bare_id(lone.facility_id) = alike.bare_facility
            and wanted.bare_entity = alike.bare_entity
            and case lone.side when 'facilities' then 'book' when 'book' then 'facilities' else 'any' end = alike.side
    group by all
)

select
    side,
    entity_id,
    facility_id,
    facility_id || ' of ' || entity_id || coalesce(': is it ' || matches.likely_match || '?', '') as detail
from lone
left join matches using (side, entity_id, facility_id)
where lone.is_expected or matches.likely_match is not null
