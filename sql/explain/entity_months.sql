select month from pd_summary
where entity_id = $entity
union
select month from debtor_classes
where entity_id = $entity
union
select month from e_mu
where portfolio_id = $entity
union
select month from class_losses
where portfolio_id = $entity
order by month
