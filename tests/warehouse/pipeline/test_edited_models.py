"""An edit to the dbt project makes just its own models pending. All data here is simulated."""

import shutil

import pytest

import ionograd
from ionograd.warehouse import commands
from ionograd.warehouse.errors import WarehouseError
from ionograd.warehouse.pipeline import compiler
from ionograd.warehouse.pipeline.stages import statistics
from ionograd.warehouse.pipeline.update import Execution
from ionograd.warehouse.reading import connect_current
from tests.support.using import contents, copy_of, rows, value

pytestmark = pytest.mark.slow


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.setattr(compiler, "PROJECT", shutil.copytree(compiler.PROJECT, tmp_path / "models"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return compiler.PROJECT


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def rebuilt_relations(warehouse):
    listed = "select relation, path from store.part_files"
    before = set(rows(warehouse, listed))
    result, _ = commands.rebuild(warehouse, {}, Execution())
    assert (result.station_days, result.pair_days, result.failures) == (0, 0, ())
    return {relation for relation, _ in set(rows(warehouse, listed)) - before}


def add_stored_model(project, name, sql):
    config = "{{ config(materialized='stored', meta={'layer': 'station_models'}) }}"
    (project / "marts" / f"{name}.sql").write_text(f"{config}\n{sql}")


@pytest.mark.lengthy
def test_a_new_column_and_a_new_model_reach_the_days_already_loaded(
    project, cluster_warehouse, tmp_path, monkeypatch
):
    monkeypatch.setattr(statistics, "MOST_BATCH_SAMPLES", 30_000)  # several batches for one part
    warehouse = copy_of(cluster_warehouse, tmp_path)
    edit(
        project / "marts/tec/hourly_vtec.sql",
        "count(*) as samples,",
        "count(*) as samples, 7 as n,",
    )
    add_stored_model(
        project,
        "arc_counts",
        "select station, day, count(*) as arcs from {{ ref('arcs') }} group by all",
    )
    (project / "marts/passing.sql").write_text("{{ config(schema='store') }} select 1 as n")
    edit(project / "seeds/published_bounds.csv", "160,160", "161,161")  # only views read it

    assert rebuilt_relations(warehouse) == {"hourly_vtec", "arc_counts"}
    assert rows(warehouse, "select distinct n from hourly_vtec") == [(7,)]
    assert value(warehouse, "select sum(arcs) from arc_counts") == contents(warehouse)["arcs"][0]
    assert value(warehouse, "select count(*) from threat_bounds where low_mm_km = 161") == 1
    edited = ("files", "hourly_vtec", "arc_counts", "threat_bounds")
    assert contents(warehouse, edited) == contents(cluster_warehouse, edited)

    monkeypatch.undo()  # back to the project as shipped
    passing = "select count(*) from duckdb_views() where view_name = 'passing'"
    assert value(warehouse, passing) == 1
    assert rebuilt_relations(warehouse) == {"hourly_vtec"}
    assert value(warehouse, passing) == 0
    assert contents(warehouse) == contents(cluster_warehouse)


@pytest.mark.lengthy
def test_an_edited_season_reaches_every_table(project, cluster_warehouse, tmp_path):
    warehouse = copy_of(cluster_warehouse, tmp_path)
    edit(project / "seeds/seasons.csv", "3,march_equinox", "3,wet")
    with connect_current(warehouse) as db:  # our own queries never mix old rows with new views
        assert db.sql("select distinct season from hourly_gradients").fetchall() == [("wet",)]
    assert {"step_gradients", "pair_histogram"} < rebuilt_relations(warehouse)
    for table in ("vtec", "time_step_gradients", "hourly_gradients", "events", "pair_statistics()"):
        assert rows(warehouse, f"select distinct season from {table}") == [("wet",)]
    assert rows(warehouse, "from ccdf(seasons := ['wet'])")


@pytest.mark.lengthy
def test_a_stored_model_that_looks_beyond_its_batch_is_refused(project, empty_warehouse, tmp_path):
    warehouse = copy_of(empty_warehouse, tmp_path)
    add_stored_model(
        project, "stormy", "from {{ ref('arcs') }} join {{ ref('space_weather') }} using (day)"
    )
    with pytest.raises(
        WarehouseError, match=r"stormy reads manifest\.indices.*Join that in a view"
    ):
        commands.rebuild(warehouse, {}, Execution())
    assert contents(warehouse) == contents(empty_warehouse)


@pytest.mark.lengthy
def test_a_day_that_a_model_or_a_test_trips_on_is_withheld_and_the_rest_go_on(
    project, cluster_files, cluster_warehouse, tmp_path, monkeypatch
):
    """One day makes a model raise an error, and another fails a data test."""
    chosen = "station = '{}' and day = '2013-03-15'"
    add_stored_model(
        project,
        "fragile",
        f"select station, day, if({chosen.format('SIMA')}, error('odd day'), 1) as n "
        "from {{ ref('arcs') }}",
    )
    (project / "tests" / "picky.sql").write_text(
        "{{ config(meta={'layer': 'station_models'}) }}\n"
        f"select station, day from {{{{ ref('arcs') }}}} where {chosen.format('SIMB')}"
    )
    warehouse = tmp_path / "warehouse"
    result = ionograd.load(cluster_files / "rinex", warehouse)

    (failure,) = result.failures
    assert "statistics of SIMA on 2013-03-15 failed" in failure
    assert "odd day" in value(warehouse, "select traceback from store.failures")
    left_out = f"({chosen.format('SIMA')} or {chosen.format('SIMB')})"
    for table in ("stec", "arcs", "time_step_gradients", "daily_vtec"):
        query = f"select count(*), sum(hash({table})) from {table}"
        assert rows(warehouse, query) == rows(cluster_warehouse, f"{query} where not {left_out}")
    reasons = "select station, withheld from station_day_quality where withheld is not null"
    assert "because picky" in dict(rows(warehouse, reasons))["SIMB"]
    assert {file.status for file in result.files if "withheld" in (file.reason or "")} == {
        "partial"
    }
    assert (
        value(warehouse, "select sum(solved) from system_coverage")
        == contents(warehouse)["stec"][0]
    )
    paired = "select distinct station_a, station_b from pair_gradients where day = '2013-03-15'"
    assert rows(warehouse, paired) == [("SIM2", "SIMC")]

    monkeypatch.undo()
    assert not commands.rebuild(warehouse, {}, Execution())[0].failures
    assert contents(warehouse) == contents(cluster_warehouse)
