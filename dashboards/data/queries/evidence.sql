-- name: event
-- An id starts with its station, and naming that lets DuckDB skip the others.
select * from events where event_id = {{ event_id }} and station = {{ event_id.split("-")[0] }}

-- name: wall
select wall_id as event_id, 'wall' as method, station, null::varchar as other_station, satellite,
    start_time, peak_time, end_time, local_time_h, elevation_deg, ipp_latitude_deg,
    ipp_longitude_deg, sign, slant_mm_km, slant_low_mm_km, slant_high_mm_km, depth_m, drift_source,
    false as unresolved, review
from store.reviewed_walls
where wall_id = {{ event_id }} and station = {{ event_id.split("-")[0] }}

-- name: wall_checks
select any_value(step_s) filter (where gps_time = {{ wall.peak_time }}) as step_s,
    count(*) filter (where verdict in ('doubtful', 'slip')) as rejected_steps_nearby,
    count(*) filter (
        where verdict = 'repaired' and gps_time between {{ wall.start_time }} and {{ wall.end_time }}
    ) as repaired_steps,
    (
        select count(distinct satellite) from store.wall_spans
        where station = {{ wall.station }} and satellite != {{ wall.satellite }}
            and abs(epoch(peak_time - {{ wall.peak_time }})) <= 1800
    ) as other_satellites
from stec
where station = {{ wall.station }} and satellite = {{ wall.satellite }}
    and day between {{ wall.start_time.date() }} - 1 and {{ wall.end_time.date() }} + 1
    and gps_time between {{ wall.start_time }} - interval 2 minute
        and {{ wall.end_time }} + interval 2 minute

-- name: event_front
select speed_m_s, speed_sigma_m_s, direction_deg, width_km, width_sigma_km, depth_m, reason
from fronts
where event_id = {{ event_id }} and station = {{ event_id.split("-")[0] }}

-- name: event_history
select reviewed_at, reviewer, verdict, state, note, review_id
from {{ ("store.wall_reviews" if event.method == "wall" else "reviews") | sql }}
where event_id = {{ event.event_id }} and station = {{ event.station }}
order by reviewed_at desc
limit {{ most_rows }}

-- name: event_tec
{% from "thinning" import thinned, within %}
with samples as (
    select station, gps_time, stec_tecu, code_carrier_tecu, verdict,
        count(*) filter (where coalesce(verdict, 'slip') in ('doubtful', 'slip'))
            over (partition by station order by gps_time) as stretch
    from stec
    where {{ chosen.where("station") }} and satellite = {{ event.satellite }}
        and {{ within(span) | sql }}
),
{{ thinned("stec_tecu", "station", 2000, whole) | sql }}
select * from thinned order by station, gps_time

-- name: event_sky
{% from "thinning" import thinned, within %}
with samples as (
    select satellite, gps_time, vtec_tecu, elevation_deg, ipp_latitude_deg as latitude_deg,
        ipp_longitude_deg as longitude_deg,
        count(*) filter (where coalesce(verdict, 'slip') in ('doubtful', 'slip'))
            over (partition by satellite order by gps_time) as stretch
    from store.timed_stec
    where station = {{ event.station }} and {{ within(span) | sql }}
),
{{ thinned("vtec_tecu", "satellite", 3000, whole) | sql }}
select * from thinned order by satellite, gps_time

-- name: pair_trace
{% from "thinning" import thinned, within %}
-- With e the code-minus-carrier TEC less that of two frequencies, the L1 gradient is the pair's
-- plus (e_a - e_b) / baseline. The second station may sample between the first's epochs.
with errors as (
    select station, gps_time, code_carrier_tecu - stec_tecu as error_tecu,
        count(*) filter (where coalesce(verdict, 'slip') in ('doubtful', 'slip'))
            over (partition by station order by gps_time) as stretch
    from stec
    where {{ chosen.where("station") }} and satellite = {{ event.satellite }}
        and {{ within(span) | sql }}
),
samples as (
    select satellite, pair.gps_time, gradient_mm_km as slant_mm_km,
        gradient_mm_km + (a.error_tecu - b.error_tecu) * 1000 * store.delay_m_per_tecu()
            / baseline_km as code_carrier_mm_km,
        a.stretch + b.stretch as stretch
    from (
        from pair_gradients
        where station_a = {{ event.station }} and station_b = {{ event.other_station }}
            and satellite = {{ event.satellite }} and gradient_mm_km is not null
            and {{ within(span) | sql }}
    ) as pair
    asof left join errors as a on station_a = a.station and pair.gps_time <= a.gps_time
    asof left join errors as b on station_b = b.station and pair.gps_time <= b.gps_time
),
{{ thinned("slant_mm_km", "satellite", 1000, whole) | sql }}
select * exclude (satellite) from thinned order by gps_time

-- name: step_trace
{% from "thinning" import thinned, within %}
with steps as (
    select *, {{ ("unbroken" if event.method == "wall" else "counted") | sql }} as is_kept,
        coalesce(lag(gps_time) over sight = gps_time - to_seconds(step_s), false) as follows,
        code_carrier_tecu - lag(code_carrier_tecu) over sight as code_carrier_change_tecu
    from store.steps
    where station = {{ event.station }} and satellite = {{ event.satellite }}
        and {{ within(span) | sql }}
    window sight as (order by gps_time)
),
changes as (
    select *, count(*) filter (where not (is_kept and follows)) over (order by gps_time) as stretch,
{% if event.method == "wall" %}
        -- The wall's gradient, in proportion to the rate of vertical TEC.
        {{ event.slant_mm_km }} / (slant_factor * step_s) / (
            select abs(slant_change_tecu) / (slant_factor * step_s) from steps
            where gps_time = {{ event.peak_time }}
        ) as mm_km_per_tecu
{% else %}
        1000 * store.delay_m_per_tecu() / distance_km as mm_km_per_tecu
{% endif %}
    from steps
),
samples as (
    select satellite, gps_time, slant_change_tecu * mm_km_per_tecu as slant_mm_km,
        if(follows, code_carrier_change_tecu, null) * mm_km_per_tecu as code_carrier_mm_km, stretch
    from changes
    where is_kept
),
{{ thinned("slant_mm_km", "satellite", 1000, whole) | sql }}
select * exclude (satellite) from thinned order by gps_time

-- name: event_witness
{% from "thinning" import thinned, within %}
with samples as (
    select station, gps_time, 100 * iono_free_residual_m as iono_free_residual_cm,
        wide_lane_jump_cycles, verdict
    from stec
    where {{ chosen.where("station") }} and satellite = {{ event.satellite }}
        and verdict is not null
        and {{ within(span) | sql }}
),
{{ thinned("iono_free_residual_cm", "station, verdict", 2000, whole) | sql }}
select * from thinned order by station, gps_time
