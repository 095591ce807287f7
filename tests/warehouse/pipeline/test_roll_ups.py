"""Roll-ups change no result, and a long load builds them as it goes. All data here is simulated."""

from datetime import date, datetime, timedelta

import duckdb
import pytest

import ionograd
from ionograd.simulator.network import CLUSTER
from ionograd.simulator.simulate import simulate
from ionograd.simulator.walls import Wall
from ionograd.warehouse import commands
from ionograd.warehouse.pipeline import update
from ionograd.warehouse.pipeline.compiler import compiled_project
from ionograd.warehouse.pipeline.intake import load_batches
from ionograd.warehouse.pipeline.update import Execution
from ionograd.warehouse.pipeline.upkeep import roll_up_job, roll_ups
from ionograd.warehouse.reading import write_current_copy
from ionograd.warehouse.storage.catalog import connect_catalog
from ionograd.warehouse.storage.layers import ROLLED_UP_FROM
from ionograd.warehouse.user.reviews import record_review
from tests.support.damage import cut_short, file_of
from tests.support.product_files import space_weather, weather_row
from tests.support.using import copy_of, rows, table_hashes, value

pytestmark = pytest.mark.slow

SITE = CLUSTER[0]
NEW_YEAR = datetime(2014, 1, 1)
MACROS = (
    "ccdf(include_rejected := false, first_day := '2013-12-31', last_day := '2014-01-31')",
    "overbound(from_hour := 18, to_hour := 6, last_day := '2013-12-31')",
    f"threat_verdict({SITE.latitude_deg}, {SITE.longitude_deg}, 50)",
    "events",
    "reviews",
    "station_pairs",
)


@pytest.fixture(scope="module")
def rolled(tmp_path_factory):
    """Walls cross two stations at New Year, between quiet mornings. The load takes batches."""
    folder = tmp_path_factory.mktemp("rolled")
    walls = [
        Wall(
            NEW_YEAR + timedelta(minutes=n),
            SITE.latitude_deg,
            SITE.longitude_deg,
            100,
            90,
            100,
            400,
        )
        for n in (-25, 0, 25)
    ]
    simulate(folder, CLUSTER[:2], [date(2013, 12, 31)], hours=(23, 25), bubbles=walls, truth=False)
    simulate(
        folder,
        CLUSTER[:2],
        [date(2013, 12, 20), date(2014, 1, 20), date(2014, 2, 20)],
        hours=(12, 13),
        truth=False,
    )
    with pytest.MonkeyPatch.context() as patched:
        patched.setattr(roll_ups, "FEWEST_STATION_DAYS", 1)
        patched.setattr(load_batches, "MOST_BATCH_FILES", 6)
        loaded = ionograd.load(folder / "rinex", folder / "warehouse")
    assert loaded.station_days == 10
    event_id = value(folder / "warehouse", "select min(event_id) from events")
    record_review(folder / "warehouse", event_id, "reject", reviewer="test")
    return folder / "warehouse"


@pytest.fixture
def warehouse(rolled, tmp_path, monkeypatch):
    monkeypatch.setattr(roll_ups, "FEWEST_STATION_DAYS", 1)
    return copy_of(rolled, tmp_path)


def roll_up_files(warehouse):
    listed = "select relation, path from store.part_files where list_contains(?, layer)"
    return set(rows(warehouse, listed, [layer.name for layer in ROLLED_UP_FROM]))


def assert_as_computed(warehouse):
    """A current copy of the catalog computes every view from the days' own rows."""
    layers = [layer.name for layer in ROLLED_UP_FROM]
    names = [node.relation for node in compiled_project().nodes if node.layer in layers]
    write_current_copy(warehouse, warehouse.parent / "computed.duckdb")
    with (
        ionograd.connect(warehouse) as kept,
        connect_catalog(warehouse.parent / "computed.duckdb", warehouse) as computed,
    ):
        assert table_hashes(kept, [*names, *MACROS]) == table_hashes(computed, [*names, *MACROS])


