import pytest

from ionograd.warehouse.errors import WarehouseError
from ionograd.warehouse.query.console import Limits, run_select
from tests.support.using import value


def test_tables_and_macros_can_be_read(cluster_warehouse):
    query = "select count(*) from events, ccdf() where threshold_mm_km = 0 and local_hour = 22"
    answer = run_select(cluster_warehouse, query)
    assert answer.rows == [[value(cluster_warehouse, query)]] != [[0]]


@pytest.mark.parametrize(
    "query",
    [
        "drop view stec",
        "select 1; select 2",
        "set enable_external_access = true",
        "copy (select 1) to '{inside}/new.csv'",
        "with done as (copy (select 1) to '{inside}/new.csv') select 1",
        "attach '{inside}/new.duckdb'",
        "from read_text('{outside}')",
        "from '{outside}'",
        "from '{inside}/../../{outside.name}'",
        "select (select content from read_blob('{outside}'))",
        "from query('from read_text(''{outside}'')')",
        "from glob('{outside.parent}/*')",
    ],
)
def test_writes_and_other_files_are_refused(cluster_warehouse, query):
    outside, inside = cluster_warehouse.with_name("outside.csv"), cluster_warehouse / "data"
    outside.write_text("private\nwords\n")
    with pytest.raises(WarehouseError, match=r"ionograd sql|Permission|Parser Error"):
        run_select(cluster_warehouse, query.format(outside=outside, inside=inside))
    assert list(inside.glob("new.*")) == []


def test_a_query_that_never_ends_is_stopped(cluster_warehouse):
    endless = "with recursive t(n) as (select 1 union all select n from t) select count(*) from t"
    with pytest.raises(WarehouseError, match="stopped after 3 s"):
        run_select(cluster_warehouse, endless, Limits(seconds=3))


def test_memory_is_limited(cluster_warehouse):
    with pytest.raises(WarehouseError, match="MB of memory"):
        run_select(
            cluster_warehouse, "select list(range) from range(2e9::bigint)", Limits(120, 128)
        )


def test_a_long_answer_says_that_it_was_cut(cluster_warehouse):
    answer = run_select(cluster_warehouse, "from range(100)", Limits(rows=7))
    assert (len(answer.rows), answer.cut_short) == (7, True)


@pytest.mark.parametrize(
    ("query", "advice"),
    [(" -- nothing", "no query"), ("pivot events on method using count(*)", "list its columns")],
)
def test_a_query_that_only_reads_is_not_called_a_write(cluster_warehouse, query, advice):
    with pytest.raises(WarehouseError, match=advice):
        run_select(cluster_warehouse, query)


def with_setrlimit_raising(error, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        f"import resource\ndef fail(*_): raise {error}\nresource.setrlimit = fail\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))


def test_queries_run_where_memory_cannot_be_capped(cluster_warehouse, tmp_path, monkeypatch):
    with_setrlimit_raising("ValueError('current limit exceeds maximum')", tmp_path, monkeypatch)
    assert run_select(cluster_warehouse, "select 1").rows == [[1]]


def test_another_failure_is_not_called_a_lack_of_memory(tmp_path, monkeypatch):
    with_setrlimit_raising("AttributeError('no such limit')", tmp_path, monkeypatch)
    with pytest.raises(WarehouseError, match=r"failed \(AttributeError: no such limit"):
        run_select(tmp_path, "select 1")
