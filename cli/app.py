"""The commands of `ionograd`."""

from importlib.metadata import version
from typing import Annotated

import typer

from .assess import assess
from .check import check
from .dashboard import dashboard
from .demo import demo
from .export import export
from .fetch import fetch
from .figure import figure
from .load import load
from .replay import replay
from .report import report
from .review import review
from .simulate import simulate
from .sql import sql
from .status import status
from .update import update
from .upkeep import compact, forget, rebuild

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

_LOADING = (demo, load, fetch, update, status)
_USING = (sql, export, assess, replay, dashboard, report, figure, review)
for command in (*_LOADING, *_USING, rebuild, forget, compact, check, simulate):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"ionograd {version('ionograd')}")
        raise typer.Exit


@app.callback()
def ionograd(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Ionospheric gradients for GBAS, from RINEX to SQL, dashboard and report."""
