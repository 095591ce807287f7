with inputs as (
    select
        *,
        if(member = '', path, path || '!' || member) as full_path,
        pieces || products as contents,
        nullif(split_part(recipe, ':', 2), '') as systems_read
    from {{ ref('stg_inputs') }}
),

parts as (
    select
        serial,
        len(pieces) as siblings,
        unnest(pieces) as piece
    from inputs
),

stored as (
    select piece as content from {{ ref('stg_pieces') }}
    union all
    select product as content from {{ ref('stg_products') }}
),

brought as (
    select
        serial,
        unnest(contents) as content
    from inputs
),

-- `check --repair` sets aside what it can't find or save.
lost as (
    select distinct brought.serial
    from brought
    anti join stored on brought.content = stored.content
),

fates as (
    select
        parts.serial,
        bool_or(fate.held) as held,
        bool_or(fate.held_for = 'receiver') as has_rival_receiver,
        not bool_or(fate.counts or fate.held) as covered,
        bool_and(fate.lacks_signals) and bool_or(fate.counts) as lacks_signals,
        string_agg(distinct fate.day::varchar, ', ' order by fate.day::varchar)
        filter (where fate.waits) as waiting_days,
        array_to_string(
            list_sort(list_distinct(flatten(list(fate.systems_without_orbit)))), ', '
        ) as systems_without_orbit,
        min(fate.failure) as failure,
        arg_min(fate.day || ': ' || fate.withheld, fate.day) as withheld,
        min(fate.true_day) as true_day,
        min(fate.note) as note
    from parts
    inner join {{ ref('piece_statuses') }} as fate on parts.piece = fate.piece
    -- Many daily files end with the next day's first epoch, which is not worth a warning.
    where fate.epochs > 1 or parts.siblings = 1 or fate.held
    group by parts.serial
),

judged as (
    select
        inputs.*,
        fates.* exclude (serial),
        lost.serial is not null as is_lost,
        if(
            len(inputs.contents) > 0 and row_number() over same_content > 1,
            first_value(inputs.full_path) over same_content,
            null
        ) as original,
        last_value(inputs.version) over same_path as latest_version
    from inputs
    left join fates on inputs.serial = fates.serial
    left join lost on inputs.serial = lost.serial
    window
        same_content as (partition by inputs.contents, inputs.replaced_by order by inputs.serial),
        same_path as (
            partition by inputs.path order by inputs.serial
            rows between unbounded preceding and unbounded following
        )
)

select
    serial,
    path as file,
    full_path as path,
    sha256,
    kind,
    station,
    loaded_at,
    version,
    replaced_by,
    version = latest_version as is_latest,
    case
        when outcome in ('refused', 'foreign') then outcome
        when replaced_by is not null then 'replaced'
        when is_lost then 'partial'
        when outcome = 'read' and (original is not null or covered) then 'duplicate'
        when outcome = 'partial' or coalesce(failure, withheld) is not null then 'partial'
        when held or waiting_days is not null then 'waiting'
        else 'loaded'
    end as status,
    case
        when replaced_by is not null then 'replaced'
        when is_lost then 'lost'
        when original is not null then 'copy'
        when covered then 'covered'
        when has_rival_receiver then 'other_receiver'
        when held then 'other_site'
        when failure is not null then 'failed'
        when withheld is not null then 'withheld'
        when waiting_days is not null and true_day is not null then 'rollover'
        when waiting_days is not null then 'no_orbit'
        when lacks_signals then 'no_signals'
        when systems_without_orbit != '' then 'few_orbits'
    end as cause,
    original,
    failure,
    withheld,
    waiting_days,
    true_day,
    systems_without_orbit,
    systems_read,
    len(pieces) > 0 and replaced_by is null and not list_has_all(
        split(systems_read, ''),
        (select split(setup.systems, '') from {{ ref('stg_setup') }} as setup)
    ) as lacks_systems,
    if(outcome = 'partial', reason, null) as damage,
    if(outcome = 'partial', null, reason) as remark,
    if(original is null and not covered and waiting_days is null, note, null) as note
from judged
