-- One row per firm in scope that has defaulted, with the kind and the country that it had when it first did.
select
    firms.entity_id,
    firms.default_date,
    spells.country,
    coalesce(arg_max(used.kind, (used.from_month, used.statement_id)), spells.usual_kind) as kind
from firms
inner join firm_spells as spells
    on firms.entity_id = spells.entity_id and firms.default_date between spells.holds_from and spells.holds_until
left join firm_statements as used on firms.entity_id = used.entity_id and firms.default_date >= used.from_month
where firms.first_month <= firms.default_date
group by firms.entity_id, firms.default_date, spells.country, spells.usual_kind
