select
    training.is_credit_event,
    element_values.value,
    lower(element_values.category) as category
from training
inner join element_values on training.customer = element_values.customer and training.month_no = element_values.month_no
order by training.place
