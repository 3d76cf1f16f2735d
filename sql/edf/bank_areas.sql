select area from banks
order by bank
