select
    $edf_mode::varchar as edf_mode,
    $default_days_late::integer as default_days_late
