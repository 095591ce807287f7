"""Writes the tables and the cookbook: python -m tests.support.reference_pages WAREHOUSE"""

import sys
from itertools import groupby
from pathlib import Path

from ionograd.warehouse.query.cookbook import cookbook
from ionograd.warehouse.query.macros import Macro
from tests.support.using import rows

DOCS = Path(__file__).parents[2] / "docs"
REFERENCE = DOCS / "reference"
_OURS = "database_name = 'warehouse' and schema_name = 'main'"
_TABLES = """# Tables

Every public table, column and table macro. If you are new, start with [SQL](../guides/sql.md).
The text is the warehouse's own comments, which the dashboard's SQL page, `duckdb_columns()` and
`duckdb_functions()` also show. Missing values are NULL, never NaN.
"""
_COOKBOOK = """# Cookbook

Questions and their SQL. Each is a file in `models/analyses`, for `ionograd sql -f`, and an example
on the dashboard's SQL page. The tests run them all.
"""


def tables_page(warehouse):
    meanings = dict(rows(warehouse, f"select view_name, comment from duckdb_views() where {_OURS}"))
    columns = rows(
        warehouse,
        f"""select table_name, column_name, lower(data_type), comment from duckdb_columns()
        where {_OURS} order by table_name, column_index""",
    )
    listed = f"select function_name, comment from duckdb_functions() where {_OURS} order by all"
    macros = [Macro.from_comment(*row) for row in rows(warehouse, listed)]
    tables = ", ".join(f"[`{name}`](#{name})" for name in sorted(meanings))
    calls = ", ".join(f"[`{macro.name}()`](#{macro.name})" for macro in macros)
    lines = [_TABLES, f"Tables: {tables}\n\nMacros: {calls}"]
    for table, own in groupby(columns, key=lambda column: column[0]):
        lines += [
            f"\n## {table}\n\n{meanings[table]}\n\n| column | type | meaning |\n|---|---|---|"
        ]
        lines += [f"| `{name}` | {kind} | {meaning} |" for _, name, kind, meaning in own]
    for macro in macros:
        lines += [f"\n## {macro.name}()\n\n{macro.meaning}\n\n| argument | meaning |\n|---|---|"]
        lines += [f"| `{name}` | {meaning} |" for name, meaning in macro.arguments.items()]
        answer = ", ".join(f"`{name}`" for name, *_ in rows(warehouse, macro.describing_sql))
        lines += [f"\nIts columns are {answer}."]
    return "\n".join(lines) + "\n"


def cookbook_page():
    recipes = (f"\n## {question}\n\n```sql\n{sql}\n```\n" for question, sql in cookbook().items())
    return _COOKBOOK + "".join(recipes)


if __name__ == "__main__":
    (REFERENCE / "tables.md").write_text(tables_page(sys.argv[1]), encoding="utf-8")
    (REFERENCE / "cookbook.md").write_text(cookbook_page(), encoding="utf-8")
