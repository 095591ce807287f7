"""The statistical models, fed with samples whose truth is known or checked against numpy."""

import shutil
from statistics import NormalDist

import duckdb
import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ionograd
from tests.support.outside import outside
from tests.support.using import dicts, rows, value


@pytest.fixture(scope="module")
def feed(empty_warehouse, tmp_path_factory):
    """Puts rows in the place of a stored model, in a copy of the catalog."""
    root = shutil.copytree(empty_warehouse, tmp_path_factory.mktemp("fed") / "warehouse")
    db = duckdb.connect(root / "warehouse.duckdb")

    def put(relation, days=1, **columns):
        key = {"station": "TEST", "system": "G", "step_s": 15, "season": "june_solstice"}
        db.register("given", pl.DataFrame(key | {"local_hour": 12} | columns).to_arrow())
        db.execute(
            f"""delete from store.shape_{relation};
            insert into store.shape_{relation} by name
            select given.*, date '2013-06-01' + range::integer as day from given, range({days});
            create or replace macro store.read_{relation}() as table from store.shape_{relation}"""
        )
        return db

    yield put
    db.close()


def overbound(feed, gradients_mm_km, probability, days=29):
    tenths, steps = np.unique(np.round(10 * gradients_mm_km).astype(int), return_counts=True)
    db = feed("signed_histogram", days, tenths_mm_km=tenths, steps=steps, distance_octave=0)
    return db.execute(
        """select mean_mm_km, sigma_mm_km, inflation, sigma_vig_mm_km, broadcastable
        from overbound(tail_probability := ?, nominal_only := false)
        where season = 'all' and low_distance_km is null""",
        [probability],
    ).fetchall()[0]


def test_sigma_vig_recovers_a_gaussian(feed):
    sample = np.random.default_rng(1).normal(1.5, 4, 2_000_000)
    mean, sigma, inflation, sigma_vig, broadcastable = overbound(feed, sample, 1e-4)
    assert (mean, sigma) == pytest.approx((1.5, 4), abs=0.02)
    assert 1 <= inflation <= 1.005 + 0.1 / 4  # a bin counts at its outer edge
    assert sigma_vig == pytest.approx(5.5, abs=0.1)
    assert broadcastable


@pytest.mark.parametrize("probability", [1e-2, 1e-4])
@pytest.mark.parametrize("side", [-1, 1])
def test_sigma_vig_overbounds_a_heavy_tail_and_no_more(feed, probability, side):
    sample = 6 * np.random.default_rng(2).standard_t(3, 500_000)
    sample = side * np.where(sample > 0, sample, sample / 2)
    mean, sigma, inflation, sigma_vig, broadcastable = overbound(feed, sample, probability)
    tails = np.geomspace(probability, 0.05, 30)
    quantiles = np.array([-NormalDist().inv_cdf(tail) for tail in tails])
    needed = max(np.quantile(side * (sample - mean), 1 - tails, method="lower") / quantiles)
    assert needed <= inflation * sigma <= 1.02 * needed
    assert (np.quantile(np.abs(sample), 1 - 2 * tails) <= sigma_vig * quantiles).all()
    assert broadcastable == (probability == 1e-2)


def test_a_handful_of_samples_is_not_broadcastable(feed):
    *_, sigma_vig, broadcastable = overbound(feed, np.linspace(-2, 2, 8), 1e-4)
    assert sigma_vig < 5
    assert broadcastable is False


def test_a_value_needs_as_many_days_to_be_broadcastable_as_a_sites_does(feed):
    sample = np.random.default_rng(1).normal(0, 4, 20_000)
    assert [overbound(feed, sample, 1e-4, days)[-1] for days in (28, 29)] == [False, True]


@pytest.mark.parametrize(("from_hour", "to_hour"), [(19.5, 22.25), (23.75, 21), (20, 22)])
def test_parts_of_an_hour_are_honoured(cluster_warehouse, from_hour, to_hour):
    found = rows(
        cluster_warehouse,
        f"""select start_hour, end_hour, samples, mean_mm_km
        from overbound(['SIM2'], from_hour := {from_hour}, to_hour := {to_hour},
            nominal_only := false)
        where season = 'all' and low_distance_km is null and step_s = 15""",
    )
    ((samples, mean_mm_km),) = rows(
        cluster_warehouse,
        """select count(*), avg(signed_gradient_mm_km) from time_step_gradients
        where station = 'SIM2' and (local_time_h - $1 + 24) % 24 < ($2 - $1 + 24) % 24""",
        from_hour,
        to_hour,
    )
    assert found == [(from_hour, to_hour, samples, pytest.approx(mean_mm_km, abs=0.01))]


