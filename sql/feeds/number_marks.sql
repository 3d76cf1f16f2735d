-- What a column's spellings say of its decimal mark.
with told as (
    select
        translate(text, '，．', ',.') as text,
        with_point is not null and with_comma is null as only_point,
        with_comma is not null and with_point is null as only_comma,
        with_point <> with_comma as is_unclear
    from number_readings
)

select
    count(*) filter (where only_point) as point_spellings,
    count(*) filter (where only_comma) as comma_spellings,
    bool_or(only_point and contains(text, '.')) as point_is_decimal,
    bool_or(only_point and contains(text, ',')) as comma_is_thousands,
    bool_or(only_comma and contains(text, '.')) as point_is_thousands,
    bool_or(only_comma and contains(text, ',')) as comma_is_decimal,
    arg_min(text, row(not contains(text, ','), text)) filter (where is_unclear) as unclear
from told
