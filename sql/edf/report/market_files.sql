select distinct source_file
from input.market
where date between $month and $month_end
order by source_file
