select
    count(expected_loss) as exposures,
    sum(ead) filter (expected_loss is not null) as exposure_at_default,
    sum(expected_loss) as expected_loss,
    sum(risk_weighted_assets) as risk_weighted_assets,
    sum(capital) as capital
from expected_loss
where month = $month
