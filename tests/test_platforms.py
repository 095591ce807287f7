"""What Linux allows and macOS or Windows does not."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
FOLDERS = ("cli", "dashboards", "ingest", "ionograd", "kernels", "simulator", "warehouse")


def date_formats():
    for path in (path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.FormattedValue) and node.format_spec:
                yield ast.unparse(node.format_spec)
            elif isinstance(node, ast.Call) and getattr(node.func, "attr", "") == "strftime":
                yield ast.unparse(node)


def test_dates_are_formatted_with_the_directives_of_standard_c():
    used = {found for form in date_formats() for found in re.findall(r"%([^'\"}])", form)}
    assert "Y" in used
    assert used <= set("aAbBcCdDeFgGhHIjmMnprRStTuUVwWxXyYzZ%")
