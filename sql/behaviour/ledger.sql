-- The payments feed on whole-number keys.
select
    variants.facility,
    variants.variant,
    payments.due_date,
    payments.paid_date,
    payments.amount_due,
    case when payments.paid_date is null then 0 else coalesce(payments.amount_paid, 0) end as received,
    payments.amount_outstanding
from input.payments as payments
inner join variants
    on
        payments.entity_id = variants.entity_id
        and payments.facility_id = variants.facility_id
        and payments.facility_type is not distinct from variants.facility_type
        and payments.funded is not distinct from variants.funded
where payments.due_date <= $last_day
