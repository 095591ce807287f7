{# Steep samples, each with its sign and its event. #}
{% macro with_event_ids(samples) -%}
    with signed as (
        select
            *,
            coalesce(sign(slant_mm_km), 0)::integer as sign,
            slant_mm_km is null as unresolved
        from {{ samples }}
    ),

    -- A change of sign, or a gap of over two minutes (or of over one longer step), starts an event.
    marked as (
        select
            *,
            coalesce(
                sign != lag(sign) over sight
                or gps_time > lag(gps_time) over sight + to_seconds(greatest(120, step_s)),
                true
            ) as is_first
        from signed
        window sight as (partition by method, station, other_station, satellite order by gps_time)
    ),

    started as (
        select
            *,
            max(gps_time) filter (where is_first) over (
                partition by method, station, other_station, satellite order by gps_time
            ) as start_time
        from marked
    )

    select
        * exclude (is_first),
        concat_ws(
            '-', station, other_station, satellite, strftime(start_time, '%Y%m%dT%H%M%S')
        ) as event_id
    from started
{%- endmacro %}


{# Always true, as an event's id is its station's code, a dash and more. Spelled just so, it lets
   DuckDB turn a filter on the id into one on the station, and open only that station's files. #}
{% macro named_for_station(events) -%}
    {{ events }}.station <= {{ events }}.event_id
    and {{ events }}.station || '.' > {{ events }}.event_id
{%- endmacro %}


{# After a split, a review that was replaced on one half still stands on the other. #}
{% macro with_superseded(matches) -%}
    select
        *,
        list_contains(flatten(list(replaces) over (partition by station, event_id)), review_id)
            as superseded
    from {{ matches }}
{%- endmacro %}


{% macro standing_verdicts(matches) -%}
    select
        station,
        event_id,
        if(count(distinct verdict) > 1, 'conflicting', min(verdict)) as review,
        list(review_id order by review_id) as review_ids
    from {{ matches }}
    where not superseded
    group by station, event_id
{%- endmacro %}


{% macro review_state() -%}
    case
        when verdict is null then 'unreadable'
        when superseded then 'superseded'
        when event_id is null then 'orphaned'
        when
            count(distinct verdict) filter (where not superseded) over (partition by event_id) > 1
            then 'conflicting'
        else 'current'
    end
{%- endmacro %}


{# Of a list of events' stations, those that have an event in which this one has no part. #}
{% macro stations_apart_from(sights, station) -%}
    list_distinct(flatten([
        sight for sight in {{ sights }} if list_contains(sight, {{ station }}) is not true
    ]))
{%- endmacro %}
