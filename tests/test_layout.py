import ast
import re
from pathlib import Path

import pytest

import ionograd

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "ingest": set(),
    "kernels": set(),
    "warehouse": {"ingest", "kernels"},
    "dashboards": {"warehouse"},
    "simulator": {"kernels"},
    "cli": {"ingest", "kernels", "warehouse", "dashboards", "simulator"},
}


def imports_of(folder):
    for path in (ROOT / folder).rglob("*.py"):
        package = ["ionograd", *path.relative_to(ROOT).parent.parts]
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = package[: len(package) - node.level + 1] if node.level else []
                module = node.module.split(".") if node.module else []
                yield from ([*base, *module, alias.name] for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_data_flows_one_way_between_folders(folder):
    imported = {name[1] for name in imports_of(folder) if name[0] == "ionograd" and name[1:]}
    assert folder in imported
    assert imported - {folder} <= MAY_IMPORT[folder]


def test_kernels_know_no_files_sql_or_dataframes():
    imported = {name[0] for name in imports_of("kernels")}
    assert "numpy" in imported
    assert not imported & {"polars", "pandas", "pyarrow", "duckdb", "pathlib", "os", "io"}


def test_the_public_names_are_five():
    assert ionograd.__all__ == ["assess", "connect", "load", "read_observations", "replay"]
    assert [path.name for path in (ROOT / "ionograd").glob("*.py")] == ["__init__.py"]


# Inside the warehouse. Its top-level modules are shared by all, or else may import all.
SHARED = {"errors", "settings", "shapes", "threads", "words"}
ROOM_MAY_IMPORT = {
    "storage": set(),
    "solve": set(),
    "user": {"storage"},
    "query": {"storage"},
    "assessment": {"query", "reading", "solve", "storage"},
    "pipeline": {"solve", "user", "storage"},
}


@pytest.mark.parametrize("room", ROOM_MAY_IMPORT)
def test_data_flows_one_way_inside_the_warehouse(room):
    imported = {n[2] for n in imports_of(f"warehouse/{room}") if n[:2] == ["ionograd", "warehouse"]}
    assert imported
    assert imported - SHARED - {room} <= ROOM_MAY_IMPORT[room]


def test_solving_knows_no_files_or_sql():
    imported = {name[0] for name in imports_of("warehouse/solve")}
    assert "polars" in imported
    assert not imported & {"pyarrow", "duckdb", "pathlib", "os", "io"}


def test_benchmarks_take_only_support_from_the_tests():
    assert {name[1] for name in imports_of("benchmarks") if name[0] == "tests"} == {"support"}


def test_dashboards_read_models_and_never_the_manifest():
    manifest = (ROOT / "warehouse" / "storage" / "manifest.sql").read_text()
    tables = set(re.findall(r"create table store\.(\w+)", manifest))
    queries = "".join(path.read_text() for path in (ROOT / "dashboards").rglob("*.sql"))
    read = set(re.findall(r"store\.(\w+)", queries))
    assert read
    assert "inputs" in tables
    assert not read & tables
