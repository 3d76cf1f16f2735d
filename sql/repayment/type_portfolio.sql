create or replace macro type_portfolio(facility_type) as
if(facility_type = 'all', 'all (facility type)', coalesce(facility_type, 'unspecified'))
