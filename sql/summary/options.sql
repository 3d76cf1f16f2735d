select $edf_mode::varchar as edf_mode
