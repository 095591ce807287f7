-- name: worst_threats
-- The event or wall that decides each season and period, and the steepest of each kind.
with threats as (
    select *, coalesce(wall_id, event_id) as id, if(wall_id is null, 'pair', 'wall') as method,
        case when over_bound then 3 when in_doubt then 2 when may_hide_excess then 1 else 0 end
            as weight,
        coalesce(if(in_doubt, best_mm_km, low_mm_km), 0) as size_mm_km
    from store.site_threats(
        {{ asked.latitude_deg }}, {{ asked.longitude_deg }}, {{ asked.radius_km }}, {{ against }},
        {{ asked.periods }}, {{ asked.clock }}, {{ asked.first_day }}, {{ asked.last_day }},
        {{ stations }}, {{ asked.evidence }}, with_quiet_maxima := false
    )
    where review != 'rejected'
{% if asked.f107_sfu %}
        and occurrence in (
            select day - date '1970-01-01' from space_weather
            where f107_sfu between {{ asked.f107_sfu[0] }} and {{ asked.f107_sfu[1] }}
        )
{% endif %}
),
named as (
    select arg_max(id, (weight, size_mm_km, id)) as id from threats
    where weight > 0 group by season, start_hour
    union
    select arg_max(id, (low_mm_km, id)) from threats where resolved group by method
)
select id as event_id, method, season, period,
    elevation_deg::double as elevation_deg, coalesce(wall_mm_km, low_mm_km)::double as slant_mm_km,
    low_mm_km::double as slant_low_mm_km, bound_mm_km::double as bound_mm_km,
    ['under', 'unresolved', 'may be over', 'over'][max(weight) over (partition by id) + 1]
        as against_the_bound,
    review
from threats
semi join named using (id)
inner join (
    select distinct start_hour, period
    from store.period_quarters({{ asked.periods }}, {{ asked.clock }}, [{{ asked.clock }}])
) using (start_hour)
qualify row_number() over (partition by id order by low_mm_km desc nulls last, local_s) = 1

-- name: used_stations
-- A pair's gradient rests on both its stations.
select station from store.stg_sites where {{ chosen.where("station") }}
{% if chosen.stations %}
union
select unnest([station_a, station_b]) from store.stg_pairs
where list_has_any({{ chosen.stations }}, [station_a, station_b])
{% endif %}
order by station

-- name: used_inputs
-- As a load chooses them: a station's own navigation serves others only where they have none.
with days as (
    select station, day, simulated from store.stg_solved where {{ chosen.where("station day") }}
),
products as ({{ owners | sql }}),
reaching as (
    select days.station, days.day, product, contents, owner in ('', station) as is_own,
        contents in ('kepler', 'precise')
        and day + interval 12 hour between first_time and last_time as gives_orbits
    from days
    inner join products
        on days.simulated = products.simulated
        and day between (first_time - to_seconds({{ reach_s }}))::date
            and (last_time + to_seconds({{ reach_s }}))::date
    qualify is_own or not bool_or(is_own and gives_orbits) over (partition by station, day)
),
used as (
    select product from reaching
    where contents != 'code_biases' or (select profile from settings) != 'classic'
    union
    select product from products
    where contents in ('kepler', 'precise')
        and {{ sky_day }}::date between first_time::date - 1 and last_time::date + 1
),
serials as (
    select serial from store.input_days where {{ chosen.where("station day") }}
    union
    select serial from (select serial, unnest(products) as product from store.stg_inputs)
    semi join used using (product)
)
select distinct parse_filename(path) as file, kind, sha256
from store.input_statuses
semi join serials using (serial)
where status in ('loaded', 'partial')
order by kind != 'observations', file, sha256

-- name: unused_files
-- A file that could not be read has no station or day, so it may be one of these.
select parse_filename(path) as file, status,
    coalesce(replace(reason, original, parse_filename(original)), reason) as reason
from store.input_statuses
where status in ('partial', 'waiting', 'refused') and (
    serial in (select serial from store.input_days where {{ chosen.where("station day") }})
    or serial not in (select serial from store.input_days)
)
order by status desc, file, reason
