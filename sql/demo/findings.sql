with findings as (
    select
        1 as place,
        'segments' as method,
        format(
            '{} open banks ranked by cash flow, {} of them in class 4 (crisis)',
            count(*) filter (segment_class < 5), count(*) filter (segment_class = 4)
        ) as finding
    from segment_ranks
    where month = $month
    union all
    select
        2 as place,
        'behaviour' as method,
        format(
            '{} firms scored; a credit event hits {:.1f}% a month in the best band and {:.1f}% in the worst',
            count(score), 100 * arg_max(pd_by_count, score), 100 * arg_min(pd_by_count, score)
        ) as finding
    from customer_scores
    where month = $month
    union all
    select
        3 as place,
        'pca' as method,
        format(
            '{} brokers rated, from {} to {}', count(rating), arg_max(rating, score), arg_min(rating, score)
        ) as finding
    from pca_ratings
    where month = $month
    union all
    select
        4 as place,
        'repayment' as method,
        format('PrivatBank''s corporate loans have E_μ {:.4f}: {} risk', e_mu, risk_level) as finding
    from e_mu
    where month = $month and portfolio_id = 'privatbank-corporate'
    union all
    select
        5 as place,
        'edf' as method,
        format(
            '{} banks and companies have a one-year EDF; the median is {:.2f}% and the highest {:.1f}%',
            count(edf_1y), 100 * median(edf_1y), 100 * max(edf_1y)
        ) as finding
    from edf
    where month = $month and mode = 'fso'
    union all
    select
        6 as place,
        'provision' as method,
        format('{:,.0f} on {:,} facilities with an exposure of {:,.0f}', sum(ecl), count(*), sum(ead)) as finding
    from ecl
    where month = $month
)

select
    method,
    finding
from findings
order by place
