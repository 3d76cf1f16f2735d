-- One row per indicator, with its place in the settings.
select
    generate_subscripts($used_indicators::varchar[], 1) as place,
    unnest($used_indicators::varchar[]) as indicator
