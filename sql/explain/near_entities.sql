-- The ids, and the names, that are spelt most like the one asked for or that contain it.
with ids as (
    select entity_id as id from input.entities
    union
    select entity_id as id from input.statements
    union
    select id from subjects
),

compared as (
    select
        ids.id,
        entities.name,
        greatest(
            jaro_winkler_similarity(lower(ids.id), lower($entity)),
            jaro_winkler_similarity(lower(entities.name), lower($entity)),
            if(ltrim(ids.id, '0') = ltrim($entity, '0'), 0.99, 0),
            if(contains(lower(concat(ids.id, ' ', entities.name)), lower($entity)), 0.9, 0)
        ) as likeness
    from ids
    left join entities_in($month) as entities on ids.id = entities.entity_id
)

select
    id,
    name
from compared
where likeness >= 0.75
order by id = $entity desc, likeness desc, id asc
limit 5
