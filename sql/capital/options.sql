select
    $lgd::double as lgd,
    $maturity_years::double as maturity_years,
    $conversion_factor::double as conversion_factor,
    $capital_ratio::double as capital_ratio,
    list_transform($retail_kinds::varchar[], lambda kind: lower(kind)) as retail_kinds
