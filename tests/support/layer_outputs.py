"""What each layer gives on the shared test warehouses, in short. It is pinned with its version."""

import json
from pathlib import Path

import polars as pl
import pytest

import ionograd
from ionograd.warehouse.storage.layers import LAYERS, OBSERVED, STATION

PINNED = Path(__file__).parents[1] / "expected" / "layers"
SOLVED_LAYERS = [layer for layer in LAYERS if layer.relations]


def summary(warehouse):
    """For each layer, its version, each relation's rows, and the total size of each real column."""
    layers = {}
    with ionograd.connect(warehouse) as db:
        for layer in SOLVED_LAYERS:
            totals = {}
            for relation, schema in layer.relations.items():
                reals = [name for name, dtype in schema.items() if dtype == pl.Float64]
                sums = "".join(f", coalesce(sum(abs({name})), 0)" for name in reals)
                (row,) = db.execute(f"select count(*){sums} from parquet.{relation}").fetchall()
                names = (f"{relation}.{name}" for name in ("rows", *reals))
                totals |= {name: float(f"{x:.8g}") for name, x in zip(names, row, strict=True)}
            layers[layer.name] = {"version": layer.version, "totals": totals}
    return layers


def is_alike(totals, pinned):
    """Another processor may round a stored digit the other way."""
    return totals == pytest.approx(pinned, rel=1e-4, abs=0.02)


def unannounced(found, pinned):
    """The layers whose output differs while they and all that they read have their old versions."""
    old = [name for name in found if name in pinned]
    changed = [name for name in old if not is_alike(found[name]["totals"], pinned[name]["totals"])]
    raised = {name for name in old if found[name]["version"] != pinned[name]["version"]}
    if OBSERVED.name in changed or STATION.name in raised:
        return []
    return [name for name in changed if name not in raised]


def pin(name, found):
    (PINNED / f"{name}.json").write_text(json.dumps(found, indent=1) + "\n")
