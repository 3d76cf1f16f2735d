-- One row: the month's EDFs from the statements alone. A month that was closed before there were kinds has only banks.
with scored as (
    select
        coalesce(kind, 'bank') = 'bank' as is_bank,
        edf_1y
    from edf
    where month = $month and mode = 'fso'
)

select
    nullif(count(edf_1y) filter (where is_bank), 0) as banks_scored,
    avg(edf_1y) filter (where is_bank) as mean_bank_edf,
    nullif(count(edf_1y) filter (where not is_bank), 0) as companies_scored,
    avg(edf_1y) filter (where not is_bank) as mean_company_edf,
    median(edf_1y) as median_edf,
    round(sum(edf_1y), 1) as defaults_expected_in_a_year
from scored
