"""Writes docs/reference/parameters.md: python -m tests.support.parameters_page"""

import ast
import io
import tokenize
from collections.abc import Iterable, Iterator
from dataclasses import fields

from ionograd.kernels.gbas.constants import Constants
from tests.support.reference_pages import DOCS, REFERENCE

ROOT = DOCS.parent
PAGE = REFERENCE / "parameters.md"
_INTRODUCTION = """# Parameters

The constants behind [the method](../method.md). `make docs` writes this page from the code.

## GBAS constants

`--constants` overrides these, within their ranges. A value is `seen` in its source, `chosen`, or
`unchecked` against any source.
"""
_ESTIMATORS = """
## Constants of the estimators

These are fixed. Each is given as the code writes it, with its comment there, and its name ends in
its unit. A comment may also cover the rows below it.
"""


def _table(heads: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    cells = (heads, ("---",) * len(heads), *rows)
    return "".join(f"| {' | '.join(c.replace('|', '&#124;') for c in row)} |\n" for row in cells)


def _is_numeric(value: ast.expr) -> bool:
    """Leaves out aliases of types, texts, and enumerations like `CLEAN, SLIP = range(2)`."""
    if isinstance(value, ast.Call) and ast.unparse(value.func) == "range" and len(value.args) == 1:
        return False
    literals = (node.value for node in ast.walk(value) if isinstance(node, ast.Constant))
    return any(type(literal) in (int, float) for literal in literals)


def named_constants(source: str) -> Iterator[tuple[str, str, str]]:
    """The names, value and comment of each numeric constant at the top level of a module."""
    tokens = tokenize.generate_tokens(io.StringIO(source).readline)
    comments = {t.start[0]: t for t in tokens if t.type == tokenize.COMMENT}
    for node in ast.parse(source).body:
        if not (isinstance(node, ast.Assign) and _is_numeric(node.value)):
            continue
        names = [each.id for each in ast.walk(node.targets[0]) if isinstance(each, ast.Name)]
        if not all(name.isupper() for name in names):
            continue
        first = node.lineno
        while first - 1 in comments and comments[first - 1].start[1] == 0:
            first -= 1
        lines = range(first, (node.end_lineno or first) + 1)
        comment = " ".join(comments[n].string.lstrip("# ") for n in lines if n in comments)
        value = ast.unparse(node.value).replace("np.", "")
        yield ", ".join(f"`{name}`" for name in names), f"`{value}`", comment


def parameters_page() -> str:
    gbas = [
        (
            *(f"`{each.name}`", str(each.default), "{} to {}".format(*each.metadata["range"])),
            *(each.metadata["meaning"], basis.status, basis.source),
        )
        for each in fields(Constants)
        for basis in [each.metadata["basis"]]
    ]
    heads = ("name", "value", "range", "meaning", "status", "source")
    parts = [_INTRODUCTION, _table(heads, gbas) + _ESTIMATORS]
    for path in sorted((ROOT / "kernels").rglob("*.py")):
        if rows := list(named_constants(path.read_text(encoding="utf-8"))):
            name = path.relative_to(ROOT).as_posix()
            parts.append(f"### {name}\n\n{_table(('name', 'value', 'comment'), rows)}")
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(parameters_page(), encoding="utf-8")
