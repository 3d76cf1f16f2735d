select
    count(*) filter (metric = 'defaults') as cohorts,
    count(*) filter (traffic_light = 'red') as red_lights,
    count(*) filter (traffic_light = 'amber') as amber_lights,
    count(*) filter (traffic_light = 'green') as green_lights
from backtest
where month = $month
