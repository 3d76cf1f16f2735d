-- A model's table repeated under each month that uses the model, so that a month stands alone.
select  -- noqa: AM04
    month_models.month,
    month_models.model_id,
    model_rows.* exclude (refit)
from month_models
inner join model_rows on month_models.refit = model_rows.refit
