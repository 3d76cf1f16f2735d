-- The facilities whose currency is not the most common one.
with listed as (
    select
        source_file,
        source_line,
        upper(trim(currency)) as detail
    from input.facilities
    where currency is not null
)

select * from listed
where detail != (select mode(usual.detail) from listed as usual)
