-- One row per month and overlay whose latest row holds on the month's last day.
with latest as (
    select
        months.month,
        overlays.overlay_id,
        overlays.amount,
        overlays.facility_type,
        overlays.stage,
        overlays.reason,
        overlays.author,
        overlays.approved_by,
        coalesce(overlays.until_date, (overlays.from_date + to_months($override_months))::date - 1) as until_date
    from input.overlays as overlays
    inner join months on overlays.from_date <= months.month_end
    qualify overlays.from_date = max(overlays.from_date) over (partition by months.month, overlays.overlay_id)
)

select * from latest
where until_date >= last_day(month)
