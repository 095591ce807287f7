"""HTML for the dashboard and the report. Only templates make it, and they escape every value."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup


def environment(folder: Path) -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(folder),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


@cache
def _macros() -> Any:
    return environment(Path(__file__).parent).get_template("fragments.html").module


def fragment(name: str, **values: Any) -> Markup:
    """The macro of that name in `fragments.html`."""
    return getattr(_macros(), name)(**values)
