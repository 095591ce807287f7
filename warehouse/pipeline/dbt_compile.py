"""Has dbt compile a project, and writes its nodes as JSON: dbt_compile PROJECT OUTPUT

It runs as a process of its own, which keeps dbt's global state out of users' programs.
"""

import csv
import gc
import json
import os
import re
import sys
import tomllib
from pathlib import Path
from typing import Any

# The name of the empty database that dbt compiles against. Without it the SQL runs in any.
_DATABASE = '"memory".'
_WANTED = ("resource_type:seed", "resource_type:model", "test_type:singular")
_OTHER_DATABASE = (
    "This macro belongs to an attached database, and would answer from the current one. Make its "
    "own the current one first, as in: use old;"
)


def main(project: Path, output: Path) -> None:
    gc.disable()  # importing and parsing make many objects and no garbage
    from dbt.cli.main import dbtRunner

    folders = ["--project-dir", str(project), "--profiles-dir", str(project)]
    only = ["--select", *_WANTED, "--indirect-selection", "empty"]
    done: Any = dbtRunner().invoke(["compile", "--no-introspect", *only, *folders])
    if not done.success:
        sys.exit(str(done.exception or "dbt compile failed."))
    # dbt gives them as it ran them: parents first.
    nodes = [_described(result.node, project) for result in done.result]
    arguments = _arguments(project)
    nodes = [each for node in nodes for each in _checked(node, arguments)]
    output.write_text(json.dumps(nodes), encoding="utf-8")
    os._exit(0)  # tearing dbt's objects down takes a second


def _described(node: Any, project: Path) -> dict[str, Any]:
    """The fields of `storage.project.Node`."""
    kind = node.config.materialized
    sql = _seed_sql(node, project) if kind == "seed" else node.compiled_code
    return {
        "name": node.name,
        "kind": kind,
        "schema": node.schema,
        "sql": sql.replace(_DATABASE, "").strip(),
        "parents": sorted({ref.name for ref in node.refs}) if kind != "seed" else [],
        "sources": sorted({".".join(names) for names in node.sources}) if kind != "seed" else [],
        "layer": node.config.meta.get("layer"),
        "parameters": node.config.meta.get("parameters", ""),
        "description": node.description.strip(),
        "columns": {name: column.description.strip() for name, column in node.columns.items()},
    }


def _arguments(project: Path) -> dict[str, dict[str, str]]:
    with (project / "seeds" / "seasons.csv").open(encoding="utf-8-sig", newline="") as file:
        seasons = ", ".join(sorted({row["season"] for row in csv.DictReader(file)}))
    text = (project / "macros" / "arguments.toml").read_text(encoding="utf-8")
    return tomllib.loads(text.replace("{seasons}", seasons))


def _checked(node: dict[str, Any], arguments: dict[str, dict[str, str]]) -> list[dict[str, Any]]:
    """A public macro becomes a private one, under one that reads and checks its arguments."""
    if (node["kind"], node["schema"]) != ("table_macro", "main"):
        return [node]
    values, meanings = [], []
    faults = [f"when store.stamp() != store.stamp(/* its own */) then error('{_OTHER_DATABASE}')"]
    for parameter in re.split(r",\s*(?![^\[(]*[\])])", node["parameters"].strip()):
        name, _, default = parameter.partition(" := ")
        rule = arguments.get(name, {})
        values.append(rule.get("read", name))
        meanings.append(f"{parameter}: {rule.get('meaning', '')}")
        if "valid" in rule:
            left_out = f"{name} is null or " if default == "NULL" else ""
            valid = left_out + rule["valid"].replace("{read}", values[-1])
            remedy = _value(f". {rule['remedy']}", "varchar")
            said = f"concat('{name} can''t be ', coalesce({name}::varchar, 'NULL'), {remedy})"
            faults.append(f"when ({valid}) is not true then error({said})")
    private = node | {"name": f"unchecked_{node['name']}", "schema": "store"}
    # DuckDB works out range's argument as it plans, so a fault shows even if no row is chosen.
    sql = f"""select * exclude (checked) from (
        select true as checked from range(case {" ".join(faults)} else 0 end)
        union all by name from store.{private["name"]}({", ".join(values)}))"""
    description = "\n".join([node["description"], *meanings])
    return [private, node | {"sql": sql, "parents": [private["name"]], "description": description}]


def _seed_sql(node: Any, project: Path) -> str:
    with (project / node.original_file_path).open(encoding="utf-8-sig", newline="") as file:
        names, *rows = filter(None, csv.reader(file))
    types = [node.config.column_types.get(name, "varchar") for name in names]
    values = ", ".join(
        "(" + ", ".join(_value(*cell) for cell in zip(row, types, strict=True)) + ")"
        for row in rows
    )
    return f"from (values {values}) as seed ({', '.join(names)})"


def _value(text: str, kind: str) -> str:
    return ("'" + text.replace("'", "''") + "'" if text else "null") + f"::{kind}"


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
