"""Walls in the warehouse: their reviews, their part in verdicts, and real stations' answers."""

import re
from datetime import date, datetime

import duckdb
import polars as pl
import pytest

import ionograd
from ionograd.simulator.network import STUDY_SITES
from ionograd.simulator.simulate import simulate
from ionograd.simulator.walls import Bubble
from ionograd.warehouse.user.reviews import record_review
from tests.support.using import command_here, copy_of, dicts, rows, value

CENTRE = STUDY_SITES[1]
MAGNETIC_EAST_DEG = 70
CIRCLE = f"{CENTRE.latitude_deg}, {CENTRE.longitude_deg}, 50"
# One night is enough, if nearly all nights may exceed. The bubble passes in the second period.
ONE_NIGHT = "periods := [22, 23.5, 2], clock := 'utc', night_share := 0.96"


@pytest.fixture(scope="module")
def meridian_pair(tmp_path_factory):
    """A bubble of over 800 mm/km passes a pair that lies along its walls, at midnight."""
    folder = tmp_path_factory.mktemp("meridian")
    place = CENTRE.latitude_deg, CENTRE.longitude_deg
    bubble = Bubble(datetime(2013, 3, 15, 1), *place, 240, MAGNETIC_EAST_DEG, 30, 800, 40)
    pair = [CENTRE, CENTRE.neighbour("SIMM", 2, MAGNETIC_EAST_DEG - 90)]
    simulate(folder, pair, [date(2013, 3, 14)], hours=(22, 23.6), bubbles=[], truth=False)
    simulate(folder, pair, [date(2013, 3, 14)], hours=(23.6, 26), bubbles=[bubble], truth=False)
    ionograd.load(folder / "rinex", folder / "warehouse")
    return folder / "warehouse"


def verdicts(warehouse, arguments=""):
    query = f"""from threat_verdict({CIRCLE}, {ONE_NIGHT}{arguments})
    where season = 'march_equinox' and start_hour > 20 order by start_hour"""
    return dicts(warehouse, query)


def test_one_station_clears_quiet_hours_and_exceeds_the_bound_in_others(meridian_pair):
    quiet, steep = verdicts(meridian_pair, ", stations := ['SIM2']")
    assert (quiet["verdict"], quiet["decided_by"], quiet["walls"]) == ("not_exceeded", "walls", 0)
    assert (steep["verdict"], steep["decided_by"]) == ("exceeded", "walls")
    assert steep["largest_mm_km"] == steep["largest_wall_low_mm_km"] > 425
    assert "A wall of at least" in steep["reason"] and "bubbles came on 1 night" in steep["reason"]


def test_a_pair_along_the_walls_clears_nothing(meridian_pair):
    assert value(meridian_pair, "select wall_share from station_pairs") < 0.05
    _, steep = verdicts(meridian_pair, ", evidence := 'pairs'")
    assert (steep["verdict"], steep["nights"], steep["walls"]) == ("insufficient", 0, 0)
    assert "across the magnetic meridian" in steep["reason"]
    with pytest.raises(duckdb.Error, match="evidence is all or pairs"):
        verdicts(meridian_pair, ", evidence := 'walls'")


def test_a_wall_whose_limits_span_the_bound_leaves_a_doubt(meridian_pair):
    _, steep = verdicts(meridian_pair)
    between_mm_km = 1.05 * steep["largest_wall_low_mm_km"]
    _, doubt = verdicts(meridian_pair, f", against := {between_mm_km}")
    assert (doubt["verdict"], doubt["decided_by"]) == ("insufficient", "walls")
    assert doubt["walls_in_doubt"] > 0 == doubt["walls_over_bound"]
    _, clear = verdicts(meridian_pair, f", against := {steep['ceiling_mm_km'] + 1}")
    assert clear["walls_in_doubt"] == 0


def test_the_advice_comes_first_and_says_what_would_settle_it(meridian_pair):
    site = f"--site={CENTRE.latitude_deg},{CENTRE.longitude_deg}"
    asked = site, "--heading", 90, "--periods", "22,23:30,2", "--clock", "utc", "-w", meridian_pair
    lines = command_here("assess", *asked).stdout.splitlines()
    assert lines[0].startswith("23:30–02 h UTC, February to April: closed. Plasma bubbles came")
    assert lines[1].startswith("22–23:30 h UTC, February to April: provisional.")
    assert lines[1].endswith("watch these hours on 28 more dates.")
    toward_deg = re.search(r"second station .* magnetic east \((\d+)°", " ".join(lines))[1]
    assert int(toward_deg) == pytest.approx(MAGNETIC_EAST_DEG, abs=2)
    assert (
        "bubble" not in command_here("assess", *asked, "--evidence", "pairs").stdout.split("\n")[0]
    )