def test_events_and_episodes_are_stitched_where_roll_ups_meet(rolled):
    across = "select count(*) from events where year(start_time) < year(end_time)"
    assert value(rolled, across) > 0
    assert value(
        rolled,
        "select count(*) from events where episode_id like '%-2013%' and day >= '2014-1-1'",
    )
    assert value(rolled, "select count(*) from sigma_vig") > 0
    spans = (
        "select distinct day::varchar from store.units where layer = 'cluster_periods' order by all"
    )
    assert rows(rolled, spans) == [("2013-01-01",), ("2014-01-01",), ("2014-02-01",)]
    assert_as_computed(rolled)


def test_events_and_sigma_vig_open_no_days_own_files(warehouse):
    before = {
        name: rows(warehouse, f"from {name} order by all")
        for name in ("events", "sigma_vig", "gradient_ccdf")
    }
    for relation in ("steep_steps", "steep_pair_samples", "signed_histogram", "gradient_histogram"):
        for path in warehouse.glob(f"data/{relation}/*/*/*"):
            path.unlink()
    assert {name: rows(warehouse, f"from {name} order by all") for name in before} == before


@pytest.mark.lengthy
def test_a_storm_index_redoes_its_period_and_a_lost_roll_up_comes_back(warehouse, tmp_path):
    before = roll_up_files(warehouse)
    lost = min(path for relation, path in before if relation == "event_spans")
    cut_short(warehouse / lost)
    (tmp_path / "kp.txt").write_text(space_weather(weather_row("2014-02-20")))
    ionograd.load(tmp_path / "kp.txt", warehouse)
    assert value(warehouse, "select max(month) from store.signed_months") == date(2014, 1, 1)
    kept = {relation for relation, _ in before & roll_up_files(warehouse)}
    assert "signed_months" in kept and "usual_overbounds" not in kept
    assert_as_computed(warehouse)


def test_a_new_bound_plans_no_day_and_rolls_up_nothing(warehouse, tmp_path, monkeypatch):
    before = roll_up_files(warehouse)
    monkeypatch.setattr(update, "all_days", None)
    (tmp_path / "bounds.csv").write_text("bound,mm/km\nOurs,850\n")
    commands.rebuild(warehouse, {}, Execution(), bounds=tmp_path / "bounds.csv")
    assert value(warehouse, "select count(*) from threat_bounds where not published") == 1
    assert roll_up_files(warehouse) == before


def test_a_finished_year_is_one_file_for_each_station(rolled):
    parts = """select distinct count(*) from store.part_files where year = 2013
        group by relation, station"""
    assert value(rolled, parts) == 1


@pytest.mark.parametrize(("quiet_hour", "noisy"), [(None, [("SIM2",)]), (40, [])])
def test_a_cluster_is_noisy_if_no_hour_of_a_margin_is_quiet(quiet_hour, noisy):
    with duckdb.connect() as db:
        db.execute(
            """create schema store;
            create table store.sites as select 'SIMA' as station, 'SIM2' as cluster;
            create table store.event_samples as
            select 'SIMA' as station, timestamp '2013-12-29' + to_hours(n) as gps_time,
                gps_time::date as day
            from range(100) as hours (n) where n is distinct from ?""",
            [quiet_hour],
        )
        found = db.execute(roll_up_job._NOISY, [date(2014, 1, 1), date(2014, 2, 1), 72])
        assert found.fetchall() == noisy


def test_events_are_computed_at_each_query_beside_a_noisy_cluster(warehouse, monkeypatch, caplog):
    def noisy(task):
        found = roll_up_job.roll_up_span(task)
        return found | {"noisy": ["SIM2"] if task.layer == "cluster_periods" else []}

    before = rows(warehouse, "from events order by all")
    monkeypatch.setattr(roll_ups, "roll_up_span", noisy)
    cut_short(file_of(warehouse, "unreviewed_events"))
    commands.rebuild(warehouse, {}, Execution(1))
    assert "SIM2 has steep gradients for days" in caplog.text
    assert rows(warehouse, "from events order by all") == before
