{% set half_way_round_km = 20100 %}
{% set counts_at_confidence = ['successes', 'trials', 'confidence'] %}
{% set curve = 'season, f107_class, reading' %}

with nights as (
    select * from {{ ref('site_nights') }}(
        coalesce(site_latitude_deg, 0), coalesce(site_longitude_deg, 0),
        if(site_latitude_deg is null, {{ half_way_round_km }}, radius_km),
        from_hour, to_hour, first_day, last_day, stations, evidence
    )
),

thresholds as (
    select distinct given.mm_km::double as threshold_mm_km
    from unnest(thresholds_mm_km) as given (mm_km)
    where
        (site_latitude_deg is null) = (site_longitude_deg is null)
        or error('A site takes both a latitude and a longitude.')
),

season_lengths as (
    select
        season,
        sum(if(month = 2, 28.25, day(last_day(make_date(2001, month, 1)))))::double as days
    from {{ ref('seasons') }}
    group by season
),

-- A night is read three times: at its best value for the share, and at the least and the most that
-- it could have been for the two limits.
readings as (
    select
        nights.season,
        own.f107_class,
        nights.f107_sfu,
        nights.is_watched,
        unnest(['low', 'best', 'ceiling']) as reading,
        unnest([nights.low_mm_km, nights.best_mm_km, nights.ceiling_mm_km]) as mm_km
    from nights
    cross join unnest([nights.f107_class, 'all']) as own (f107_class)
),

classes as (
    select unnest(['low', 'moderate', 'high', 'all']) as f107_class
    union distinct
    select f107_class from nights
),

-- Every cell is listed, since no data is not no threat.
cells as (
    select * from season_lengths
    cross join classes
    cross join unnest(['low', 'best', 'ceiling']) as kinds (reading)
    cross join thresholds
),

counts as (
    select
        {{ curve }},
        days,
        threshold_mm_km,
        count(*) filter (where is_watched) as nights,
        count(*) filter (where is_watched and mm_km > threshold_mm_km) as exceeding,
        count(*) filter (where not is_watched) as part_nights,
        count(*) filter (where not is_watched and mm_km > threshold_mm_km) as part_exceeding,
        min(f107_sfu) filter (where is_watched) as min_f107_sfu,
        max(f107_sfu) filter (where is_watched) as max_f107_sfu
    from cells
    left join readings using ({{ curve }}) -- noqa: ST07
    group by {{ curve }}, days, threshold_mm_km
),

-- A steep night may be seen only in part because it was steep, so it raises the upper limit.
of_seasons as (
    select
        *,
        exceeding / nullif(nights, 0) as share,
        exceeding + if(reading = 'ceiling', part_exceeding, 0) as successes,
        nights + if(reading = 'ceiling', part_exceeding, 0) as trials
    from counts
),

-- Seasons count by their length. For its limits, a year is worth as many nights as would give the
-- same variance if they were spread evenly.
of_years as (
    select
        'all' as season,
        f107_class,
        reading,
        threshold_mm_km,
        {% for name in ['nights', 'exceeding', 'part_nights', 'part_exceeding'] %}
            sum({{ name }})::bigint as {{ name }},
        {% endfor %}
        sum(days) as days,
        min(min_f107_sfu) as min_f107_sfu,
        max(max_f107_sfu) as max_f107_sfu,
        if(min(nights) > 0, sum(days * share) / sum(days), null) as share,
        coalesce(sum(days) filter (where trials > 0), 0) as watched_days,
        coalesce(round(watched_days ** 2 / sum(days ** 2 / nullif(trials, 0))), 0) as even_nights,
        coalesce(round(even_nights * sum(days * successes / nullif(trials, 0)) / watched_days), 0)
            as even_successes
    from of_seasons
    group by f107_class, reading, threshold_mm_km
),

of_both as (
    select
        *,
        days as watched_days
    from of_seasons
    union all by name
    select
        * exclude (even_nights, even_successes),
        even_nights as trials,
        even_successes as successes
    from of_years
),

-- A season that was not watched may have any share.
counted as (
    select
        *,
        watched_days / days as watched_part,
        if(reading = 'low', {{ share_low(*counts_at_confidence) }}, null) -- noqa: PRS
            as low,
        if(reading = 'ceiling', {{ share_high(*counts_at_confidence) }}, null) -- noqa: PRS
            as high,
        coalesce(watched_part * low, 1 - watched_part * (1 - high)) as share_limit
    from of_both
),

weighted as (
    select
        *,
        days / count(*) over (partition by {{ curve }}) as weight
    from readings
    inner join season_lengths using (season) -- noqa: ST07
    where is_watched
),

maxima as (
    select * replace (unnest([season, 'all']) as season) from weighted
),

fits as (
    {{ pareto_tails('maxima', curve, 'thresholds', 'confidence') }}
),

-- A fit stands in only past the record.
estimates as (
    select
        counted.* exclude (share, share_limit),
        coalesce(fits.share, counted.share) as share,
        coalesce(
            if(counted.reading = 'low', fits.share_low, fits.share_high), counted.share_limit
        ) as share_limit,
        fits.share is not null as extrapolated
    from counted
    left join fits
        on
            counted.season = fits.season
            and counted.f107_class = fits.f107_class
            and counted.reading = fits.reading
            and counted.threshold_mm_km = fits.threshold_mm_km
            and counted.share = 0
            and (counted.reading != 'ceiling' or counted.part_exceeding = 0)
),

limited as (
    select
        * exclude (exceeding),
        exceeding as nights_exceeding,
        least(share, max(share_limit) filter (where reading = 'low') over cell) as share_low,
        greatest(share, max(share_limit) filter (where reading = 'ceiling') over cell) as share_high
    from estimates
    window cell as (partition by season, f107_class, threshold_mm_km)
    qualify reading = 'best'
),

unplaced as (
    select count(*) as nights from nights
    where is_watched and f107_sfu is null
)

select
    limited.threshold_mm_km,
    limited.season,
    limited.f107_class,
    limited.nights,
    limited.nights_exceeding,
    {% for ending in ['', '_low', '_high'] %}
        limited.share{{ ending }},
    {% endfor %}
    {% for ending in ['', '_low', '_high'] %}
        limited.days * limited.share{{ ending }} as nights_per_year{{ ending }},
    {% endfor %}
    limited.extrapolated,
    limited.min_f107_sfu,
    limited.max_f107_sfu,
    limited.part_nights,
    limited.part_exceeding as part_nights_exceeding,
    {{ exceedance_note('limited', nights_without_f107='unplaced.nights') }} as note
from limited
cross join unplaced
order by limited.f107_class, limited.season, limited.threshold_mm_km
