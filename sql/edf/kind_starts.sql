-- One row per kind of firm that has a statement in scope, with the first month in which it has.
select
    kind,
    min(from_month) as first_month
from statement_kinds
where kind is not null and is_in_scope
group by kind
