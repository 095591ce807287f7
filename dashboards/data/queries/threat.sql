-- name: bounds
select bound, quantity, low_elevation_deg, high_elevation_deg, low_mm_km, high_mm_km,
    min_width_km, max_width_km, max_speed_m_s, max_depth_m, fast_from_m_s, fast_mm_km, source
from threat_bounds
where quantity = {{ quantity }}
order by bound, low_elevation_deg

-- name: pair_events
-- Many events are thinned to the steepest of each review, degree and 20 mm/km.
select event_id, elevation_deg, abs(peak_slant_mm_km) as pair_gradient_mm_km, baseline_km, review
from store.reviewed_events
where method = 'pair' and not unresolved and {{ chosen.where("sight day") }}
qualify count(*) over () <= {{ most_events }} or row_number() over (
    partition by review, floor(elevation_deg), floor(pair_gradient_mm_km / 20)
    order by pair_gradient_mm_km desc, event_id
) = 1
order by pair_gradient_mm_km desc, event_id
limit {{ most_events }}

-- name: threat_model
select * from threat_model(
    {{ site.latitude_deg }}, {{ site.longitude_deg }}, {{ site.radius_km }}, against := {{ against }},
    {{ chosen.arguments("stations first_day last_day include_rejected") }}
)

-- name: threat_by_elevation
-- The whole day is one period, so that an event counts once in a band.
with kept as (
    select * from threat_model(
        {{ site.latitude_deg }}, {{ site.longitude_deg }}, {{ site.radius_km }}, against := {{ against }},
        {{ chosen.arguments("stations first_day last_day", "periods := [0]") }}
    )
),
rejected as (
    select least(greatest(elevation_deg, 5), 89) as at_deg, abs(slant_mm_km) as gradient_mm_km
    from store.event_samples
{% if any_rejected %}
    where method = 'pair' and {{ chosen.where("sight day") }}
        and event_id in (select event_id from store.event_verdicts where review = 'rejected')
{% else %}
    where false  -- no event is rejected
{% endif %}
)
select low_elevation_deg || '–' || high_elevation_deg as elevations_deg, bound_mm_km, largest_mm_km,
    largest_accepted_mm_km,
    greatest(largest_mm_km, (
        select max(gradient_mm_km) from rejected
        where at_deg >= low_elevation_deg and at_deg < high_elevation_deg
    )) as largest_with_rejected_mm_km,
    worst_baseline_km as baseline_km, events_over_bound, unresolved_events, samples
from kept
order by low_elevation_deg

-- name: pairs
with chosen_days as (
{% if chosen.first_day or chosen.last_day %}
    select station as station_a, other_station as station_b, count(distinct day) as days
    from store.pair_histogram
    where {{ chosen.where("sight day") }}
    group by station, other_station
{% else %}
    select station_a, station_b, days from station_pairs
{% endif %}
)
select station_a, station_b, baseline_km, baseline_azimuth_deg,
    coalesce(chosen_days.days, 0) as days, noise_floor_mm_km, wall_share, reason
from station_pairs
left join chosen_days using (station_a, station_b)
{% if chosen.stations is not none %}
where station_a in {{ chosen.stations }} or station_b in {{ chosen.stations }}
{% endif %}
order by baseline_km, station_a, station_b
limit {{ most_rows }}

-- name: fronts
select event_id, abs(peak_slant_mm_km) as pair_gradient_mm_km, speed_m_s, speed_sigma_m_s,
    direction_deg, width_km, width_sigma_km, abs(depth_m) as depth_m, reason
from fronts
inner join (
    select event_id, peak_slant_mm_km from store.reviewed_events
    where review != 'rejected' and {{ chosen.where("sight day") }}
) using (event_id)
order by speed_m_s is null, pair_gradient_mm_km desc, event_id
limit {{ most_rows }}

-- name: sigma_vig
select station, system, step_s, days, samples, mean_mm_km, sigma_mm_km, inflation, sigma_vig_mm_km,
    without_trend_mm_km, noise_floor_mm_km, reaches_probability, fits_message, broadcastable
from overbound(
    {{ chosen.arguments("stations systems first_day last_day", "from_hour := " ~ rule.from_hour, "to_hour := " ~ rule.to_hour) }},
    tail_probability := {{ rule.probability }}, nominal_only := {{ rule.nominal_only }}
)
where season = 'all' and low_distance_km is null
order by station, system, step_s

-- name: signed_tails
-- The share of steps at or beyond each gradient, on its side of the median. Each 1/25 of a decade
-- keeps its outermost point.
with bins as (
    select tenths_mm_km / 10 as signed_gradient_mm_km, sum(steps) as steps
    from store.signed_bins(
        [{{ fit.station }}], [{{ fit.system }}], {{ chosen.first_day }}, {{ chosen.last_day }},
        {{ rule.from_hour }}, {{ rule.to_hour }}, {{ rule.nominal_only }}
    )
    where step_s = {{ fit.step_s }}
    group by tenths_mm_km
),
tails as (
    select signed_gradient_mm_km, least(
        sum(steps) over (order by signed_gradient_mm_km),
        sum(steps) over (order by signed_gradient_mm_km desc)
    ) / sum(steps) over () as probability
    from bins
)
select * from tails
{% if not whole %}
qualify row_number() over (
    partition by sign(signed_gradient_mm_km), floor(25 * log10(probability))
    order by abs(signed_gradient_mm_km) desc
) = 1
{% endif %}
order by signed_gradient_mm_km

-- name: best_paired_station
-- Where the Airport page starts: at the station with the most days on short baselines.
select station, round(latitude_deg, 2) as latitude_deg, round(longitude_deg, 2) as longitude_deg
from stations
left join station_pairs on station in (station_a, station_b)
where latitude_deg is not null and {{ chosen.where("station") }}
group by all
order by sum(days / greatest(baseline_km, 25)) desc nulls last, station
limit 1

-- name: night_exceedance
select * exclude (f107_class)
from night_exceedance(
    {{ chosen.arguments("stations first_day last_day", "thresholds_mm_km := range(50, 1000, 25) || range(1000, 5001, 100)") }},
    from_hour := {{ hours[0] }}, to_hour := {{ hours[1] }}
)
where f107_class = 'all' and nights > 0
order by season, threshold_mm_km
