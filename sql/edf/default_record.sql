-- One row per kind of firm, with its first month and the day from which a lack of defaults can be believed. Until a
-- firm of the kind has one, the file may be missing.
select
    kind_starts.kind,
    kind_starts.first_month,
    if($trust_no_defaults, date '1000-01-01', coalesce(min(failures.default_date), date '9999-12-31')) as believed_from
from kind_starts
left join firm_failures as failures on kind_starts.kind = failures.kind
group by kind_starts.kind, kind_starts.first_month
