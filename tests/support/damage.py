"""Damaging a warehouse's files, and judging what `check` and `check --repair` make of it."""

import random
from datetime import date

import ionograd
from ionograd.simulator.network import CLUSTER
from ionograd.simulator.simulate import simulate
from ionograd.warehouse import checking
from ionograd.warehouse.pipeline.update import Execution
from ionograd.warehouse.user.reviews import record_review
from tests.support.using import command_here, contents, rows, value

CATALOG, BACKUP = "the catalog", "the backup catalog"


def build_tiny(folder):
    """Simulated: three close stations in a disturbed 40 minutes, with a review."""
    simulate(folder, CLUSTER[:3], [date(2013, 3, 14)], hours=(23, 23 + 2 / 3), truth=False)
    warehouse = folder / "warehouse"
    ionograd.load(folder / "rinex", warehouse, mask_deg=15, jobs=1)
    event = value(warehouse, "select min(event_id) from events")
    record_review(warehouse, event, "accept", reviewer="trial")
    return warehouse


def delete(path, chance=None):
    path.unlink()


def cut_short(path, chance=None):
    content = path.read_bytes()
    path.write_bytes(content[: chance.randrange(len(content)) if chance else len(content) // 2])


def flip_bit(path, chance=None, share=0.5):
    content = bytearray(path.read_bytes())
    bit = chance.randrange(8 * len(content)) if chance else int(8 * share * len(content))
    content[bit // 8] ^= 1 << bit % 8
    path.write_bytes(content)


BLOWS = {"deleted": delete, "cut short": cut_short, "a bit flipped": flip_bit}


def stored_kinds(warehouse):
    relations = rows(warehouse, "select distinct relation from store.part_files order by all")
    return [CATALOG, BACKUP, "products", *(name for (name,) in relations)]


def file_of(warehouse, kind):
    if kind == CATALOG:
        return warehouse / "warehouse.duckdb"
    if kind == BACKUP:
        (backup,) = (warehouse / "data" / "catalog").iterdir()
        return backup
    listed = "select min(path) from store.checksums where starts_with(path, ?)"
    return warehouse / value(warehouse, listed, f"data/{kind}/")


def damage_trial(warehouse, kind, blow, expected, seed=0):
    """Gives how the warehouse came back to the `expected` tables."""
    blow(file_of(warehouse, kind), random.Random(f"{kind}{seed}"))
    execution = Execution(jobs=1)
    found = checking.check(warehouse, execution)
    assert len(found.damage) == 1, found
    left = checking.repair(warehouse, execution, found)
    assert not left.damage and left.to_load_again == found.to_load_again
    if left.to_load_again:
        assert kind in ("observations", "products") and len(left.to_load_again) == 1
        assert contents(warehouse) != expected
        ionograd.load(left.to_load_again, warehouse, jobs=1)
    assert contents(warehouse) == expected
    after = checking.check(warehouse, execution)
    assert not (after.damage or after.to_load_again)
    return "named the one raw file to load again" if left.to_load_again else "restored the tables"


def stored_bytes(warehouse):
    return {path: path.read_bytes() for path in (warehouse / "data").rglob("*.parquet")}


def said_by(*arguments, expect=0):
    """A command's output and messages."""
    return command_here(*arguments, expect=expect).output
