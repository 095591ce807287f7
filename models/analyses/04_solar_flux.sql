-- Are disturbed nights commoner when the solar flux is high? (The flux needs CelesTrak's CSV.)
select
    nights.station,
    floor(space_weather.f107_sfu / 25) * 25 as low_f107_sfu,
    count(*) as nights_observed,
    avg(nights.disturbed::integer) as occurrence
from nights
left join space_weather on nights.night = space_weather.day
where nights.disturbed is not null
group by nights.station, low_f107_sfu
order by nights.station, low_f107_sfu
