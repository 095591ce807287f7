"""Station pairs, on real files with walls and slips added, and on simulated ones."""

from datetime import date, datetime, timedelta
from functools import cache

import numpy as np
import polars as pl
import pytest

from ionograd.simulator.network import CLUSTER
from ionograd.simulator.walls import Wall
from ionograd.warehouse.settings import Settings
from ionograd.warehouse.shapes import PAIR_SAMPLES
from ionograd.warehouse.solve.pair_day import ARC_COLUMNS, PAIR_COLUMNS, solve_pair_day
from tests.support.outside import outside
from tests.support.station_days import station_day_inputs
from tests.warehouse.solve.edits import with_breaks, with_delay, with_slips
from tests.warehouse.solve.traces import pair_events, pair_gradients, simulated_traces, trace, truth

DAY = date(2020, 10, 29)
BASELINE_KM = 1.848
GRADIENT, TIME = pl.col("gradient_mm_km"), pl.col("gps_time")
# Satellites in the middle of a pass, high and low, and the hour at which the wall begins.
PLACES = [("G09", 7.0), ("G12", 14.0), ("G01", 3.0)]


@cache
def cachoeira(station, systems="G"):
    names = f"{station}00BRA_R_20203030000_01D_30S_MO.crx.gz", "COD21294.EPH.Z"
    paths = [outside(f"data/brazil-2020/{name}") for name in names]
    return station_day_inputs(paths, DAY, systems=systems)


@cache
def untouched(station, systems="G"):
    return trace(cachoeira(station, systems))


def at(hour, minutes=0.0):
    return datetime(2020, 10, 29) + timedelta(hours=hour, minutes=minutes)


def walled(kind, satellite, hour, minutes, broken=False):
    """The pair's gradients with 400 mm/km on one satellite for some minutes, and their middle."""
    a, b = cachoeira("CHPG"), cachoeira("CHPI")
    if kind == "moving":  # it reaches the second station 30 s after the first
        depth_m = 0.4 * BASELINE_KM * 2 * minutes
        a = with_delay(a, satellite, [at(hour), at(hour, minutes)], [0, depth_m])
        b = trace(with_delay(b, satellite, [at(hour, 0.5), at(hour, minutes + 0.5)], [0, depth_m]))
    else:
        corners = [at(hour, later) for later in (-2, 0, minutes, minutes + 2)]
        a = with_delay(a, satellite, corners, 0.4 * BASELINE_KM * np.array([0, 1, 1, 0]))
        b = untouched("CHPI")
    if broken:
        inside = {"top": 1, "foot": -1.5}[broken]
        a = with_breaks(a, satellite, [at(hour, inside), at(hour, minutes - inside)])
    gradients = pair_gradients(trace(a), b, DAY)
    middle = TIME.is_between(at(hour, 1.5), at(hour, minutes - 1.5))
    return gradients, gradients.filter(middle, satellite=satellite)


def test_two_real_stations_side_by_side_show_no_threat():
    gradients = pair_gradients(untouched("CHPG", "GR"), untouched("CHPI", "GR"), DAY)
    high, low = (gradients.filter((pl.col("elevation_deg") > 20) == side) for side in (True, False))
    for rows in high, low:
        print(
            rows.select(
                pl.len(),
                largest=GRADIENT.abs().max(),
                rms=(GRADIENT**2).mean().sqrt(),
                unresolved=GRADIENT.is_null().mean(),
                suspect=pl.col("suspect").sum(),
            )
        )
    assert high["gradient_mm_km"].abs().max() < 100
    assert low["gradient_mm_km"].abs().max() < 200
    assert high["gradient_mm_km"].std() < 4
    assert high["gradient_mm_km"].is_null().mean() < 0.02
    assert not high["suspect"].any()
    # A reviewer's work is in events. These are the seven that the validation page admits to.
    assert low.filter("suspect")["satellite"].n_unique() <= 7 and low["suspect"].sum() <= 56


def test_ten_minutes_of_two_dutch_stations_are_quiet():
    day = date(2021, 1, 1)
    orbits, *observed = (
        outside(f"data/netherlands-2021/{name}")
        for name in ("cbw10010.21n.gz", "delf0010.21o", "zegv0010.21d")
    )
    gradients = pair_gradients(
        *(trace(station_day_inputs([p, orbits], day)) for p in observed), day
    )
    assert gradients["baseline_km"][0] == pytest.approx(35, abs=0.5)
    assert gradients["gradient_mm_km"].count() >= 38
    assert gradients["gradient_mm_km"].abs().max() < 5
    assert not gradients["suspect"].any()


@pytest.mark.parametrize("kind", ["moving", "one station"])
@pytest.mark.parametrize(("place", "minutes"), list(zip(PLACES, [5, 12, 30], strict=True)))
def test_an_added_wall_comes_back_as_one_event(kind, place, minutes):
    gradients, _ = walled(kind, *place, minutes)
    events = pair_events(gradients)
    print(events)
    assert events["satellite"].to_list() == [place[0]]
    assert events["peak_mm_km"].item() == pytest.approx(400, rel=0.1)


@pytest.mark.parametrize(
    ("kind", "broken"), [("moving", "top"), ("one station", "top"), ("one station", "foot")]
)
@pytest.mark.parametrize(("place", "minutes"), list(zip(PLACES, [5, 12, 30], strict=True)))
def test_a_wall_broken_inside_both_edges_is_never_quiet(kind, broken, place, minutes):
    gradients, middle = walled(kind, *place, minutes, broken)
    assert middle.height >= 4
    assert middle.select(((GRADIENT - 400).abs() < 40).fill_null(pl.col("suspect")).all()).item()
    assert gradients["gradient_mm_km"].min() > -200


