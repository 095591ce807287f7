"""The obvious query gives the right answer, on the simulated cluster."""

import shutil
from datetime import date

import duckdb
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ionograd
from ionograd.kernels.magnetic import dip_latitude_deg
from ionograd.warehouse.pipeline.compiler import compiled_project
from ionograd.warehouse.storage.catalog import set_root

KEYS = ("station", "system", "step_s", "month", "season", "local_hour")
TOTAL = "season = 'all' and local_hour is null"


@pytest.fixture(scope="module")
def db(cluster_warehouse):
    with ionograd.connect(cluster_warehouse) as db:
        db.execute(
            """create temp table steps as
            select *, date_trunc('month', day)::date as month from time_step_gradients;
            create temp table counts as from gradient_counts;
            create temp table curves as from gradient_ccdf;
            create temp table chosen_curves as from ccdf()"""
        )
        yield db


@pytest.fixture
def editable(cluster_warehouse, tmp_path):
    """A copy of the catalog alone, which reads the cluster's files."""
    with duckdb.connect(shutil.copy(cluster_warehouse / "warehouse.duckdb", tmp_path)) as db:
        set_root(db, cluster_warehouse)
        yield db


def summed(db, keys, measures, rows):
    return db.execute(f"select {', '.join(keys)}, {measures} from {rows} group by all order by all")


@given(st.sets(st.sampled_from(KEYS)), st.integers(1, 70))
def test_any_sum_of_the_counts_is_a_count_of_the_steps(db, keys, tens):
    keys = [*sorted(keys), "true"]
    over = f"sum(if(low_mm_km >= {10 * tens}, steps, 0))"
    assert (
        summed(db, keys, f"sum(steps), {over}", "counts").fetchall()
        == summed(db, keys, f"count(*), count_if(gradient_mm_km > {10 * tens})", "steps").fetchall()
    )


@given(st.sampled_from(["curves", "chosen_curves"]), st.booleans(), st.floats(0, 1))
def test_curves_add_up_over_stations_at_every_threshold(db, curves, by_hour, share):
    tops = db.sql("select ceil(max(gradient_mm_km) / 10) from steps group by station").fetchall()
    assert min(tops) < max(tops)
    threshold = 10 * round(share * max(tops)[0])
    keys = ["system", "step_s", *["local_hour"] * by_hour]
    chosen = TOTAL.replace("is null", "is not null") if by_hour else TOTAL
    rows = f"{curves} where {chosen} and threshold_mm_km = {threshold}"
    assert (
        summed(db, keys, "sum(steps), sum(exceeding)", rows).fetchall()
        == summed(db, keys, f"count(*), count_if(gradient_mm_km > {threshold})", "steps").fetchall()
    )


def test_a_steps_directions_and_slant_gradient_follow_from_its_samples(db):
    steps = db.sql(
        """select stec.*, steps.azimuth_deg as step_azimuth_deg, direction_deg, distance_km,
            slant_gradient_mm_km
        from steps join stec using (station, satellite, gps_time) where station = 'SIM2'"""
    ).fetchnumpy()
    north_deg, east_deg = (
        steps[f"ipp_{name}_deg"] - steps[f"start_ipp_{name}_deg"]
        for name in ("latitude", "longitude")
    )
    moves_deg = np.degrees(
        np.arctan2(east_deg * np.cos(np.radians(steps["ipp_latitude_deg"])), north_deg)
    )
    assert np.abs((steps["direction_deg"] - moves_deg + 180) % 360 - 180).max() < 0.1
    assert 0 <= steps["direction_deg"].min() < 90 < 270 < steps["direction_deg"].max() < 360
    assert (steps["step_azimuth_deg"] == steps["azimuth_deg"]).all()
    slant_mm = 162.41 * np.abs(steps["stec_tecu"] - steps["start_stec_tecu"])
    np.testing.assert_allclose(
        steps["slant_gradient_mm_km"], slant_mm / steps["distance_km"], rtol=1e-3, atol=0.01
    )


