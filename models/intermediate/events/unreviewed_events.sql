with events as (
    select
        spans.*,
        sites.cluster
    from {{ ref('event_spans') }} as spans
    inner join {{ ref('stg_sites') }} as sites on spans.station = sites.station
),

sights as (
    select
        event_id,
        satellite,
        start_time - interval 2 minute as from_time,
        end_time + interval 2 minute as to_time,
        unnest([station, other_station]) as station
    from events
),

sight_days as (
    select
        *,
        unnest(generate_series(from_time::date, to_time::date, interval 1 day))::date as day
    from sights
    where station is not null
),

breaks as (
    select
        sight_days.event_id,
        count(*) as rejected_steps_nearby
    from sight_days
    inner join {{ ref('broken_steps') }} as broken
        on
            sight_days.station = broken.station
            and sight_days.satellite = broken.satellite
            and sight_days.day = broken.day
            and broken.gps_time between sight_days.from_time and sight_days.to_time
    group by sight_days.event_id
),

-- Half an hour without an event, anywhere in a cluster of stations, ends an episode.
marked as (
    select
        *,
        coalesce(
            start_time > max(end_time) over earlier + interval 30 minute, true
        ) as opens_episode,
        count(distinct satellite) over at_station - 1 as other_satellites,
        list([station, other_station]) over of_satellite as sights
    from events
    window
        earlier as (
            partition by cluster order by start_time, event_id
            rows between unbounded preceding and 1 preceding
        ),
        at_station as (
            partition by station order by peak_time
            range between interval 30 minute preceding and interval 30 minute following
        ),
        of_satellite as (
            partition by cluster, satellite order by peak_time
            range between interval 30 minute preceding and interval 30 minute following
        )
)

select
    marked.event_id,
    marked.cluster || strftime(
        max(marked.start_time) filter (where marked.opens_episode)
            over (partition by marked.cluster order by marked.start_time),
        '-%Y%m%dT%H%M%S'
    ) as episode_id,
    marked.method,
    marked.station,
    marked.other_station,
    marked.satellite,
    left(marked.satellite, 1) as system,
    marked.start_time,
    marked.end_time,
    marked.peak_time,
    marked.day,
    marked.night,
    marked.season,
    marked.local_time_h,
    marked.peak_slant_mm_km,
    marked.peak_vertical_mm_km,
    marked.delay_m,
    marked.elevation_deg,
    marked.ipp_latitude_deg,
    marked.ipp_longitude_deg,
    marked.baseline_km,
    marked.step_s,
    marked.samples,
    marked.unresolved,
    marked.repaired_steps,
    coalesce(breaks.rejected_steps_nearby, 0) as rejected_steps_nearby,
    marked.third_frequency_agrees,
    marked.code_carrier_agrees,
    marked.constant_offset,
    marked.other_satellites,
    -- One receiver's fault shows in all of its pairs. So another station counts only if it has an
    -- event without the first of this one's stations, and an event without the second.
    len(list_intersect(
        {{ stations_apart_from('marked.sights', 'marked.station') }},
        {{ stations_apart_from('marked.sights', 'marked.other_station') }}
    )) as other_stations,
    marked.solar_flare
from marked
left join breaks on marked.event_id = breaks.event_id
