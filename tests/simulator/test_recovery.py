"""What the simulator puts in, the solver gets out. `pytest -s` prints the measured errors."""

from datetime import date

import polars as pl
import pytest

from ionograd.kernels.biases import plasmasphere
from ionograd.simulator.network import STUDY_SITES
from ionograd.simulator.simulate import simulate
from ionograd.warehouse.solve.station.day import solve_station_day
from tests.support.station_days import station_day_inputs, with_gradients
from tests.warehouse.solve.traces import truth

DAYS = [date(2013, 3, 14), date(2013, 3, 15)]
KEYS = ["satellite", "gps_time"]


@pytest.fixture(scope="module", params=STUDY_SITES, ids=lambda site: site.code)
def solved(request, tmp_path_factory):
    """The second day, which opens in a night of bubbles: its tables, and the truth's."""
    folder = tmp_path_factory.mktemp("recovery")
    inputs = station_day_inputs(simulate(folder, [request.param], DAYS), DAYS[1])
    with pytest.MonkeyPatch.context() as patched:
        patched.setattr(plasmasphere, "EQUATORIAL_TECU", 0.0)  # the simulator has none
        tables = solve_station_day(inputs)
    names = "samples", "biases", "slips", "walls"
    return tables, {name: truth(folder, name, request.param.code) for name in names}


def rms(values):
    return (values**2).mean() ** 0.5


def test_the_geometry_and_the_ionosphere_free_witness_agree(solved):
    tables, true = solved
    rows = tables["stec"].join(true["samples"], on=KEYS, suffix="_true")
    assert rows.height == tables["stec"].height > 50_000
    for name in "elevation_deg", "ipp_latitude_deg", "ipp_longitude_deg":
        assert (rows[name] - rows[f"{name}_true"]).abs().max() < 0.01
    high = rows.filter(pl.col("elevation_deg") > 20, verdict="clean")
    residual_m = rms(high["iono_free_residual_m"])
    offset_m = tables["station_days"]["position_offset_m"].item()
    print(f"ionosphere-free residual {100 * residual_m:.2f} cm, position {offset_m:.1f} m")
    assert 0.005 < residual_m < 0.012
    assert offset_m < 5


def test_vertical_tec_and_biases_come_back(solved):
    tables, true = solved
    rows = tables["stec"].filter(pl.col("elevation_deg") > 20).join(true["samples"], on=KEYS)
    vtec_tecu = rms(rows["stec_tecu"] / rows["slant_factor"] - rows["vtec_tecu"])
    biases = tables["biases"].join(true["biases"].filter(day=DAYS[1]), on=["satellite", "signals"])
    error_tecu = biases["bias_tecu"] - biases["bias_tecu_right"]
    print(f"vTEC {vtec_tecu:.2f} TECU, biases {rms(error_tecu):.2f} TECU")
    assert biases.height == 30
    assert vtec_tecu < 3
    assert rms(error_tecu) < 4
    assert (error_tecu.abs() < 3 * biases["sigma_tecu"]).all()


def test_every_counted_step_is_true_and_few_are_lost(solved):
    tables, true = solved
    true_step = pl.col("stec_tecu").diff().over("satellite")
    steps = (
        with_gradients(tables["stec"])
        .join(true["samples"].select(*KEYS, "disturbed", true_tecu=true_step), on=KEYS)
        .join(true["slips"], on=KEYS, how="left")
        .with_columns(
            error_tecu=pl.col("stec_tecu") - pl.col("start_stec_tecu") - pl.col("true_tecu")
        )
    )
    slipped, whole = (steps.filter(pl.col("flagged").is_null() != side) for side in (True, False))
    lost = 1 - whole.filter("disturbed")["counted"].mean()
    print(
        f"{slipped.height} slips, {slipped['counted'].sum()} repaired; {lost:.2%} lost in bubbles"
    )
    assert slipped.height >= 10
    assert not (slipped["verdict"] == "clean").any()
    # The least that a slip can do is 0.51 TECU.
    assert steps.filter("counted")["error_tecu"].abs().max() < 0.51
    assert lost < 0.01


def test_the_steepest_step_through_each_wall_comes_back(solved):
    tables, true = solved
    change_mm = 162.41 * pl.col("vtec_tecu").diff().over("satellite").abs()
    walls = (
        with_gradients(tables["stec"])
        .filter("counted", pl.col("elevation_deg") > 20)
        .join(true["samples"].select(*KEYS, change_mm=change_mm), on=KEYS)
        .join(true["walls"], on="satellite")
        .filter(pl.col("gps_time").is_between("start_time", "end_time"))
        .group_by("satellite", "wall", "start_time")
        .agg(
            found=pl.max("gradient_mm_km"), true=(pl.col("change_mm") / pl.col("distance_km")).max()
        )
        .filter(pl.col("true") > 50)
    )
    worst = (walls["found"] - walls["true"]).abs().max()
    print(f"{walls.height} walls up to {walls['true'].max():.0f} mm/km, worst error {worst:.0f}")
    assert walls.height >= 5
    # Phase noise in a bubble is about 6 mm/km a step, and a wall has dozens of steps.
    assert (walls["found"] - walls["true"]).abs().le(20 + 0.05 * walls["true"]).all()
