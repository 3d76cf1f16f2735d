select
    customer_scope.month,
    customer_scope.entity_id,
    scores.scorecard,
    scores.statement_date,
    scores.score,
    band_totals.score_band,
    band_totals.pd_by_count,
    band_totals.pd_by_exposure,
    band_totals.pd_one_year,
    customer_scope.days_late,
    band_totals.reason
from customer_scope
left join scores on customer_scope.customer = scores.customer and customer_scope.month_no = scores.month_no
inner join band_totals on customer_scope.month_no = band_totals.month_no and coalesce(scores.cell, 0) = band_totals.cell
