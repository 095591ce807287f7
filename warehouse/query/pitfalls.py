"""Warnings for a query that runs, but may not answer the question that its author had."""

import tomllib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import duckdb

from ..storage.catalog import CATALOG, Connection, scalar
from .syntax import Tree, as_query, parsed, parts

_ARGUMENTS = Path(__file__).parents[2] / "models" / "macros" / "arguments.toml"
_MOST_VALUES = 10
_ORDER = "order"  # stands for ORDER BY among the names of functions
_EXTREMES = {"max", "arg_max", "max_by"}
_EQUALITIES = ("COMPARE_EQUAL", "COMPARE_IN")
_SIDES = ("left", "right", "input")
_OF_INPUTS = {"files", "observations"}  # they also name stations that are not solved
_DAYS_WITHOUT_INDICES = """select count(distinct day) from store.solved
    anti join (from store.indices where kp_max is not null) using (day)"""


class Pitfall(NamedTuple):
    """A query falls in if it gives such a column to such a function, and names no safeguard."""

    tables: set[str]
    functions: set[str]
    columns: set[str]
    safeguards: list[set[str]]  # any one will do, if the query names all its columns
    warning: str


_PITFALLS = (
    Pitfall(
        {"gradient_ccdf", "ccdf"},
        {"sum", "avg", "mean"},
        {"steps", "exceeding", "probability"},
        [{"season", "local_hour"}],
        "A CCDF has totals among its rows, so this counts steps more than once. Add "
        "`season = 'all' and local_hour is null`, or add up gradient_counts.",
    ),
    Pitfall(
        {"vtec", "tec"},
        {*_EXTREMES, "min", "avg", "mean"},
        {"vtec_tecu", "vertical_delay_m"},
        [{"well_levelled"}, {"level_sigma_tecu"}],
        "This takes in low satellites and poorly levelled arcs, whose TEC can be far off. Add "
        "`above_mask and well_levelled`.",
    ),
    Pitfall(
        {"nights"},
        {"avg", "mean", "/"},
        {"state", "nominal"},
        [{"disturbed"}, {"observed_fraction"}],
        "`nights` also has rows for nights that were not observed. For the share of disturbed "
        "nights write `avg(disturbed::integer)`, or add `observed_fraction >= 0.8`.",
    ),
    Pitfall(
        {"events"},
        {*_EXTREMES, _ORDER},
        {"peak_slant_mm_km", "peak_vertical_mm_km"},
        [],
        "An event's peak has a sign, so this misses the steepest falls. Use slant_gradient_mm_km, "
        "or abs().",
    ),
)


def warnings_for(db: Connection, query: str) -> list[str]:
    """Only SELECT statements are looked at."""
    found = []
    for statement in db.extract_statements(query):
        tree = parsed(db, statement.query)
        found += [*_idle_arguments(db, tree), *_pitfalls(tree), *_idle_filters(db, tree)]
    return list(dict.fromkeys([*found, *_other_warehouses(db)]))


def _calls(tree: Tree) -> list[Tree]:
    return [part["function"] for part in parts(tree) if part.get("type") == "TABLE_FUNCTION"]


def _columns(tree: object) -> set[str]:
    return {part["column_names"][-1].lower() for part in parts(tree) if "column_names" in part}


def _tables(tree: Tree) -> set[str]:
    tables = {part["table_name"].lower() for part in parts(tree) if "table_name" in part}
    return tables | {call.get("function_name", "").lower() for call in _calls(tree)}


def _pitfalls(tree: Tree) -> Iterator[str]:
    tables, uses, named = _tables(tree), list(_uses(tree)), _columns(tree)
    for pitfall in _PITFALLS:
        falls_in = any(
            function in pitfall.functions and columns & pitfall.columns
            for function, columns in uses
        )
        is_safe = any(safeguard <= named for safeguard in pitfall.safeguards)
        if tables & pitfall.tables and falls_in and not is_safe:
            yield pitfall.warning