def test_added_slips_move_no_gradient():
    before = pair_gradients(untouched("CHPG"), untouched("CHPI"), DAY)
    pairs = [(1, 0), (0, 1), (1, 1), (3, 4), (4, 5), (7, 9), (-1, -1), (60, -23)]

    def slipped(station, seed):
        places = before.sample(64, seed=seed).select("satellite", "gps_time").rows()
        slips = [(*place, *pairs[number % len(pairs)]) for number, place in enumerate(places)]
        return trace(with_slips(cachoeira(station), slips))

    after = pair_gradients(slipped("CHPG", 1), slipped("CHPI", 2), DAY)
    both = before.join(after, on=["satellite", "gps_time"])
    moved = (both["gradient_mm_km"] - both["gradient_mm_km_right"]).abs()
    print(f"moved by {moved.max()}; resolved {moved.count()} of {both['gradient_mm_km'].count()}")
    assert moved.filter(both["elevation_deg"] > 10).max() < 10
    # At the horizon, the least slip is about as large as the phases' noise.
    assert (moved < (2 * both["sigma_mm_km_right"]).clip(10)).all()
    assert moved.count() > 0.9 * before["gradient_mm_km"].count()


def against_truth(folder, gradients, code_a, code_b):
    keys = ["satellite", "gps_time"]
    a, b = (truth(folder, "samples", code).select(*keys, "stec_tecu") for code in (code_a, code_b))
    true = (pl.col("stec_tecu") - pl.col("stec_tecu_right")) * 162.41 / pl.col("baseline_km")
    both = gradients.join(a.join(b, on=keys), on=keys, maintain_order="left")
    return both.with_columns(true=true, error=GRADIENT - true)


def test_a_wall_at_midnight_is_one_event_though_levels_and_biases_jump(tmp_path):
    days, midnight = [date(2013, 3, 14), date(2013, 3, 15)], datetime(2013, 3, 15)
    options = {"hours": (21, 27), "interval_s": 15}
    sky = simulated_traces(tmp_path / "sky", CLUSTER[:1], days, **options, bubbles=[])["SIM2"]
    top = sky.filter(gps_time=midnight).sort("elevation_deg").row(-1, named=True)
    wall = Wall(midnight, top["ipp_latitude_deg"], top["ipp_longitude_deg"], 200, 90, 60, 400)
    a = simulated_traces(tmp_path, CLUSTER[:1], days, **options, bubbles=[wall])["SIM2"]
    options["interval_s"] = 30
    b = simulated_traces(tmp_path, CLUSTER[1:2], days, **options, bubbles=[wall])["SIMA"]
    jump_tecu = 25 * (midnight <= TIME)
    a = a.with_columns(
        pl.col("stec_tecu", "start_stec_tecu") + jump_tecu, pl.col("bias_tecu") - jump_tecu
    )
    gradients = against_truth(tmp_path, pair_gradients(a, b, *days), "SIM2", "SIMA")
    (event,) = pair_events(gradients.filter(satellite=top["satellite"])).iter_rows(named=True)
    assert event["start_time"] < midnight < event["end_time"]
    assert gradients["error"].abs().max() < 20


@pytest.mark.parametrize("distance_km", [3, 20, 95])
def test_a_night_of_bubbles_matches_the_truth_and_hides_no_wall(tmp_path, distance_km):
    days = [date(2013, 10, 10), date(2013, 10, 11)]
    stations = [CLUSTER[0], CLUSTER[0].neighbour("SIMD", distance_km, 80)]
    traces = simulated_traces(tmp_path, stations, days, hours=(19, 33))
    rows = against_truth(tmp_path, pair_gradients(*traces.values(), *days), "SIM2", "SIMD")
    steep = rows.filter(pl.col("true").abs() > (200 if distance_km < 50 else 100))
    print(f"RMS {rows['error'].std():.1f}, worst {rows['error'].abs().max():.1f} mm/km")
    print(f"{steep['gradient_mm_km'].count()} of {steep.height} steep samples resolved")
    assert rows["error"].std() < 5
    assert rows["error"].abs().max() < 40
    assert (rows["error"].abs() < 3 * rows["sigma_mm_km"]).mean() > 0.99
    assert steep.height > 20
    assert (steep["gradient_mm_km"].is_not_null() | steep["suspect"]).all()
    assert steep["gradient_mm_km"].is_not_null().mean() > 0.7


def test_rows_have_the_promised_shape_also_when_there_are_few_or_none():
    a, b = (untouched(code).select(*PAIR_COLUMNS, *ARC_COLUMNS) for code in ("CHPG", "CHPI"))
    whole = solve_pair_day(a, b, DAY, BASELINE_KM, Settings())
    unresolved = whole["offset_source"] == "unresolved"
    assert whole.equals(whole.sort("satellite", "gps_time"))
    assert whole["difference_tecu"].is_null().equals(unresolved)
    assert whole["offset_sigma_tecu"].is_null().equals(unresolved)
    assert not (whole["suspect"] & ~unresolved).any()
    assert not (whole["quiet"] & unresolved).any()
    swapped = solve_pair_day(b, a, DAY, BASELINE_KM, Settings())
    assert (whole["difference_tecu"] + swapped["difference_tecu"]).abs().max() < 0.01
    for rows, day, height in (
        (b.clear(), DAY, 0),
        (b, date(2020, 10, 31), 0),
        (b.filter(gps_time=at(7), satellite="G09"), DAY, 1),
    ):
        samples = solve_pair_day(a, rows, day, BASELINE_KM, Settings())
        assert (samples.schema, samples.height) == (PAIR_SAMPLES, height)
        assert samples["difference_tecu"].is_null().all()
