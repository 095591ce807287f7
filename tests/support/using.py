"""Using the product as its users do, and comparing what it made."""

import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import polars as pl
from polars.testing import assert_frame_equal, assert_series_equal
from typer.testing import CliRunner

import ionograd
from ionograd.cli.app import app
from ionograd.cli.explaining import explanation
from ionograd.warehouse.storage.parquet import _scaled

IONOGRAD = str(Path(sys.executable).with_name("ionograd"))


def command(*arguments, expect=0, **options):
    done = subprocess.run(
        [IONOGRAD, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == expect, done.stderr
    return done


def command_here(*arguments, expect=0):
    """The same in this process, which saves its start-up."""
    result = CliRunner().invoke(app, list(map(str, arguments)))
    error = None if isinstance(result.exception, SystemExit) else result.exception
    if error and explanation(error) is None:
        raise error
    said = explanation(error) if error else ""
    assert result.exit_code == expect, result.output + said
    return SimpleNamespace(
        stdout=result.stdout, stderr=result.stderr + said, output=result.output + said
    )


def rows(warehouse, query, *parameters):
    with closing(ionograd.connect(warehouse)) as db:
        return db.execute(query, parameters).fetchall()


def value(warehouse, query, *parameters):
    ((only,),) = rows(warehouse, query, *parameters)
    return only


def dicts(warehouse, query, *parameters):
    with closing(ionograd.connect(warehouse)) as db:
        result = db.execute(query, parameters)
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def copy_of(warehouse, folder):
    return Path(shutil.copytree(warehouse, folder / "warehouse"))


def contents(warehouse, without=("files",)):
    """For each public table, its row count and a hash of its rows in any order."""
    with closing(ionograd.connect(warehouse)) as db:
        names = [name for (name,) in db.execute("show tables").fetchall() if name not in without]
        return table_hashes(db, names)


def assert_same_as_stored(warehouse, other):
    """For results from two machines, whose last stored digit may round the other way."""
    ours, theirs = contents(warehouse), contents(other)
    assert ours.keys() == theirs.keys()
    for name in (name for name in ours if ours[name] != theirs[name]):
        with closing(ionograd.connect(warehouse)) as one, closing(ionograd.connect(other)) as two:
            assert_same_within_a_digit(one.table(name).pl(), two.table(name).pl())


def assert_same_within_a_digit(ours, theirs):
    reals = ours.select(pl.selectors.float()).columns
    exact = [name for name in ours.columns if name not in reals]
    ours, theirs = (frame.sort(*exact, *reals) for frame in (ours, theirs))
    assert_frame_equal(ours[exact], theirs[exact])
    for name in reals:
        # A gradient is not stored: it is a difference of stored TEC over as little as 300 m.
        digit = 0.1 if name.endswith("_mm_km") else 1 / _scaled(name)[1]
        assert_series_equal(ours[name], theirs[name], rel_tol=0, abs_tol=1.001 * digit)


def table_hashes(db, names):
    query = "select count(*), sum(hash(whole)) from {} as whole"
    return {name: db.execute(query.format(name)).fetchall()[0] for name in names}
