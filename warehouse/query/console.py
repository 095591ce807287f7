"""One SELECT from a stranger, run in a process of its own that can be capped and killed."""

import json
import subprocess
import sys
from contextlib import suppress
from dataclasses import asdict, dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import duckdb

from ..errors import WarehouseError, query_failure
from ..storage.catalog import Connection, connect, scalar
from ..storage.paths import duckdb_root
from .pitfalls import warnings_for
from .syntax import parsed, parts

_READING_NODES = {"SELECT_NODE", "SET_OPERATION_NODE", "RECURSIVE_CTE_NODE", "CTE_NODE"}
# Other table functions read files, run text as SQL, or write logs and profiles.
_HARMLESS_FUNCTIONS = {
    *("range", "generate_series", "unnest", "json_each", "json_tree"),
    *("duckdb_columns", "duckdb_functions", "duckdb_tables", "duckdb_views"),
}
_ONE_SELECT = "The console runs one SELECT, which only reads. For more, use `ionograd sql`."
_OPEN_PIVOT = (
    "Here a PIVOT must list its columns, as in: pivot events on method in ('pair', 'time_step') "
    "using count(*) group by station. `ionograd sql` finds them by itself."
)
_PROGRAM_MB = 1024  # what Python and DuckDB map before any query


@dataclass(frozen=True)
class Limits:
    seconds: int = 20
    memory_mb: int = 1024
    rows: int = 10_000
    result_mb: int = 16


@dataclass(frozen=True)
class Answer:
    names: list[str]
    rows: list[list[Any]]
    cut_short: bool
    warnings: list[str]


def run_select(warehouse: Path, query: str, limits: Limits | None = None) -> Answer:
    """The first rows of a query. Values that JSON lacks, such as dates, come back as text."""
    limits = limits or Limits()
    request = {"warehouse": str(warehouse.resolve()), "query": query, "limits": asdict(limits)}
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-m", __name__],
            input=json.dumps(request).encode(),
            capture_output=True,
            timeout=limits.seconds,
        )
    except subprocess.TimeoutExpired:
        raise WarehouseError(
            f"The query was stopped after {limits.seconds} s. Filter by station and day, or run "
            "it with `ionograd sql`, which has no limit."
        ) from None
    if child.returncode:
        said = child.stderr.decode(errors="replace").strip()
        if "Traceback" in said and "MemoryError" not in said:
            raise WarehouseError(
                f"The console failed ({said.splitlines()[-1][:500]}). Try `ionograd sql`."
            )
        raise _too_large(limits)
    reply = json.loads(child.stdout)
    if "error" in reply:
        raise WarehouseError(reply["error"])
    return Answer(**reply)


def _too_large(limits: Limits) -> WarehouseError:
    return WarehouseError(
        f"The query could not finish within {limits.memory_mb:,} MB of memory. Filter by station "
        "and day, or run it with `ionograd sql`, which has no limit."
    )


def _cap_this_process(limits: Limits) -> None:
    """DuckDB's own limit misses single large values, and the parent may die before it can kill."""
    if sys.platform == "win32":
        return
    import resource

    for kind, most in (
        (resource.RLIMIT_DATA, (limits.memory_mb + _PROGRAM_MB) << 20),
        (resource.RLIMIT_CPU, 3 * limits.seconds),
        (resource.RLIMIT_CORE, 0),
    ):
        hard = resource.getrlimit(kind)[1]
        if hard == resource.RLIM_INFINITY or most < hard:
            with suppress(ValueError, OSError):  # macOS refuses to cap the data
                resource.setrlimit(kind, (most, most))


