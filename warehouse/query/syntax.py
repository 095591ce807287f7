"""A query as DuckDB parses it."""

import json
from collections.abc import Iterator
from typing import Any

from ..storage.catalog import Connection, scalar

Tree = dict[str, Any]


def parsed(db: Connection, query: str) -> Tree:
    """Its `error` is true for anything but a SELECT."""
    return json.loads(scalar(db, "select json_serialize_sql(?)", query))


def parts(tree: Any) -> Iterator[Tree]:
    waiting = [tree]
    while waiting:
        part = waiting.pop()
        if isinstance(part, dict):
            yield part
            waiting.extend(part.values())
        elif isinstance(part, list):
            waiting.extend(part)


def as_query(db: Connection, expression: Tree) -> str:
    """A SELECT of this one expression."""
    tree = parsed(db, "select 1")
    tree["statements"][0]["node"]["select_list"] = [expression]
    return scalar(db, "select json_deserialize_sql(?)", json.dumps(tree))
