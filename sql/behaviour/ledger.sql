-- The payments feed on whole-number keys. Few facilities need rows from before `anchor_day`, and looking only for
-- those is much the quicker.
with needed as (
    select
        variants.facility,
        variants.variant,
        payments.due_date,
        payments.paid_date,
        payments.amount_due,
        payments.amount_paid,
        payments.amount_outstanding
    from input.payments as payments
    inner join variants
        on
            payments.entity_id = variants.entity_id
            and payments.facility_id = variants.facility_id
            and payments.facility_type is not distinct from variants.facility_type
            and payments.funded is not distinct from variants.funded
    where payments.due_date between $anchor_day and $last_day
    union all
    select
        variants.facility,
        variants.variant,
        payments.due_date,
        payments.paid_date,
        payments.amount_due,
        payments.amount_paid,
        payments.amount_outstanding
    from input.payments as payments
    inner join variants
        on
            payments.entity_id = variants.entity_id
            and payments.facility_id = variants.facility_id
            and payments.facility_type is not distinct from variants.facility_type
            and payments.funded is not distinct from variants.funded
    where
        payments.due_date < $anchor_day
        and variants.keep_from < $anchor_day
        and payments.due_date >= variants.keep_from
)

select
    facility,
    variant,
    due_date,
    paid_date,
    amount_due,
    case when paid_date is null then 0 else coalesce(amount_paid, 0) end as received,
    amount_outstanding
from needed
