-- See rules.rank_list.
select
    (generate_subscripts($ranks::smallint[], 1) - 1)::integer as place,
    unnest($ranks::smallint[]) as update_rank
