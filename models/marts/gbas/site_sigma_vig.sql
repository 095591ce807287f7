with near as (
    select * from {{ ref('site_stations') }}(site_latitude_deg, site_longitude_deg, radius_km)
    where is_near
),

day_periods as (
    select distinct * exclude (quarter)
    from {{ ref('period_quarters') }}(periods, clock, ['local', 'utc', 'sunset'])
),

-- Where the flux is not loaded, the year tells a quiet sun from an active one.
judged as (
    select
        quarters.*,
        if(
            weather.f107_sfu is null,
            year(date '1970-01-01' + quarters.occurrence::integer)::varchar,
            {{ f107_class('weather.f107_sfu') }}
        ) as activity
    from
        {{ ref('site_quarters') }}(
            site_latitude_deg, site_longitude_deg, radius_km, periods, clock, first_day, last_day
        ) as quarters
    left join {{ ref('space_weather') }} as weather
        on date '1970-01-01' + quarters.occurrence::integer = weather.day
),

-- A NULL activity is the total over all of them.
bins as (
    select
        judged.station,
        judged.start_hour,
        judged.activity,
        histogram.tenths_mm_km::bigint as tenths,
        sum(histogram.steps) as steps
    from {{ ref('minute_histogram') }} as histogram
    inner join judged
        on
            histogram.station = judged.station
            and histogram.day = judged.day
            and histogram.gps_quarter = judged.gps_quarter
    where judged.nominal
    group by judged.station, judged.start_hour, histogram.tenths_mm_km, rollup (judged.activity)
),

all_fits as (
    {{ overbound_fits(
        'bins', 'station, start_hour, activity', tail_probability='tail_probability'
    ) }}
),

occurrences as (
    select
        station,
        start_hour,
        activity,
        {{ is_watched('count(distinct gps_quarter) filter (where nominal)', 'hours') }} as is_whole,
        bool_and(nominal) as is_nominal
    from judged
    semi join {{ ref('minute_quarters') }} using (station, day, gps_quarter) -- noqa: ST07
    group by station, start_hour, activity, hours, occurrence
),

support as (
    select
        station,
        start_hour,
        count(*) filter (where is_whole) as days,
        count(*) filter (where not is_nominal) as days_left_out,
        list(distinct activity) filter (where is_whole) as activities
    from occurrences
    group by station, start_hour
),

-- Quiet years would dilute an active one, so the worst class with a whole day or night counts.
-- Pierce points on a lower shell lie closer together, at most in proportion to its height.
fits as (
    select
        all_fits.station,
        all_fits.start_hour,
        greatest(store.shell_height_km() / for_shell_km, 1) as to_shell,
        to_shell * max(all_fits.sigma_vig_mm_km) as sigma_vig_mm_km,
        to_shell * arg_max(all_fits.mean_mm_km, all_fits.sigma_vig_mm_km) as mean_mm_km,
        arg_max(
            coalesce(all_fits.activity, 'all'),
            (all_fits.sigma_vig_mm_km, all_fits.activity is not null, all_fits.activity)
        ) as worst_activity,
        max(all_fits.samples) as samples,
        bool_or(all_fits.reaches_probability) as reaches_probability
    from all_fits
    inner join support
        on all_fits.station = support.station and all_fits.start_hour = support.start_hour
    where all_fits.activity is null or list_contains(support.activities, all_fits.activity)
    group by all_fits.station, all_fits.start_hour
),

of_stations as (
    select
        day_periods.start_hour,
        {{ is_night_period('day_periods', clock='clock', longitude_deg='site_longitude_deg') }}
            as is_night,
        near.station,
        fits.worst_activity,
        ceil(round(10 * fits.sigma_vig_mm_km, 6)) / 10 as sigma_vig_mm_km,
        round(abs(fits.mean_mm_km), 1) as daily_trend_mm_km,
        coalesce(support.days, 0) as days,
        coalesce(support.days_left_out, 0) as days_left_out,
        coalesce(fits.samples, 0) as samples,
        coalesce(
            fits.reaches_probability
            and support.days >= {{ nights_needed(night_share='night_share') }},
            false
        ) as enough_evidence,
        fits.sigma_vig_mm_km <= {{ most_sigma_vig_mm_km(ref('threat_bounds')) }} as fits_message
    from day_periods
    cross join near
    left join fits on near.station = fits.station and day_periods.start_hour = fits.start_hour
    left join support
        on near.station = support.station and day_periods.start_hour = support.start_hour
),

-- The largest value with enough evidence stands for the site. No other station's fault is lost.
of_the_site as (
    select
        *,
        list(struct_pack(station, sigma_vig_mm_km, days) order by station)
        filter (where enough_evidence and not fits_message) over of_period as too_large,
        list(struct_pack(station, sigma_vig_mm_km, days) order by station)
        filter (where samples > 0 and not enough_evidence) over of_period as too_thin,
        list(station order by station) filter (where samples = 0) over of_period as without_data
    from of_stations
    window of_period as (partition by start_hour)
    qualify row_number() over (
        partition by start_hour
        order by
            enough_evidence desc, sigma_vig_mm_km desc nulls last, days_left_out desc, station asc
    ) = 1
)

select
    day_periods.period,
    day_periods.start_hour,
    day_periods.end_hour,
    site.sigma_vig_mm_km,
    site.daily_trend_mm_km,
    round(site.sigma_vig_mm_km - site.daily_trend_mm_km, 1) as without_trend_mm_km,
    site.station,
    coalesce(site.days, 0) as days,
    coalesce(site.days_left_out, 0) as days_left_out,
    coalesce(site.samples, 0) as samples,
    coalesce(site.enough_evidence, false) as enough_evidence,
    coalesce(site.enough_evidence and site.fits_message, false) as broadcastable,
    {{ sigma_vig_reason('site') }} as reason,
    {{ sigma_vig_rule(
        night_share='night_share', tail_probability='tail_probability', shell_km='for_shell_km'
    ) }} as rule,
    site.worst_activity as f107_class
from day_periods
left join of_the_site as site on day_periods.start_hour = site.start_hour
order by day_periods.place
