-- One row per row of payments that a later file would replace if it were a full extract, and that still counts.
-- `candidates` holds the instalments that have several rows, and `shared` the keys that several files have.
with restated as (
    select * from shared
    where not is_last
),

kept as (
    select candidates.*
    from candidates
    anti join restated using (source_file, entity_id, facility_id, due_date, paid_date)
),

-- The later file shows the instalment as unpaid, or as paid to date so that the two exceed it.
outdated_receipts as (
    select distinct
        earlier.source_file,
        earlier.source_line,
        format('{}, due on {}: see {}', earlier.facility_id, earlier.due_date, later.source_file) as detail
    from kept as earlier
    inner join candidates as later using (entity_id, facility_id, due_date)
    where
        earlier.file_number < later.file_number
        and earlier.paid_date is not null
        and least(earlier.amount_due, later.amount_due) >= 0
        and (
            (
                later.paid_date is null
                and coalesce(later.amount_paid, 0) = 0
                and earlier.amount_paid >= earlier.amount_due
            )
            or (
                later.amount_paid >= earlier.amount_paid
                and later.amount_paid <= later.amount_due
                and earlier.amount_paid + later.amount_paid > 1.001 * later.amount_due
            )
        )
),

-- A file that repeats a facility's paid instalment is cumulative for it.
repeats as (
    select
        entity_id,
        facility_id,
        max(file_number) as file_number,
        arg_max(source_file, file_number) as later_file,
        arg_min(due_date, row(-file_number, due_date)) as first_due_date
    from shared
    where is_last and paid_date is not null
    group by entity_id, facility_id
),

-- Such a file no longer lists an unpaid instalment.
dropped_instalments as (
    select
        earlier.source_file,
        earlier.source_line,
        format('{}, due on {}: not in {}', earlier.facility_id, earlier.due_date, repeats.later_file) as detail
    from everything as earlier
    inner join repeats using (entity_id, facility_id)
    anti join candidates using (entity_id, facility_id, due_date)
    where
        earlier.paid_date is null
        and earlier.file_number < repeats.file_number
        and earlier.due_date > repeats.first_due_date
)

select * from outdated_receipts
union all
select * from dropped_instalments
