"""What a load says about its inputs."""

from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb

from .errors import WarehouseError
from .storage.catalog import Connection, connect, records, run_check
from .storage.layers import LAYERS, Unit
from .user.stations import idle_rules


@dataclass(frozen=True)
class FileStatus:
    """One row of the `files` table."""

    path: str
    status: str
    reason: str | None


@dataclass(frozen=True)
class LoadResult:
    files: tuple[FileStatus, ...]  # every input, also those that an earlier load brought
    passed_over: int  # files in folders and archives that are plainly not GNSS data
    station_days: int  # solved by this load
    pair_days: int
    failures: tuple[str, ...] = ()  # a sentence for each unit whose job raised an error
    overwritten: tuple[str, ...] = ()  # a sentence for each file whose earlier content is kept


def load_result(
    root: Path, paths: list[str], station_days: int, pair_days: int, renewed: Collection[str] = ()
) -> LoadResult:
    """`renewed` are the paths that had something new."""
    with _after_publishing(root), closing(connect(root)) as db:
        rows = records(
            db,
            """select path, status, reason from store.input_statuses
            where file in (select unnest(?::varchar[])) and is_latest order by path""",
            paths,
        )
        failures, overwritten = failure_lines(db), _overwritten_lines(db, renewed)
    files = tuple(FileStatus(**row) for row in rows if row["status"] != "foreign")
    return LoadResult(files, len(rows) - len(files), station_days, pair_days, failures, overwritten)


def _overwritten_lines(db: Connection, paths: Collection[str]) -> tuple[str, ...]:
    # The statuses are slow to work out, and few loads have any such file.
    earlier = """select distinct path from store.inputs where path in (select unnest(?::varchar[]))
        qualify len(pieces) > 0 and version != arg_max(version, serial) over (partition by path)"""
    if not (changed := [path for (path,) in db.execute(earlier, [list(paths)]).fetchall()]):
        return ()
    rows = db.execute(
        """select file, any_value(version) filter (is_latest),
            list(distinct status order by status) filter (not is_latest and kind = 'observations'),
            list(replaced_by)
        from store.input_statuses where file in (select unnest(?::varchar[]))
        group by file order by file""",
        [changed],
    )
    return tuple(
        f"{path} no longer gives all the observations that it gave before. Its earlier content is "
        f"kept, and the `files` table lists it as {' and '.join(statuses)}."
        + (f" To take it back, run `ionograd forget {latest}`." if latest in successors else "")
        for path, latest, statuses, successors in rows.fetchall()
    )


@contextmanager
def _after_publishing(root: Path) -> Iterator[None]:
    try:
        yield
    except duckdb.Error as error:
        cause = str(error).partition("\n")[0]
        raise WarehouseError(
            f"The warehouse was updated, but could not be read: {cause}\n{run_check(root)}"
        ) from error


def failure_lines(db: Connection) -> tuple[str, ...]:
    rows = db.sql("select layer, station, day, tag, error from store.failures order by all")
    work = {layer.name: layer.work for layer in LAYERS}
    return tuple(
        f"The {work[layer]} of {Unit(*unit)} failed ({error})."
        for layer, *unit, error in rows.fetchall()
    )


def station_table_lines(db: Connection, root: Path) -> list[str]:
    """What is wrong with the user's own table of stations."""
    far = db.sql(
        """select distinct station, caution from store.cautions
        where kind = 'position' order by station"""
    )
    return [f"{station}: {caution}" for station, caution in far.fetchall()] + idle_rules(db, root)


def withheld_pair_lines(db: Connection) -> list[str]:
    """A withheld station-day shows in the status of its files, but a pair has no file."""
    rows = db.sql(
        """select station, tag, reason, count(*), min(day) from store.withheld where tag != ''
        group by all order by all"""
    )
    return [
        f"The pair {a}-{b} is withheld on {first_day}"
        f"{f' and {days - 1:,} more days' if days > 1 else ''}, because {reason}."
        for a, b, reason, days, first_day in rows.fetchall()
    ]
