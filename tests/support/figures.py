"""The measurements behind docs/evidence/validation.md, for the tests and the benchmarks."""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import polars as pl

from ionograd.kernels.orbits.segments import SEGMENT_S, broadcast_nodes_m, precise_nodes_m
from ionograd.simulator.network import STUDY_SITES, Station
from ionograd.simulator.simulate import simulate
from ionograd.warehouse.solve.station.arrays import orbit_records
from ionograd.warehouse.solve.station.day import solve_station_day
from tests.support.added_slips import choose_slips, outcomes
from tests.support.lying_code import harm, random_fault
from tests.support.outside import outside
from tests.support.real_days import DAYS, bias_files, real_day, real_inputs
from tests.support.station_days import station_day_inputs, with_gradients

KEY = ["satellite", "gps_time"]
SYSTEM = pl.col("satellite").cast(pl.String).str.head(1).alias("system")
VTEC = (pl.col("stec_tecu") / pl.col("slant_factor")).alias("vtec_tecu")
HIGH = pl.col("elevation_deg") >= 20

LABELLED_DAYS = ("BELE 010", "BELE 011", "BRAZ 303", "AMC2", "ASC1")
QUIET_DAYS = ("DGAR", "ANKR", "CHPG", "CHPI")
CALIBRATED_DAYS = ("BELE 010", "DGAR", "BRAZ 303", "CHPG", "CHPI")
SLIP_DAYS = ("BELE 010", "BELE 011", "BELE 010 30 s", "BRAZ 303", "AMC2", "ASC1", "ANKR", "DGAR")
LYING_CODE_DAYS = ("BELE 010", "BRAZ 303", "AMC2", "ASC1", "GARL 303", "ANKR", "CANG")
BIAS_CASES = ("published", "satellites", "broadcast", "nothing", "classic")
ORBIT_CASES = (
    ("G", date(2010, 7, 1), "brdc1820.10n", "igs15904.sp3"),
    *(
        (
            system,
            date(2020, 6, 25),
            "ESBC00DNK_R_20201770000_01D_MN.rnx.gz",
            "GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz",
        )
        for system in "GER"
    ),
)
SIMULATED_DAYS = (
    (STUDY_SITES[0], date(2013, 3, 15)),
    (STUDY_SITES[1], date(2013, 11, 15)),
    (Station("SIM9", 50, 10, 100), date(2013, 6, 15)),
)


def rms(values):
    return float(np.sqrt(np.mean(np.square(np.asarray(values)))))


def gps_steps(name):
    return with_gradients(real_day(name, systems="G")["stec"])


def _expected(table, name, stec):
    rows = pl.read_csv(outside(f"data/expected/{table}.csv"), try_parse_dates=True)
    rows = rows.filter(pl.col("file") == DAYS[name][1]).cast({k: stec.schema[k] for k in KEY})
    return rows.join(stec, on=KEY, how="left", suffix="_ours")


def labelled_steps():
    """The independent script's steep steps, with its `truth` and our verdict."""
    return pl.concat(_expected("steps", name, gps_steps(name)) for name in LABELLED_DAYS)


def reference_samples(name, solved):
    """The independent script's samples; our columns end in `_ours`."""
    return _expected("samples", name, solved["stec"].with_columns(VTEC))


@cache
def calibrated(name, case):
    """A GPS day solved with more or less knowledge of its biases."""
    profile = "classic" if case == "classic" else "default"
    inputs = real_inputs(name, *bias_files(name), systems="G", profile=profile)
    biases = inputs.code_biases
    if case == "satellites":
        inputs = replace(inputs, code_biases=biases.filter(pl.col("station").is_null()))
    if case in ("broadcast", "nothing"):
        inputs = replace(inputs, code_biases=biases.clear())
    if case == "nothing":
        no_delays = inputs.kepler.with_columns(group_delay_1_s=pl.lit(None, pl.Float64))
        inputs = replace(inputs, kepler=no_delays)
    return solve_station_day(inputs)


def vtec_error_tecu(name, case):
    both = reference_samples(name, calibrated(name, case)).drop_nulls("vtec_tecu_ours")
    return rms(both["vtec_tecu_ours"] - both["vtec_tecu"])


def bias_scores(name, case):
    """Each fitted bias less the published one, in units of their joint sigma."""
    both = calibrated(name, case)["biases"].join(
        calibrated(name, "published")["biases"], on=["satellite", "signals"]
    )
    sigma_tecu = np.hypot(both["sigma_tecu"], both["sigma_tecu_right"])
    return ((both["bias_tecu"] - both["bias_tecu_right"]) / sigma_tecu).to_numpy()


def added_slips(name, in_bubbles, seed=0, **elevations):
    stec = real_day(name, systems="G")["stec"]
    slips = choose_slips(stec, seed, 120, in_bubbles, **elevations)
    return outcomes(real_inputs(name, systems="G"), slips)


def over_phases_mm_km(steps):
    """By how much each gradient exceeds what the slant step alone gives, which needs no level."""
    slant_tecu = (steps["stec_tecu"] - steps["start_stec_tecu"]).abs()
    return (
        steps["gradient_mm_km"] - slant_tecu / steps["slant_factor"] * 162.41 / steps["distance_km"]
    )