def _uses(tree: Tree) -> Iterator[tuple[str, set[str]]]:
    """Each function with the columns that it is given, less those whose sign is taken off."""
    for part in parts(tree):
        if "null_order" in part or "function_name" in part:
            sizes = [inner for inner in parts(part) if inner.get("function_name") == "abs"]
            yield part.get("function_name", _ORDER).lower(), _columns(part) - _columns(sizes)


def _idle_filters(db: Connection, tree: Tree) -> Iterator[str]:
    """Comparisons with what was never loaded, whose answer would pass for "none"."""
    if _tables(tree) & _OF_INPUTS or _reads_elsewhere(db):
        return
    for part in (part for part in parts(tree) if str(part.get("type")).startswith("COMPARE_")):
        sides = [*part.get("children", []), *(part[key] for key in _SIDES if key in part)]
        columns = {side["column_names"][-1].lower() for side in sides if "column_names" in side}
        codes = [side["literal"].get("text") for side in sides if "literal" in side]
        if columns == {"station"} and part["type"] in _EQUALITIES:
            unknown = (
                "from unnest(?::varchar[]) as given (station) anti join store.sites using (station)"
            )
            for (code,) in db.execute(unknown, [[code for code in codes if code]]).fetchall():
                yield f"No station {code} is loaded. The table `stations` lists those that are."
        if columns & {"kp", "f107_sfu"} and (days := scalar(db, _DAYS_WITHOUT_INDICES)):
            yield (
                f"Kp and F10.7 are not loaded for {days:,} of the days, so this comparison leaves "
                "their rows out. Load a file of space weather that covers them."
            )


def _reads_elsewhere(db: Connection) -> bool:
    return scalar(
        db, "select count(*) > 1 from duckdb_databases() where not internal and path != ''"
    )


def _idle_arguments(db: Connection, tree: Tree) -> Iterator[str]:
    if not (calls := [call for call in _calls(tree) if call.get("arguments")]):
        return
    rules = tomllib.loads(_ARGUMENTS.read_text(encoding="utf-8"))
    macros = dict(
        db.execute(
            """select function_name, parameters from duckdb_functions()
            where database_name = current_database() and schema_name = 'main'"""
        ).fetchall()
    )
    for call in calls:
        parameters = macros.get(call["function_name"].lower(), [])
        given = {
            (argument.get("name") or by_place).lower(): argument["expression"]
            for by_place, argument in zip(parameters, call["arguments"], strict=False)
        }
        for name in (name for name in given if "idle" in rules.get(name, {})):
            # An argument that refers to the rest of its query can't be worked out alone.
            with suppress(duckdb.Error):
                if values := _idle_values(db, rules[name], name, given):
                    yield f"In {name}, nothing is selected by {values}. {rules[name]['warning']}"


def _idle_values(db: Connection, rule: dict[str, str], name: str, given: dict[str, Tree]) -> str:
    arguments = ", ".join(
        f"({as_query(db, given[each]) if each in given else 'null'}) as {each}"
        for each in {name, "last_day"}
    )
    idle = rule["idle"].replace("{read}", rule.get("read", name))
    query = f"select #{1 + len({name, 'last_day'})} from (select {arguments}), lateral ({idle})"
    rows = db.execute(f"{query} order by all limit {_MOST_VALUES}").fetchall()
    return ", ".join(str(value) for (value,) in rows)


def _other_warehouses(db: Connection) -> Iterator[str]:
    """Those that this release wrote refuse to mix with another. Earlier ones can't."""
    unstamped = db.execute(
        """select database_name from duckdb_tables() join duckdb_databases() using (database_name)
        where table_name = 'setup' and duckdb_tables.comment is null
            and database_name != 'warehouse' and parse_filename(path) = ?""",
        [CATALOG],
    )
    for (name,) in unstamped.fetchall():
        yield (
            f"{name} is a warehouse of an earlier release. Its views and macros answer from this "
            f"one, unless you first run: use {name}; set variable root = 'its folder';"
        )
