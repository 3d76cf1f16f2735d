-- One row per month and scored entity: its row of pd_summary by the method that comes first.
-- Methods with a PD come first, and of those the ones for which the entity is at risk. Then `precedence` decides, but
-- a method that rates borrowers prevails where its PD is higher and the customer is late.
-- materialized: view
with ranked as (
    select
        pd_summary.*,  -- noqa: AM04
        methods.rates_borrowers and pd_summary.days_past_due > $arrears_prevail_days as sees_arrears,
        row_number() over (
            partition by pd_summary.month, pd_summary.entity_id
            order by
                pd_summary.calibrated_pd is null,
                not pd_summary.at_risk,
                list_position($precedence::varchar[], method) nulls last,
                method
        ) as place
    from pd_summary
    inner join methods using (method)
)

select * from ranked  -- noqa: AM04
qualify row_number() over (
    partition by month, entity_id order by if(place = 1 or sees_arrears, calibrated_pd, null) desc nulls last, place asc
) = 1
