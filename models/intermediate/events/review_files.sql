-- Read at query time, so a review shows at once and no load can lose one.
with files as (
    select
        filename,
        content
    -- The pattern would find nothing in a folder that can't be read, so `connect` looks first.
    from
        read_blob(coalesce(
            error(getvariable('unreadable_reviews')), store.root() || '/user/reviews/*.json'
        ))
    union all
    -- Unless `root` is set, the folder is that of the database that the client opened first.
    select
        store.refuse_other_folder()::varchar as filename,
        store.refuse_other_folder()::blob as content
    from duckdb_tables()
    where getvariable('root') is null and comment = store.stamp()
    having min(database_oid) > (
        select min(opened.database_oid) from duckdb_databases() as opened
        where not opened.internal
    )
),

texts as (
    select
        parse_filename(filename, true) as review_id,
        try_cast(try(decode(content)) as json) as fields
    from files
)

select
    review_id,
    fields ->> 'event_id' as reviewed_event_id,
    fields ->> 'method' as method,
    fields ->> 'station' as station,
    fields ->> 'other_station' as other_station,
    fields ->> 'satellite' as satellite,
    try_cast(fields ->> 'sign' as integer) as sign,
    try_cast(fields ->> 'start_time' as timestamp) as start_time,
    try_cast(fields ->> 'end_time' as timestamp) as end_time,
    fields ->> 'verdict' as verdict,
    fields ->> 'note' as note,
    fields ->> 'reviewer' as reviewer,
    try_cast(fields ->> 'reviewed_at' as timestamp) as reviewed_at,
    json_extract_string(fields, '$.replaces[*]') as replaces
from texts