def test_a_day_with_no_daytime_data_is_not_nominal(cluster_warehouse):
    assert rows(cluster_warehouse, "select distinct nominal from nominal_days") == [(False,)]


@pytest.fixture(scope="module")
def real_nominal(tmp_path_factory):
    """Brasília on two quiet nights and one with bubbles, and a day at Diego Garcia."""
    root = tmp_path_factory.mktemp("nominal") / "warehouse"
    files = [outside("data/brasilia-2020"), outside("data/diego-garcia-2024")]
    files += [outside("data/biases-2024/CAS0OPSRAP_20240100000_01D_01D_DCB.BIA.gz")]
    ionograd.load(files, root, systems="G")
    return root


@pytest.mark.real_data
@pytest.mark.slow
def test_nights_are_judged_nominal_on_their_own(real_nominal):
    at_night = """select sigma_vig_mm_km
    from overbound(['BRAZ'], from_hour := 18, to_hour := 6, nominal_only := ?)
    where season = 'all' and low_distance_km is null and step_s = 30"""
    assert value(real_nominal, "select bool_and(nominal) from nominal_days")
    assert value(real_nominal, at_night, True) < 6 < 10 < value(real_nominal, at_night, False)
    (site,) = dicts(
        real_nominal,
        """from site_sigma_vig(-15.87, -47.92, 50, [6, 18], for_shell_km := 400)
        where start_hour = 18""",
    )
    assert site["sigma_vig_mm_km"] < 6
    assert (site["days"], site["days_left_out"], site["broadcastable"]) == (2, 2, False)
    assert "Too little evidence: BRAZ" in site["reason"]


@pytest.mark.real_data
@pytest.mark.slow
def test_a_third_of_diego_garcias_sigma_vig_is_the_daily_rise(real_nominal):
    columns = "sigma_vig_mm_km, daily_trend_mm_km, without_trend_mm_km"
    for source in (
        "site_sigma_vig(-7.3, 72.4, 50, for_shell_km := 400) where true",
        "sigma_vig where (station, step_s, season) = ('DGAR', 60, 'all') "
        "and low_distance_km is null",
    ):
        (found,) = rows(real_nominal, f"select {columns} from {source} and start_hour = 6")
        assert found == pytest.approx((7.3, 2.3, 5.0), abs=0.11)


@pytest.mark.real_data
@pytest.mark.slow
def test_a_solar_flare_is_kept_out_of_sigma_vig(tmp_path):
    """The flare of 28 October 2003 gives Ascension Island steps of 300 mm/km."""
    storm = outside("data/storm-2003")
    ionograd.load([storm / "asc13010.03o.gz", storm / "brdc3010.03n.gz"], tmp_path)
    flare = "select max(gradient_mm_km) from time_step_gradients where solar_flare"
    assert value(tmp_path, flare) > 200
    by_day = "sigma_vig where start_hour = 6 and season = 'all' and low_distance_km is null"
    for source in (by_day, "site_sigma_vig(-7.95, -14.41, 50) where start_hour = 6"):
        assert value(tmp_path, f"select max(sigma_vig_mm_km) from {source}") < 20


@given(st.lists(st.tuples(st.integers(0, 60), st.integers(0, 23)), min_size=1, max_size=30))
def test_the_ccdf_counts_any_histogram_exactly(feed, steps):
    bins, hours = map(list, zip(*steps, strict=True))
    db = feed("gradient_histogram", bin=bins, local_hour=hours, steps=1)
    points = db.execute(
        "select local_hour, threshold_mm_km, exceeding from gradient_ccdf"
    ).fetchall()
    assert len(points) == 2 * (len(set(hours)) + 1) * (max(bins) + 1)
    for hour, threshold, exceeding in points:
        assert exceeding == sum(10 * b > threshold and hour in (None, h) for b, h in steps)


