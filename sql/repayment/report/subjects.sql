-- One row per month and debtor or portfolio that the method can explain.
select
    month,
    entity_id as id
from debtor_classes
union all
select
    month,
    portfolio_id as id
from e_mu
union all
select
    month,
    portfolio_id as id
from class_losses
