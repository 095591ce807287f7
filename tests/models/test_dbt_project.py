"""The project as dbt users meet it, on simulated warehouses."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest
import yaml

from ionograd.warehouse.pipeline.compiler import PROJECT, compiled_project
from ionograd.warehouse.query.cookbook import cookbook
from ionograd.warehouse.reading import write_current_copy
from ionograd.warehouse.storage.catalog import connect_catalog
from tests.support.using import contents, copy_of, rows, table_hashes

CHECKOUT = PROJECT.parent
DBT = Path(sys.executable).with_name("dbt")


def dbt(*arguments, folder, **environment):
    done = subprocess.run(
        [DBT, *arguments], cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-3000:]


def make(target, warehouse, scratch):
    """The Makefile's own recipe, with this environment's programs."""
    given = [f"WAREHOUSE={warehouse}", f"SCRATCH={scratch}", f"BIN={DBT.parent}"]
    done = subprocess.run(
        ["make", "-C", CHECKOUT, "--old-file=.venv/installed", target, *given],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    """dbt's own folder. Its runs share one parse there."""
    return tmp_path_factory.mktemp("dbt")


@pytest.mark.slow
@pytest.mark.lengthy
def test_dbt_tests_a_warehouse_and_leaves_it_alone(cluster_warehouse, scratch):
    before = (cluster_warehouse / "warehouse.duckdb").read_bytes()
    make("dbt-test", cluster_warehouse, scratch)
    results = json.loads((scratch / "run_results.json").read_text())["results"]
    assert {result["status"] for result in results} == {"pass"}
    assert sum(result["unique_id"].startswith("unit_test") for result in results) >= 7
    assert sum(".grain_" in result["unique_id"] for result in results) >= 50
    assert (cluster_warehouse / "warehouse.duckdb").read_bytes() == before


@pytest.mark.slow
@pytest.mark.lengthy
def test_the_catalogue_has_every_table_and_stec_has_lineage(cluster_warehouse, scratch):
    make("dbt-docs", cluster_warehouse, scratch)
    catalogue = json.loads((scratch / "catalog.json").read_text())
    assert {f"model.ionograd.{name}" for name in contents(cluster_warehouse)} < {
        *catalogue["nodes"]
    }
    assert "stec_tecu" in catalogue["sources"]["source.ionograd.parquet.stec"]["columns"]
    parents = json.loads((scratch / "manifest.json").read_text())["parent_map"]
    assert parents["model.ionograd.stec"] == ["model.ionograd.stg_stec"]
    assert parents["model.ionograd.stg_stec"] == ["source.ionograd.parquet.stec"]


@pytest.mark.slow
@pytest.mark.lengthy
def test_the_workers_give_what_dbt_builds(cluster_warehouse, scratch, tmp_path):
    catalog = scratch / "warehouse.duckdb"
    write_current_copy(cluster_warehouse, catalog)
    nodes = [node for node in compiled_project().nodes if node.kind != "test"]
    with duckdb.connect(catalog) as db:  # only the sources are left
        kinds = {"seed": "table", "table_macro": "macro table"}
        for node in nodes:
            db.execute(f"drop {kinds.get(node.kind, 'view')} {node.relation}")
    dbt(
        *("build", "--exclude-resource-types", "test", "unit_test"),
        folder=PROJECT,
        IONOGRAD_DBT_CATALOG=str(catalog),
        DBT_TARGET_PATH=str(scratch),
        DBT_LOG_PATH=str(scratch),
    )
    names = [
        n.relation for n in nodes if n.kind == "stored" or (n.kind, n.schema) == ("view", "main")
    ]
    with connect_catalog(catalog, cluster_warehouse) as db:
        assert ("step_gradients",) in db.sql("select table_name from duckdb_tables()").fetchall()
        built = table_hashes(db, names)
    with connect_catalog(cluster_warehouse / "warehouse.duckdb", cluster_warehouse) as db:
        assert built == table_hashes(db, names)
    assert built['"main"."fronts"'][0] > 0