def test_a_review_judges_a_wall_and_the_event_of_the_same_steps(meridian_pair, tmp_path):
    warehouse = copy_of(meridian_pair, tmp_path)
    (first, event), (second, other_event) = rows(
        warehouse,
        """select wall_id, event_id from walls join events using (station, satellite)
        where method = 'time_step' and walls.peak_time between events.start_time and events.end_time
        order by slant_low_mm_km desc limit 2""",
    )
    assert verdicts(warehouse)[1]["worst_wall_id"] == first
    command_here("review", first, "reject", "-w", warehouse)
    record_review(warehouse, other_event, "reject")
    rejected = "select {} from {} where review = 'rejected'"
    assert set(rows(warehouse, rejected.format("wall_id", "walls"))) == {(first,), (second,)}
    assert (event,) in rows(warehouse, rejected.format("event_id", "events"))
    assert verdicts(warehouse)[1]["worst_wall_id"] not in (first, second)
    record_review(warehouse, first, "accept")
    assert value(warehouse, "select review from walls where wall_id = ?", first) == "accepted"


def test_a_review_of_a_wall_with_no_event_is_not_orphaned(cluster_warehouse, tmp_path):
    warehouse = copy_of(cluster_warehouse, tmp_path)
    wall = value(
        warehouse,
        """select min(wall_id) from walls anti join events on walls.station = events.station
        and walls.satellite = events.satellite and walls.night = events.night""",
    )
    record_review(warehouse, wall, "reject")
    assert rows(warehouse, "select event_id, state from reviews") == [(wall, "current")]


def test_the_threat_model_and_the_verdicts_count_alike(cluster_warehouse):
    counts = """select sum(walls), sum(walls_over_bound), sum(walls_in_doubt),
        max(largest_wall_mm_km), sum(events_over_bound) > 0
    from {}({}, against := 250, periods := [12], clock := 'local')"""
    model, verdict = (
        rows(cluster_warehouse, counts.format(name, CIRCLE))
        for name in ("threat_model", "threat_verdict")
    )
    assert model == verdict and all(model[0])


def test_a_network_gives_the_drift_and_its_walls_agree_with_its_pairs(cluster_warehouse):
    """SIM2-SIMA lies across the walls, and above 45° the shell hardly bends a gradient."""
    assert value(cluster_warehouse, "select count(*) from drifts where source = 'network'") > 0
    ratios = rows(
        cluster_warehouse,
        """select slant_mm_km / max(abs(gradient_mm_km)) from walls join pair_gradients as pairs
        on (station_a, station_b) = (walls.station, 'SIMA') and pairs.satellite = walls.satellite
            and gps_time between start_time - interval 2 minute and end_time + interval 2 minute
        where walls.station = 'SIM2' and walls.elevation_deg > 45 and slant_mm_km > 100
            and drift_source != 'prior' and slant_high_mm_km is not null
        group by wall_id, slant_mm_km having count(gradient_mm_km) > 0""",
    )
    assert len(ratios) >= 3
    assert pl.Series([ratio for (ratio,) in ratios]).median() == pytest.approx(1, abs=0.2)


def test_belem_drifts_toward_magnetic_east_on_both_nights(real_warehouse):
    measured = """select night, min(speed_m_s), max(speed_m_s), avg(direction_deg) from drifts
    where station = 'BELE' and source = 'satellites' group by night having count(*) >= 4"""
    nights = rows(real_warehouse, measured)
    assert {night for night, *_ in nights} == {date(2024, 1, 9), date(2024, 1, 10)}
    for _, slowest_m_s, fastest_m_s, direction_deg in nights:
        assert 110 < slowest_m_s < fastest_m_s < 230
        assert direction_deg == pytest.approx(71.5, abs=1)
    (wall,) = dicts(real_warehouse, "from walls where wall_id = 'BELE-G14-20240111T004830-W'")
    assert wall["slant_mm_km"] == pytest.approx(150, rel=0.15)
    assert wall["slant_low_mm_km"] < 150 < wall["slant_high_mm_km"]


def test_real_quiet_days_are_watched_and_have_no_wall_or_drift(real_warehouse):
    quiet = """station in ('DGAR', 'ANKR')
    or (station = 'BRAZ' and {} between '2020-01-02' and '2020-01-04')"""
    assert not rows(real_warehouse, f"from walls where {quiet.format('day')}")
    assert not rows(real_warehouse, f"from drifts where {quiet.format('start_time')}")
    for site in ("-7.27, 72.37", "39.89, 32.76"):
        query = f"""select distinct verdict from threat_verdict({site}, 50, night_share := 0.96)
        where nights"""
        assert rows(real_warehouse, query) == [("not_exceeded",)]


@pytest.mark.parametrize("site", [(-1.38, -48.48), (-7.97, -14.39), (-15.87, -47.92)])
def test_belem_ascension_and_brasilia_are_closed_where_bubbles_came(real_warehouse, site):
    found = ionograd.assess(site, 90, real_warehouse)
    closed = found.cells.filter(advice="closed")
    assert "21–24" in closed["period"] and "06–18" not in closed["period"]
    assert "provisional" in found.cells.filter(period="06–18")["advice"]
    assert "As a what-if under" in found.answer
    assert "closed. Plasma bubbles" in found.answer and "Brazil's published bound" in found.answer


def test_belem_takes_the_sigma_vig_of_its_active_year_by_day_and_by_night(real_warehouse):
    """On the warehouse's shell of 400 km, 2020 gives 3.7 mm/km and 2024 gives 5.8."""
    found = ionograd.assess((-1.38, -48.48), 90, real_warehouse, periods=[6, 18])
    (sigma_vig_mm_km,) = set(found.cells["sigma_vig_mm_km"])
    assert 6.5 <= sigma_vig_mm_km < 7
