-- One row per version of a statement and span of `firm_spells` in which it is used, from from_month to before
-- until_month, with the kind of firm whose model scores it then. The kind is NULL if neither model fits.
-- A declared kind decides. Else the columns do: a company may hold some deposits, but it is not funded by them.
-- What is named in `kinds`, or has ratios of the user's own, and is no company, goes with the banks.
with told as (
    select
        statement_id,
        entity_id,
        latest_from,
        date_trunc('month', known_date)::date as from_month,
        greatest(latest_until, (from_month + interval 1 month)::date) as until_month,
        case
            when gross_loans > 0 or deposits > total_assets / 4 then 'bank'
            when coalesce(sales, cost_of_sales, ebit, ebitda, current_assets, current_liabilities, inventory) notnull
                then 'company'
            when deposits > 0 then 'bank'
        end as by_columns
    from full_statements
),

decided as (
    select
        told.statement_id,
        told.entity_id,
        spells.area,
        spells.country,
        spells.listed_kind,
        spells.is_in_scope,
        told.latest_from is not null as is_ever_latest,
        greatest(told.from_month, spells.holds_from) as from_month,
        least(told.until_month, spells.holds_until + 1) as until_month,
        coalesce(if(spells.declared_kind is null, told.by_columns, null), spells.usual_kind) as plain_kind,
        coalesce(plain_kind, if($has_own_ratios, 'bank', null)) as kind,
        case
            when spells.declared_kind is null and told.by_columns is not null then 'columns'
            when spells.listed_kind is not null and spells.usual_kind is not null then 'declared'
            when kind is not null then 'assumed'
        end as kind_source
    from told
    inner join firm_spells as spells
        on
            told.entity_id = spells.entity_id
            and told.from_month <= spells.holds_until
            and told.until_month > spells.holds_from
)

select
    * exclude (plain_kind),
    plain_kind is null as needs_own_ratio,
    row_number() over (partition by statement_id, kind, is_in_scope order by from_month) = 1 as is_first
from decided
