-- A model's table repeated under each month that uses the model, so that a month stands alone.
select
    month_models.month,
    month_models.model_id,
    model_rows.* exclude (refit)  -- noqa: AM04, RF02
from month_models
inner join model_rows on month_models.refit = model_rows.refit
