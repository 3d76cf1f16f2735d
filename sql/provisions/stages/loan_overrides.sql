-- One row per month, open facility and kind, 'stage' or 'ecl', whose latest override holds on the month's last day.
-- An override that names no facility is for all of the obligor's.
with given as (
    select
        *,
        unnest([if(stage is null, null, 'stage'), if(ecl is null, null, 'ecl')]) as kind
    from input.overrides
),

latest as (
    select
        loans.month,
        loans.entity_id,
        loans.facility_id,
        given.kind,
        given.stage,
        given.ecl,
        given.reason,
        given.author,
        given.approved_by,
        coalesce(given.until_date, (given.from_date + to_months($override_months))::date - 1) as until_date
    from given
    inner join open_loans as loans on given.entity_id = loans.entity_id and given.from_date <= last_day(loans.month)
    where given.kind is not null and coalesce(given.facility_id = loans.facility_id, true)
    qualify row_number() over (
        partition by loans.month, loans.entity_id, loans.facility_id, given.kind
        order by given.from_date desc, given.facility_id asc nulls last
    ) = 1
)

select * from latest
where until_date >= last_day(month)
