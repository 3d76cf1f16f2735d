-- One row per month and open facility, with the first cause that it has to be outside stage 1. IFRS 9, 5.5.3 to 5.5.11.
-- Today's PD is set against what today's model says of the loan as it was, so that a refit is no cause.
with compared as (
    select
        loans.*,  -- noqa: AM04
        histories.unmoved_pd as last_model_pd,
        coalesce(listed.origination_pd, histories.first_pd) as origination_pd,
        coalesce(
            listed.origination_pd,
            if(histories.was_overridden, histories.first_pd, null),
            if(loans.pd_method = 'behaviour', reference_pds.pd, null),
            histories.rated_reference,
            reference_pds.pd,
            histories.first_pd
        ) as reference_pd,
        case
            when listed.origination_pd is not null then 'origination_pd'
            when histories.was_overridden then 'override'
            when histories.is_older then 'first known state'
            when histories.first_pd is not null then 'as granted'
        end as reference_basis,
        listed.currency,
        warning_events.warning
    from open_loans as loans
    inner join loan_histories as histories using (month, entity_id, facility_id)
    left join warning_events using (month, entity_id, facility_id)
    left join reference_pds
        on
            loans.month = reference_pds.month
            and histories.profile_month = reference_pds.profile_month
            and histories.first_profile = reference_pds.profile_id
    left join listed_extras as listed
        on
            loans.entity_id = listed.entity_id
            and loans.facility_id = listed.facility_id
            and loans.month between listed.holds_from and listed.holds_until
)

select
    * exclude (rated_method, rated_pd, rated_class, previous_model_pd, start_date, status_date, warning),  -- noqa: AM04
    case
        when in_default then 'in default'
        when days_past_due > $stage_2_days then 'over ' || $stage_2_days || ' days past due'
        when is_restructured then 'restructured'
        when warning is not null then warning
        when round(pd - $pd_multiple * reference_pd, 12) >= 0 and round(pd - reference_pd - $pd_rise, 12) >= 0
            then 'PD has risen since the facility opened'
    end as cause
from compared
