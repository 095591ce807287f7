"""Whatever is wrong with the cache of compiled models only costs time."""

import pytest

from ionograd.warehouse.errors import WarehouseError
from ionograd.warehouse.pipeline import compiler
from ionograd.warehouse.pipeline.blank_catalog import find_blank_catalog, keep_blank_catalog
from ionograd.warehouse.pipeline.compiler import compiled_project


@pytest.fixture
def runs(tmp_path, monkeypatch):
    """Stands in for dbt, which other tests run, and counts its runs. The cache is empty."""
    compiled = compiler.Compiler()
    compiled.project()
    output, started = compiled._compiled, []
    compiled.close()

    class Dbt:
        def output(self):
            started.append(self)
            return output

        def close(self):
            pass

    monkeypatch.setattr(compiler, "_Dbt", Dbt)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return started


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content.replace(b"240 *", b"241 *"),
    ],
    ids=["empty", "cut short", "one digit"],
)
def test_a_damaged_cache_is_compiled_again(runs, tmp_path, damage):
    project = compiled_project()
    assert (compiled_project(), len(runs)) == (project, 1)
    (cached,) = tmp_path.rglob("*.json")
    cached.write_bytes(damage(cached.read_bytes()))
    assert (compiled_project(), compiled_project(), len(runs)) == (project, project, 2)


def test_another_version_of_dbt_does_not_use_the_cache(runs, tmp_path, monkeypatch):
    compiled_project()
    (stale,) = tmp_path.rglob("*.json")
    monkeypatch.setattr(compiler, "version", lambda name: "99")
    stale.rename(stale.with_name(f"models-{compiler.project_hash()}.json"))
    compiled_project()
    assert len(runs) == 2


def test_a_cache_that_cannot_be_written_is_done_without(runs, tmp_path):
    (tmp_path / "ionograd").write_text("a file in the folder's place")
    assert compiled_project() == compiled_project()
    assert len(runs) == 2


@pytest.mark.slow
def test_what_dbt_cannot_compile_is_explained(tmp_path, monkeypatch):
    (tmp_path / "dbt_project.yml").write_text("name: [")
    monkeypatch.setattr(compiler, "PROJECT", tmp_path)
    with pytest.raises(WarehouseError, match=r"dbt could not compile the models in .*\n.+"):
        compiled_project()


def test_a_blank_catalog_serves_only_its_own_models_and_only_undamaged(runs):
    keep_blank_catalog("ours", compiled_project())
    assert find_blank_catalog("others") is None
    blank = find_blank_catalog("ours")
    blank.write_bytes(blank.read_bytes()[:-1] + b"!")
    assert find_blank_catalog("ours") is None
