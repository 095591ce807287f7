"""Merging a station-year's many small parts into one, since a view slows with each file."""

import uuid
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from ...storage.catalog import literal, records
from ...storage.layers import LAYERS, Layer, Unit, part_path
from ...storage.parquet import ROW_GROUP_ROWS, write_batches
from ...storage.parts import Stored, add_part_files, part_file, point_units
from ...storage.paths import duckdb_root, glob_escaped
from ..running.job_database import JOB_DUCKDB
from ..running.run import Run

MOST_PARTS = 16
_FINISHED_AFTER_DAYS = 4  # of the next year, since a new day reopens the three before it


@dataclass(frozen=True)
class MergeTask:
    root: Path
    target: str
    tag: str | None
    sources: list[tuple[str, list[Unit]]]  # each file with its live units

    def __str__(self) -> str:
        return self.target

    @property
    def reads(self) -> list[str]:
        return [path for path, _ in self.sources]


def compact(run: Run, busy_years: Collection[int], *, fully: bool = False) -> None:
    """Merge where parts have piled up or are mostly dead.

    One part per station is left of every year if `fully`, and else of each finished year. One that
    is busy, since the load changed its days, waits: more of them may be on their way.
    """
    query = "select distinct year(day), max(year(day - $1)) over () from store.solved"
    years = run.draft.db.execute(query, [_FINISHED_AFTER_DAYS]).fetchall()
    finished = [year for year, latest in years if year < latest and year not in busy_years]
    for layer in LAYERS:
        tasks, files, moved = [], [], {}
        for (station, year), parts in _crowded(run, layer, finished, fully).items():
            target = uuid.uuid4().hex[:20]
            units = {
                Unit(station, day, tag): Stored(name, target)
                for p in parts
                for day, tag, name in p["live"]
            }
            moved |= units
            sources = defaultdict(list)
            for part in parts:
                live = [Unit(station, day, tag) for day, tag, _ in part["live"]]
                for relation, path in part["files"] or []:
                    sources[relation].append((path, live))
            for relation, of_relation in sources.items():
                path = part_path(relation, station, year, target)
                tasks.append(MergeTask(run.draft.root, path, layer.tag, of_relation))
                files.append(part_file(relation, station, year, target, len(units)))
        list(run.jobs("Compacting", merge_files, tasks))
        point_units(run.draft, layer, moved)
        add_part_files(run.draft, layer, files)


def _crowded(
    run: Run, layer: Layer, finished: list[int], fully: bool
) -> dict[tuple[str, int], list[dict[str, Any]]]:
    """The parts to merge, by station and year, in order of time."""
    rows = records(
        run.draft.db,
        """with units as not materialized (
            select *, year(day) as year from store.units where layer = $1
        ),
        files as not materialized (from store.part_files where layer = $1),
        crowded as (
            select *, $3 or list_contains($4::integer[], year) as fully
            from (select station, year, part, count(*) as units from units group by all)
            left join (select station, year, part, max(units_written) as written from files
                group by all) using (station, year, part)
            window station_year as (partition by station, year)
            qualify count(*) over station_year > if(fully, 1, $2)
                or sum(written) over station_year > if(fully, 1, 2) * sum(units) over station_year
        ),
        live as (
            select station, year, part, min(day) as first_day, list((day, tag, hash)) as live
            from units semi join crowded using (station, year, part) group by all
        ),
        listed as (
            select station, year, part, list((relation, path) order by path) as files
            from files semi join crowded using (station, year, part) group by all
        )
        from crowded join live using (station, year, part)
        left join listed using (station, year, part) order by first_day, part""",
        layer.name,
        MOST_PARTS,
        fully,
        finished,
    )
    groups = defaultdict(list)
    for row in rows:
        groups[row["station"], row["year"]].append(row)
    return {
        key: parts if parts[0]["fully"] else _worth_merging(parts) for key, parts in groups.items()
    }


def _worth_merging(parts: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Leave a large, mostly live part alone, or a few new days would rewrite their whole year."""
    largest = max(parts, key=lambda part: part["units"])
    others = [part for part in parts if part is not largest]
    dominant = largest["units"] > 2 * sum(part["units"] for part in others)
    return others if dominant and 2 * largest["units"] >= (largest["written"] or 0) else parts


def merge_files(task: MergeTask) -> None:
    root = duckdb_root(task.root)
    files = ", ".join(literal(glob_escaped(str(root / path))) for path in task.reads)
    live = pl.DataFrame(
        [
            {"file": number, "day": unit.day, "tag": unit.tag}
            for number, (_, units) in enumerate(task.sources)
            for unit in units
        ]
    )
    same_tag = f"and live.tag = stored.{task.tag}" if task.tag else ""
    # With one thread the rows keep their order, on which delta encoding and pruning depend.
    config: dict[str, Any] = JOB_DUCKDB | {"disabled_optimizers": "build_side_probe_side"}
    with duckdb.connect(config=config) as db:
        db.register("live", live.to_arrow())
        batches = db.sql(
            f"""select stored.* from read_parquet([{files}], hive_partitioning = false) as stored
            semi join live on live.file = stored.file_index and live.day = stored.day {same_tag}"""
        ).to_arrow_reader(ROW_GROUP_ROWS)
        write_batches(root, task.target, batches.schema, batches, batches.schema.names)