def _confine(db: Connection, root: Path, limits: Limits) -> None:
    # The views spell the root as a glob pattern, which differs if it holds a bracket.
    spellings = {str(duckdb_root(root)), scalar(db, "select store.root()")}
    folders = [f"{top}/{folder}/" for top in spellings for folder in ("data", "user/reviews")]
    db.execute("set allowed_directories = ?", [folders])
    db.execute(
        f"""set threads = 2; set memory_limit = '{limits.memory_mb}MiB'; set temp_directory = '';
        set autoinstall_known_extensions = false; set autoload_known_extensions = false;
        set python_enable_replacements = false; set enable_progress_bar = false;
        set enable_external_access = false; set lock_configuration = true"""
    )


def _check(db: Connection, query: str) -> None:
    """The statement's type is not enough: a COPY inside a WITH still counts as a SELECT."""
    kinds = [found.type for found in db.extract_statements(query)]
    if not kinds:
        raise WarehouseError("There is no query to run. Type a SELECT, or choose an example.")
    # DuckDB runs such a PIVOT as several statements, and doesn't show them for checking.
    if kinds == [duckdb.StatementType.MULTI] and "pivot" in query.lower():
        raise WarehouseError(_OPEN_PIVOT)
    if kinds != [duckdb.StatementType.SELECT]:
        raise WarehouseError(_ONE_SELECT)
    tree = parsed(db, query)
    if tree["error"]:
        raise WarehouseError(_ONE_SELECT)
    macros = db.sql(
        "select function_name from duckdb_functions() where database_name = 'warehouse'"
    ).fetchall()
    allowed = _HARMLESS_FUNCTIONS | {name for (name,) in macros}
    for part in parts(tree):
        kind = str(part.get("type"))
        if kind.endswith("_NODE") and kind not in _READING_NODES:
            raise WarehouseError(_ONE_SELECT)
        if kind == "TABLE_FUNCTION":
            name = part["function"].get("function_name", "").lower()
            if name not in allowed:
                raise WarehouseError(
                    f"The console reads only the warehouse's tables and macros, not {name}(). "
                    "For more, use `ionograd sql`."
                )


def _plain(value: Any) -> Any:
    if isinstance(value, Decimal):
        return float(value) if Decimal(str(float(value))) == value else str(value)
    return value if value is None or isinstance(value, int | float | str) else _spelled(value)


def _spelled(value: object) -> str:
    """As DuckDB writes it, and not as Python would."""
    match value:
        case None | bool():
            return "null" if value is None else str(value).lower()
        case list() | tuple():
            return f"[{', '.join(map(_spelled, value))}]"
        case dict():
            return "{" + ", ".join(f"{key}: {_spelled(each)}" for key, each in value.items()) + "}"
    return str(value)


def _answer(root: Path, query: str, limits: Limits) -> Answer:
    db = connect(root)
    _confine(db, root, limits)
    _check(db, query)
    warnings = warnings_for(db, query)
    result = db.execute(query)
    names = [column[0] for column in result.description]
    rows: list[list[Any]] = []
    room_bytes = (limits.result_mb << 20) - len(json.dumps(names))
    while (fetched := result.fetchone()) is not None:
        row = [_plain(value) for value in fetched]
        room_bytes -= len(json.dumps(row))
        if len(rows) == limits.rows or room_bytes < 0:
            return Answer(names, rows, cut_short=True, warnings=warnings)
        rows.append(row)
    return Answer(names, rows, cut_short=False, warnings=warnings)


def _serve() -> None:
    request = json.load(sys.stdin)
    limits = Limits(**request["limits"])
    _cap_this_process(limits)
    query = request["query"].encode(errors="replace").decode()
    try:
        reply = asdict(_answer(Path(request["warehouse"]), query, limits))
    except (duckdb.OutOfMemoryException, MemoryError):
        reply = {"error": str(_too_large(limits))}
    except RecursionError:
        reply = {"error": "The query is nested too deeply. Split it into steps with WITH."}
    except (duckdb.Error, RuntimeError, ValueError, OverflowError) as error:
        reply = {"error": query_failure(error)[:2000]}
    json.dump(reply, sys.stdout)


if __name__ == "__main__":
    _serve()
