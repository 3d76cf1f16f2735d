-- Each spelling as a number with a decimal point, and with a decimal comma; NULL where it cannot be read so.
with bare as (
    select
        cell,
        text,
        regexp_replace(
            regexp_replace(
                translate(text, '−–‒—△▲－’`０１２３４５６７８９，．＋（）％', '-------''''0123456789,.+()%'),
                '[\pZ\s]+',
                ' ',
                'g'
            ),
            ' ?(?:(?:US|[ACRS]|AU|CA|HK|NZ)?\p{Sc}|(?i:zł|kč|kr\.?|lei|грн\.?|руб\.?|лв\.?)|Ft|Fr\.|'
            || 'USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|RON|BGN|UAH|RUB|TRY|INR|BRL|MXN|ZAR|'
            || 'SGD|HKD|AED|SAR|NGN|KES|PKR|BDT|IDR|KZT|NAD) ?',
            ''
        ) as figure
    from spellings
),

parted as (
    select
        cell,
        text,
        figure,
        regexp_extract(
            figure,
            '^(\( ?|[-+] ?)?([\d.,](?:[\d.,'' ]*[\d.,])?)(?:[eE]([-+]?\d{1,3}))?( ?%)?( ?\)|-)?( ?%)?$',
            ['opening', 'digits', 'exponent', 'inner_percent', 'closing', 'outer_percent']
        ) as parts
    from bare
),

signed as (
    select
        cell,
        text,
        if(regexp_matches(figure, '%.*%'), null, struct_extract(parts, 'digits')) as digits,
        case concat_ws('|', trim(struct_extract(parts, 'opening')), trim(struct_extract(parts, 'closing')))
            when '|' then ''
            when '+|' then ''
            when '-|' then '-'
            when '|-' then '-'
            when '(|)' then '-'
        end as sign,
        -- A percentage shifts the exponent, so that 7.1% is exactly what 0.071 is.
        'e' || (
            coalesce(try_cast(struct_extract(parts, 'exponent') as integer), 0) - if(contains(figure, '%'), 2, 0)
        ) as exponent,
        struct_extract(parts, 'exponent') <> '' as is_scientific,
        -- A number cell of a workbook.
        regexp_full_match(text, '-?\d+\.\d+E\+00') as is_exact
    from parted
),

candidates as (
    select
        cell,
        text,
        is_exact,
        case
            when
                regexp_full_match(digits, '\d+\.?\d*|\.\d+')
                or (
                    regexp_full_match(digits, '[1-9]\d{0,2}(([, '']\d{3})+|(,\d\d)+,\d{3})(\.\d*)?')
                    and not is_scientific
                )
                then try_cast(sign || translate(digits, ', ''', '') || exponent as double)
        end as with_point,
        case
            when
                regexp_full_match(digits, '\d+,?\d*|,\d+')
                or (regexp_full_match(digits, '[1-9]\d{0,2}([. '']\d{3})+(,\d*)?') and not is_scientific)
                then try_cast(sign || translate(digits, ',. ''', '.') || exponent as double)
        end as with_comma
    from signed
)

select
    cell,
    text,
    case when isfinite(with_point) then with_point end as with_point,
    case when is_exact then with_point when isfinite(with_comma) then with_comma end as with_comma
from candidates
