"""A national network's warehouse, made by replicating solved days of the demo's stations.

Each copy has all six, with their pairs and events, and repeats two days of each season at 15 s.
Tables with a row per sample are listed, but hold only the two days that were really loaded.
Copies of a station share their files by hard links. The roll-ups are built by a real load.
"""

import shutil
from datetime import date, timedelta
from pathlib import Path

import duckdb
import polars as pl

import ionograd
from ionograd.simulator.demo import DAYS, STATIONS
from ionograd.simulator.simulate import simulate
from ionograd.warehouse.pipeline.compiler import compiled_project
from ionograd.warehouse.pipeline.stored_models import model_hashes
from ionograd.warehouse.pipeline.update import Execution, days_fingerprint, updating
from ionograd.warehouse.pipeline.upkeep.compaction import MOST_PARTS
from ionograd.warehouse.settings import Settings
from ionograd.warehouse.storage.catalog import CATALOG, Connection, column_types, literal
from ionograd.warehouse.storage.checksums import checksum
from ionograd.warehouse.storage.constants import constant_macros
from ionograd.warehouse.storage.layers import LAYERS, MODELLED_FROM, part_path
from ionograd.warehouse.user.reviews import record_review
from tests.support.using import rows

PER_SAMPLE = ("observations", "stec", "step_gradients", "rate_windows", "pair_samples")
# The last two days of the demo are really loaded, so that the next can be. No load near them
# reaches back to the replicated days.
LAST_REPLICATED_DAY = DAYS[-2] - timedelta(days=4)
NEXT_DAY = DAYS[-1] + timedelta(days=1)
_STATION_DAYS_PER_REVIEW = 500
_APART_DEG = 1.5  # between copies, which is too far to pair

_PARQUET = """parquet_version v2, compression zstd, dictionary_size_limit 256,
    write_bloom_filter false, row_group_size 245760"""
_MACROS = """
    create temp macro code(station, copy) as
        if(copy = 0 or station = '', station, printf('%03d', copy) || station[-1]);
    create temp macro named(name, copy, day) as left(md5(concat(name, copy, day)), 20)"""
_SOLVED = "code(station, copy) as station, new_day as day"
_TABLES = {
    "units": f"""{_SOLVED}, named(hash, copy, new_day) as hash, new_part as part,
        if(layer = 'observed', named(tag, copy, new_day), code(tag, copy)) as tag""",
    "solved": f"{_SOLVED}, longitude_deg - {_APART_DEG} * copy as longitude_deg",
    "winners": f"{_SOLVED}, named(piece, copy, new_day) as piece",
    "pieces": f"{_SOLVED}, named(piece, copy, new_day) as piece",
}
_RELATIONS = "select distinct layer, relation from store.part_files where list_contains(?, layer)"
_INPUTS = """
    insert into store.inputs
    select inputs.* replace (
        1000 + row_number() over () as serial, concat(path, copy, new_day) as path,
        code(inputs.station, copy) as station, [named(piece, copy, new_day)] as pieces
    )
    from seed.store.inputs join seed.store.pieces as held on inputs.pieces = [piece]
    join calendar using (day), copies"""


def hard_linked(warehouse: Path, copy: Path) -> Path:
    """Stored files never change, so a copy can share them."""
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(warehouse, copy, copy_function=lambda old, new: Path(new).hardlink_to(old))
    (copy / CATALOG).unlink()
    shutil.copyfile(warehouse / CATALOG, copy / CATALOG)
    return copy


def is_outdated(warehouse: Path) -> bool:
    """Whether today's stored models differ from its own. A replica has no data to build them."""
    with ionograd.connect(warehouse) as db:
        built = db.sql("select relation, layer, hash from store.stored_models").fetchall()
    project, constants = compiled_project(), constant_macros(Settings())
    hashes = {layer.name: model_hashes(project, layer, constants) for layer in MODELLED_FROM}
    return any(hashes[layer].get(relation) != hashed for relation, layer, hashed in built)


def bring_up_to_date(root: Path) -> None:
    """Take up edited views and roll-ups. The days pass for today's kernels' work, as no time
    that is measured depends on their values."""
    with updating(root, Execution(), {}) as update:
        update.run.draft.db.execute(
            "update store.setup set fingerprint = ? || ':' || split_part(fingerprint, ':', 2)",
            [days_fingerprint(Settings(), {})],
        )
        update.run.draft.changed = True
        update.finish()


def make_seeds(folder: Path) -> None:
    """The warehouses `demo` and `last_days`, and the files of `next_day`."""
    for name, days in (("first", DAYS[:-2]), ("last", DAYS[-2:]), ("next_day", [NEXT_DAY])):
        simulate(folder / name, STATIONS, days, truth=False)
    ionograd.load(folder / "last", folder / "last_days")
    ionograd.load([folder / "first", folder / "last"], folder / "demo")