@pytest.mark.slow
@pytest.mark.lengthy
def test_the_example_project_builds(cluster_warehouse, tmp_path):
    example = shutil.copytree(CHECKOUT / "examples" / "own-models", tmp_path / "mine")
    dbt("build", folder=example, IONOGRAD_WAREHOUSE=str(cluster_warehouse))
    with duckdb.connect(example / "own_models.duckdb") as db:
        peak = db.sql("select max(max_gradient_mm_km) from nightly_peaks").fetchall()
    largest = "select max(gradient_mm_km) from time_step_gradients where system = 'G'"
    assert peak == rows(cluster_warehouse, largest)


def test_every_public_or_stored_table_states_its_grain():
    described = (yaml.safe_load(path.read_text()) for path in PROJECT.rglob("_models.yml"))
    tested = {m["name"] for file in described for m in file["models"] if "data_tests" in m}
    nodes = compiled_project().nodes
    tables = {n.name for n in nodes if n.kind == "stored" or (n.kind, n.schema) == ("view", "main")}
    assert "stec" in tables
    assert tables <= tested


def test_every_model_is_described_in_whole_sentences():
    nodes = [node for node in compiled_project().nodes if node.kind != "test"]
    passed_on = {node.name for node in nodes if node.sources and node.sql.count("\n") == 0}
    unclear = [
        node.name
        for node in nodes
        if node.name not in passed_on
        and not re.fullmatch(r"(?!The same)[A-Z`].*\.", node.description.partition("\n")[0])
    ]
    assert unclear == []


def test_only_staging_reads_a_source():
    readers = {node.name for node in compiled_project().nodes if node.sources}
    assert readers == {path.stem for path in (PROJECT / "staging").glob("*.sql")}


FAULTS = {
    "tec_is_possible": ("stec", "-stec_tecu as stec_tecu"),
    "no_satellite_is_far_above_the_sky": ("hourly_vtec", "900 as max_vtec_tecu"),
    "most_steps_are_not_steep": ("gradient_histogram", "bin + 60 as bin"),
    "pierce_points_do_not_jump": ("step_gradients", "100 * distance_km as distance_km"),
    "no_pair_gradient_lasts_for_hours": (
        "steep_pair_samples",
        "'G01' as satellite, 300 as slant_mm_km,"
        " day + to_minutes(row_number() over ()) as gps_time",
    ),
    "histogram_counts_every_gradient": ("gradient_histogram", "steps + 1 as steps"),
    "gradients_are_numbers_from_unbroken_steps": ("step_gradients", "'slip' as verdict"),
    "every_observation_is_accounted_for": ("system_days", "0 as too_low"),
    "unresolved_pairs_are_never_numbers": ("pair_samples", "'unresolved' as offset_source"),
}


@pytest.mark.parametrize("check", [path.stem for path in sorted(PROJECT.glob("tests/*.sql"))])
def test_each_data_test_fails_on_broken_data(cluster_warehouse, tmp_path, check):
    (sql,) = (node.sql for node in compiled_project().nodes if node.name == check)
    macro, fault = FAULTS[check]
    with duckdb.connect(copy_of(cluster_warehouse, tmp_path) / "warehouse.duckdb") as db:
        assert db.sql(sql).fetchall() == []
        db.execute(f"create table broken as select * replace ({fault}) from store.read_{macro}()")
        db.execute(f"create or replace macro store.read_{macro}() as table from main.broken")
        assert db.sql(f"select station, day from ({sql})").fetchall()


def test_every_public_table_and_column_has_a_comment(empty_warehouse):
    ours = "database_name = 'warehouse' and schema_name = 'main'"
    for listing in ("duckdb_columns()", "duckdb_views()", "duckdb_functions()"):
        comments = rows(empty_warehouse, f"select comment from {listing} where {ours}")
        assert comments
        assert all(comment for (comment,) in comments)


@pytest.mark.parametrize("question", cookbook())
def test_the_cookbook_answers_its_questions(
    question, cluster_warehouse, belem_warehouse, empty_warehouse
):
    sql = cookbook()[question]
    assert rows(cluster_warehouse, sql) + rows(belem_warehouse, sql)
    assert "threat_model" in sql or rows(empty_warehouse, sql) == []