@pytest.mark.parametrize(("nights", "widest"), [(3, 2000), (30, 6), (300, 1.5)])
def test_confidence_limits_count_nights_and_hold_the_truth(feed, nights, widest):
    """Each station is a record. Three nights in ten have a bubble, of about 200 steep steps."""
    rng, shape = np.random.default_rng(3), (200, nights)
    exceeding = ((rng.random(shape) < 0.3) * rng.geometric(1 / 200, shape)).ravel()
    station, night = np.indices(shape).reshape(2, -1)
    db = feed(
        "gradient_histogram",
        station=np.tile(station, 2).astype(str),
        night=np.datetime64("2013-01-01") + np.tile(night, 2),
        bin=np.repeat([30, 1], len(night)),
        steps=np.concatenate([exceeding, 40_000 - exceeding]),
    )
    found, truth = db.sql("from tail_probability(200)").pl(), 0.3 * 200 / 40_000
    assert found["exceeding"].sum() == exceeding.sum()
    holds = (found["probability_low"] <= truth) & (truth <= found["probability_high"])
    assert holds.mean() >= 0.93
    assert found["probability_high"].median() < widest * truth


def test_where_no_step_exceeded_the_limit_is_that_of_the_share_of_nights(feed):
    db = feed(
        "gradient_histogram", night=np.datetime64("2013-01-01") + np.arange(10), bin=1, steps=9
    )
    query = "select probability, probability_low, probability_high from tail_probability(?)"
    assert db.execute(query, [300]).fetchall() == [(0, 0, pytest.approx(0.3085, abs=1e-4))]
    with pytest.raises(duckdb.Error, match="multiples of 10"):
        db.execute(query, [205]).fetchall()


def test_roti_and_aatr_agree_with_numpy(cluster_warehouse):
    hour = "station = 'SIM2' and date_trunc('hour', gps_time) = '2013-03-15 00:00'"
    with ionograd.connect(cluster_warehouse) as db:
        steps = db.sql(f"from stec where {hour} and verdict in ('clean', 'repaired')").pl()
    rates = (
        steps.group_by("satellite", pl.col("gps_time").dt.truncate("30s"))
        .agg(
            pl.len(),
            pl.col("slant_factor").mean(),
            rate=2 * (pl.col("stec_tecu") - pl.col("start_stec_tecu")).sum(),
        )
        .filter(pl.col("len") == 2)
    )
    windows = rates.partition_by("satellite", as_dict=True)
    found = dicts(cluster_warehouse, f"from roti where {hour}")
    assert max(row["roti_tecu_min"] for row in found) > 0.5
    for row in found:
        chosen = pl.col("gps_time").dt.truncate("5m") == row["gps_time"]
        rate = windows[row["satellite"],].filter(chosen)["rate"].to_numpy()
        assert row["roti_tecu_min"] == pytest.approx(rate.std(), abs=1e-3)
    (found,) = dicts(cluster_warehouse, f"from aatr where {hour}")
    mapped = (rates["rate"] / rates["slant_factor"] ** 2).to_numpy()
    assert found["aatr_tecu_min"] == pytest.approx(np.sqrt(np.mean(mapped**2)), rel=0.01)


def test_a_gradient_is_the_studys_formula(cluster_warehouse):
    with ionograd.connect(cluster_warehouse) as db:
        steps = db.sql(
            """select stec.*, signed_gradient_mm_km from time_step_gradients
            join stec using (station, satellite, gps_time)"""
        ).pl()

    def point_km_and_delay_mm(end):
        latitude, longitude, elevation = (
            np.radians(steps[end + name].to_numpy())
            for name in ("ipp_latitude_deg", "ipp_longitude_deg", "elevation_deg")
        )
        direction = [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude)]
        vertical = np.cos(np.arcsin(6371 * np.cos(elevation) / 6771))
        delay_mm = 162.41 * steps[end + "stec_tecu"].to_numpy() * vertical
        return 6771 * np.array([*direction, np.sin(latitude)]), delay_mm

    (first_km, first_mm), (last_km, last_mm) = map(point_km_and_delay_mm, ("start_", ""))
    gradients = (last_mm - first_mm) / np.linalg.norm(last_km - first_km, axis=0)
    assert np.abs(gradients).max() > 200
    assert np.abs(gradients - steps["signed_gradient_mm_km"].to_numpy()).max() < 0.2