def lying_code(name, seeds, **options):
    """A row per random fault of the code, with the harm that it did."""
    inputs, clean = real_inputs(name, systems="G"), real_day(name, systems="G")["stec"]
    faults = [random_fault(clean, seed, **options) for seed in seeds]
    return pl.DataFrame({"size_m": abs(f.size_m), **harm(inputs, clean, f)} for f in faults)


def short_arc_scores(name):
    """The step of TEC between two arcs that touch, over their levels' joint sigma, where one arc
    has three samples at most. On a calm day, TEC itself changes by 1 TECU or so."""
    stec = real_day(name, systems="G")["stec"]
    tiny, sigma = pl.len().over("satellite", "arc") <= 3, pl.col("level_sigma_tecu")
    rows = stec.with_columns(tiny=tiny).with_columns(
        score=pl.col("stec_tecu").diff() / (sigma**2 + sigma.shift() ** 2 + 1).sqrt(),
        touch=(pl.col("gps_time").diff().dt.total_seconds().is_between(1, 120))
        & (pl.col("arc").diff() == 1)
        & (pl.col("tiny") | pl.col("tiny").shift()),
    )
    return rows.filter("touch")["score"].abs()


def constellation_differences_tecu(name):
    """Per system, the median over hours of the distance of its median vTEC from GPS's."""
    stec = real_day(name)["stec"].filter(HIGH)
    hourly = stec.group_by(SYSTEM, hour=pl.col("gps_time").dt.hour()).agg(VTEC.median())
    both = hourly.join(hourly.filter(pl.col("system") == "G"), on="hour")
    apart = (pl.col("vtec_tecu") - pl.col("vtec_tecu_right")).abs().median()
    return dict(
        both.filter(pl.col("system") != "G").group_by("system").agg(apart).sort("system").rows()
    )


def orbit_distances_m(system, day, navigation, sp3):
    """Broadcast against SP3, in each quarter hour within half an hour of a healthy record."""
    files = [outside(f"formats/nav/{navigation}"), outside(f"formats/sp3/{sp3}")]
    inputs = station_day_inputs(files, day)
    records = orbit_records(inputs.glonass if system == "R" else inputs.kepler, system, "toe", day)
    fresh = records["healthy"] & (records["time_s"] >= 0) & (records["time_s"] < 86_400)
    satellite = np.repeat(records["satellite"][fresh], 2)
    centre_s = ((records["time_s"][fresh, None] // SEGMENT_S + [0.5, 1.5]) * SEGMENT_S).ravel()
    precise = orbit_records(inputs.precise, system, "gps_time", day)
    code_minus_phase_m = broadcast_nodes_m(system, records, satellite, centre_s) - precise_nodes_m(
        precise, satellite, centre_s
    )
    distance_m = np.linalg.norm(code_minus_phase_m[..., :3], axis=2).max(axis=1)
    return distance_m[~np.isnan(distance_m)]


def simulated_day(folder, station, day, **options):
    """The inputs of a simulated day, and a function that reads a table of its truth."""
    simulate(folder, [station], [day], **{"interval_s": 30, **options})
    inputs = station_day_inputs(sorted((folder / "rinex").iterdir()), day)
    types = {"satellite": inputs.observations.schema["satellite"], "gps_time": pl.Datetime("us")}

    def truth(name):
        table = pl.read_parquet(folder / "truth" / name)
        return table.cast({key: kind for key, kind in types.items() if key in table.columns})

    return inputs, truth


def simulated_errors(folder, station, day):
    inputs, truth = simulated_day(folder, station, day)
    solved = solve_station_day(inputs)
    biases = solved["biases"].join(truth("biases"), on="satellite")
    error = pl.col("bias_tecu") - pl.col("bias_tecu_right")
    biases = biases.select("satellite", "sigma_tecu", bias_error_tecu=error)
    rows = solved["stec"].join(truth("samples"), on=KEY).join(biases, on="satellite")
    level = pl.col("stec_tecu") - pl.col("stec_tecu_right") + pl.col("bias_error_tecu")
    arcs = rows.group_by("satellite", "arc").agg(score=(level / pl.col("level_sigma_tecu")).mean())
    slips = truth("slips").filter((pl.col("l1_cycles") != 0) | (pl.col("l2_cycles") != 0))
    slips = slips.join(solved["stec"].drop_nulls("verdict"), on=KEY)
    wrong = (pl.col("l1_cycles") != pl.col("first_slip_cycles")) | (
        pl.col("l2_cycles") != pl.col("second_slip_cycles")
    )
    passed = (pl.col("verdict") == "clean") | ((pl.col("verdict") == "repaired") & wrong)
    return {
        "vtec_tecu": rms(rows.filter(HIGH).select(VTEC - pl.col("vtec_tecu"))),
        "bias_mean_tecu": biases["bias_error_tecu"].mean(),
        "bias_scatter_tecu": biases["bias_error_tecu"].std(),
        "bias_score": rms(biases["bias_error_tecu"] / biases["sigma_tecu"]),
        "level_score": rms(arcs["score"]),
        "slips": slips.height,
        "slips_passed": slips.filter(passed).height,
    }