@pytest.mark.parametrize("year", [1995, 2013, 2026])
def test_the_dip_latitude_is_that_of_igrf_all_round_the_earth(editable, year):
    latitude_deg, longitude_deg = (
        np.random.default_rng(year).uniform([-90, -180], [90, 180], (800, 2)).T
    )
    editable.execute(
        f"""create table one as from store.shared_steps where counted and above_mask limit 1;
        create table places as select unnest({latitude_deg.tolist()}) as north,
            unnest({[*longitude_deg.tolist()[:-1], 180]}) as east;
        create or replace view store.shared_steps as
        select one.* replace (
            north::double as ipp_latitude_deg, east::double as ipp_longitude_deg,
            date '{year}-07-01' as day
        ) from one, places"""
    )
    (sql,) = (node.sql for node in compiled_project().nodes if node.name == "step_gradients")
    columns = "ipp_latitude_deg::double, ipp_longitude_deg::double, dip_latitude_deg::double"
    *place, found_deg = np.array(editable.sql(f"select {columns} from ({sql})").fetchall(), float).T
    true_deg = dip_latitude_deg(*place, year)
    assert np.abs(found_deg - true_deg)[np.abs(true_deg) < 30].max() < 0.5
    assert np.abs(found_deg - true_deg).max() < 3


def test_the_sun_sets_soon_after_six_at_the_equinox(db):
    """At 16° south in mid-March: 6 h, and 9 min for the equation of time, 3 each for the season
    and refraction."""
    sunsets = "(local_time_h - hours_after_sunset + 24) % 24"
    ((first, last),) = db.sql(f"select min({sunsets}), max({sunsets}) from steps").fetchall()
    assert (first, last) == pytest.approx((18.25, 18.25), abs=0.06)


def test_kp_is_that_of_the_steps_three_hours_of_utc(editable):
    editable.execute(
        """insert into store.indices (day, kp, f107_sfu) values
            ('2013-03-14', [0, 1, 2, 3, 4, 5, 6, 7], 120), ('2013-03-15', [8, 9], 130)"""
    )
    found = editable.sql(
        """select kp, f107_sfu, max(gps_time)::varchar from time_step_gradients
        where gps_time < '2013-03-15 02:00' group by all order by all"""
    )
    # GPS time was 16 s ahead.
    assert found.fetchall() == [(7, 120, "2013-03-15 00:00:15"), (8, 130, "2013-03-15 01:59:45")]
    last = editable.sql(
        "select distinct kp, f107_sfu from time_step_gradients where day = ?",
        params=[date(2013, 3, 16)],
    )
    assert set(last.fetchall()) == {(None, 130), (None, None)}


@pytest.mark.parametrize(
    "where", ["true", "station = 'SIM2' and day = '2013-03-15'", "night > day"]
)
def test_a_question_that_asks_for_no_index_joins_nothing(editable, where):
    editable.execute("insert into store.indices (day) values ('2013-03-14'), ('2013-03-15')")
    for column, joins in (("gradient_mm_km", 0), ("kp", 1)):
        query = f"select station, max({column}) from time_step_gradients where {where} group by all"
        ((_, plan),) = editable.execute(f"explain (format json) {query}").fetchall()
        assert plan.count('_JOIN"') == joins


def test_a_flag_leaves_the_samples_of_the_daily_maximum(db):
    assert db.sql(
        """select station, day, round(max(vtec_tecu), 3), count(*) from vtec
        where above_mask and well_levelled group by all order by all"""
    ).fetchall() == [
        (station, day, pytest.approx(peak_tecu, abs=0.0011), samples)
        for station, day, peak_tecu, samples in db.sql(
            "select station, day, max_vtec_tecu, levelled_samples from daily_vtec order by all"
        ).fetchall()
    ]


def test_roti_has_the_pierce_point_of_its_window(db):
    ((windows, farthest_deg),) = db.sql(
        """select count(*), max(abs(roti.ipp_latitude_deg - vtec.ipp_latitude_deg)
            + abs(roti.ipp_longitude_deg - vtec.ipp_longitude_deg))
        from roti join vtec using (station, satellite, gps_time)
        where above_mask and samples = 10"""
    ).fetchall()
    assert windows > 1000
    assert farthest_deg < 0.1


def test_averages_of_nights_pass_over_those_that_were_not_observed(editable):
    editable.execute(
        """create or replace view store.night_parts as from (values
            ('BELE', date '2020-10-28', 84, 0, 0.1), ('BELE', date '2024-01-09', 20, 10, 3),
            ('BELE', date '2024-01-10', 84, 50, 3)
        ) as parts (station, night, observed_windows, disturbed_windows, max_roti_tecu_min)"""
    )
    averages = "select count(*), avg(disturbed::integer), avg(disturbed_windows) from nights"
    assert editable.sql(averages).fetchall() == [(1170, 0.5, 20)]


def test_events_can_be_ordered_by_size(db):
    sizes = db.sql("select slant_gradient_mm_km, peak_slant_mm_km from events order by 1 desc")
    sizes = [row for row in sizes.fetchall() if row[1] is not None]
    assert [size for size, _ in sizes] == sorted((abs(peak) for _, peak in sizes), reverse=True)
    assert min(peak for _, peak in sizes) < 0
