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
    nullif(concat_ws(
        ' ',
        if(outcome = 'partial', reason, null),
        case
            when replaced_by is not null
                then
                    'Later content of this file counts instead. To take this one back, run '
                    || '`ionograd forget ' || replaced_by || '`.'
            when is_lost
                then
                    'Its stored copy was damaged or missing. Put that back and run '
                    || '`ionograd check --repair`, or load this file again, or forget it.'
            when original is not null then 'It holds the same data as ' || original || '.'
            when covered then 'Other files cover all its times, at least as fully.'
            when has_rival_receiver
                then
                    'Another receiver recorded at the same times under the code ' || station
                    || '. Load this file again with --stations, giving it a code of its own.'
            when held
                then
                    'It comes from another site than the other files of ' || station
                    || '. Load it again with --stations, giving it a code or a position.'
            when failure is not null
                then 'A day of it could not be solved (' || failure || '). Please report this.'
            when withheld is not null then withheld
            when waiting_days is not null and true_day is not null
                then
                    'No orbit covers ' || waiting_days || ', which seems to be ' || true_day
                    || ' after a GPS week rollover. Convert the raw data again, giving the '
                    || 'converter the true date, and load that.'
            when waiting_days is not null
                then
                    'No orbit covers ' || waiting_days
                    || '. Load a navigation or SP3 file for that day.'
            when lacks_signals
                then 'It gives no TEC: no system in use has code and phase on two frequencies.'
            when systems_without_orbit != ''
                then 'Most or all orbits are missing for system ' || systems_without_orbit || '.'
        end,
        if(
            len(pieces) > 0 and replaced_by is null and not list_has_all(
                split(systems_read, ''),
                (select split(setup.systems, '') from {{ ref('stg_setup') }} as setup)
            ),
            'It was read under --systems ' || systems_read || '. Load it again for the others.',
            null
        ),
        if(outcome = 'partial', null, reason),
        if(original is null and not covered and waiting_days is null, note, null)
    ), '') as reason
from judged