def replicate(seeds: Path, root: Path, copies: int, days: int) -> None:
    hard_linked(seeds / "last_days", root)
    first_day = LAST_REPLICATED_DAY - timedelta(days=days - 1)
    with duckdb.connect(root / CATALOG) as db:
        db.execute(f"attach {literal(str(seeds / 'demo' / CATALOG))} as seed (read_only)")
        db.execute(f"create temp table copies as from range({copies}) as copies (copy); {_MACROS}")
        _make_calendar(db, first_day, days)
        for table, changes in _TABLES.items():
            db.execute(
                f"""insert into store.{table} select * exclude (new_day, new_part, copy)
                replace ({changes}) from seed.store.{table} join calendar using (day), copies
                order by new_day"""
            )
        db.execute(_INPUTS)
        with ionograd.connect(seeds / "demo") as demo:
            listed = demo.execute(_RELATIONS, [[layer.name for layer in LAYERS]]).fetchall()
            for layer, relation in listed:
                db.register("given", _seed_rows(demo, relation))
                db.execute("create or replace temp table seed_rows as from given")
                _replicate_files(db, root, layer, relation, copies)
    bring_up_to_date(root)
    reviews = copies * len(STATIONS) * days // _STATION_DAYS_PER_REVIEW
    chosen = f"select event_id from events order by hash(event_id) limit {reviews}"
    for number, (event_id,) in enumerate(rows(root, chosen)):
        record_review(root, event_id, ("accept", "reject")[number % 2], reviewer="benchmark")


def _make_calendar(db: Connection, first_day: date, days: int) -> None:
    """A year is one part, but the last days are parts of their own, as daily loads leave them."""
    db.execute(
        """create temp table calendar as
        select $2[n % len($2) + 1] as day, $1 + n::integer as new_day,
            if(n >= $3 - $4, 'day' || n, 'year') as new_part
        from range($3) as numbers (n)""",
        [first_day, list(DAYS), days, MOST_PARTS // 2 - 1],
    )


def _seed_rows(demo: Connection, relation: str) -> object:
    """As they are in the files, with their station."""
    paths = "select list(store.root() || '/' || path) from store.part_files where relation = ?"
    ((files,),) = demo.execute(paths, [relation]).fetchall()
    limit = "limit 0" if relation in PER_SAMPLE else ""
    query = f"select * exclude (year) from read_parquet({files}, hive_partitioning = true) {limit}"
    return demo.sql(query).to_arrow_table()


def _replicate_files(db: Connection, root: Path, layer: str, relation: str, copies: int) -> None:
    types = column_types(db, "from seed_rows")
    moved = [
        f"({name} + to_days((new_day - seed_rows.day)::integer))::{kind} as {name}"
        for name, kind in types.items()
        if kind.startswith(("DATE", "TIMESTAMP")) and name != "day"
    ] + ["new_day as day"]
    moved += ["seasons.season as season"] if "season" in types else []
    partners = [name for name in ("other_station", "station_b") if name in types]
    parts = db.execute(
        """select station, year(day), part, count(*) from store.units
        where layer = ? and station like 'SIM%' and day <= ? group by all""",
        [layer, LAST_REPLICATED_DAY],
    ).fetchall()
    files = []
    for station, year, part, units in parts:
        db.execute(
            f"""create or replace temp table moved as
            select seed_rows.* exclude (station) replace ({", ".join(moved)})
            from seed_rows join calendar on seed_rows.day = calendar.day
            join store.seasons on month(new_day) = seasons.month
            where station = ? and year(new_day) = ? and new_part = ?
            order by new_day, seed_rows.rowid""",
            [station, year, part],
        )
        for copy in range(copies):
            code = f"{copy:03d}{station[-1]}" if copy else station
            path = part_path(relation, code, year, part)
            (root / path).parent.mkdir(parents=True, exist_ok=True)
            if copy and (not partners or relation in PER_SAMPLE):
                (root / path).hardlink_to(root / files[-1][-3])
                written = files[-1][-2:]
            else:
                renamed = "".join(f"replace (code({n}, {copy}) as {n})" for n in partners)
                target = literal(str(root / path))
                db.execute(f"copy (select * {renamed} from moved) to {target} ({_PARQUET})")
                written = checksum(root / path) or ()
            files.append((layer, relation, code, year, part, units, path, *written))
    db.register("files", pl.DataFrame(files, orient="row").to_arrow())
    db.execute(
        """insert into store.part_files select #1, #2, #3, #4, #5, #6, #7 from files;
        insert into store.checksums select #7, #8, #9 from files"""
    )
