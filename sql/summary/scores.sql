-- One row per month, method and entity: the method's PD, and whether the entity is in default.
-- materialized: view
select
    method_pds.*,  -- noqa: AM04
    coalesce(
        for_ever.month <= method_pds.month or (method_pds.rates_borrowers and this_month.month is not null), false
    ) as in_default
from method_pds
left join default_months as for_ever on method_pds.entity_id = for_ever.entity_id and for_ever.is_for_every_method
left join default_months as this_month
    on
        method_pds.entity_id = this_month.entity_id
        and method_pds.month = this_month.month
        and not this_month.is_for_every_method
