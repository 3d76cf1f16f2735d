select
    generate_subscripts($indicators::varchar[], 1) as place,
    unnest($indicators::varchar[]) as indicator
