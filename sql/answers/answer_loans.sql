-- One row per month and open facility: the ledger's status, beside the PD, the stage and the provision.
with months as (
    select
        month,
        max(status) as month_status
    from audit.months
    group by month
)

select
    loans.month,
    loans.entity_id,
    loans.facility_id,
    loans.balance,
    loans.days_past_due,
    losses.stage,
    losses.ecl,
    obligors.pd,
    obligors.grade,
    losses.stage_reason,
    losses.lgd,
    losses.ead,
    losses.ecl_12m,
    losses.model_ecl,
    losses.reference_pd,
    losses.collateral_value,
    losses.lgd_basis,
    losses.reason,
    entities.name,
    loans.facility_type,
    loans.in_default,
    loans.arrears,
    loans.start_date,
    loans.maturity_date,
    loans.interest_rate,
    loans.status_date,
    basel.capital,
    months.month_status
from main.facility_status as loans
left join main.ecl as losses
    on loans.month = losses.month and loans.entity_id = losses.entity_id and loans.facility_id = losses.facility_id
left join main.expected_loss as basel
    on loans.month = basel.month and loans.entity_id = basel.entity_id and loans.facility_id = basel.facility_id
left join main.obligor_pd as obligors on loans.month = obligors.month and loans.entity_id = obligors.entity_id
left join input.entity_versions as entities
    on loans.entity_id = entities.entity_id and loans.month between entities.holds_from and entities.holds_until
left join months on loans.month = months.month
