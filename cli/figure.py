"""`ionograd figure`."""

import difflib
import re
import textwrap
from collections.abc import Callable, Collection
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from . import options
from .console import say
from .options import option
from .site_options import NEEDS_AIRPORT, DriftOption, SiteOptions, with_site_options

if TYPE_CHECKING:
    from ..dashboards.figures.subjects import Filters

_ENDINGS = (".pdf", ".svg", ".png")
_NOT_FILTERS = ("name", "output", "warehouse", "width", "dpi", "asked")
_FLAGS = {"first_day": "from", "last_day": "to"}
_MOST_SATELLITES = 6  # as on the page: more would run out of colours
# Each of these names what the others would search for.
_INSTEAD_OF = {"night": ("from", "to"), "event": ("station", "from", "to"), "site": ("station",)}


@with_site_options
def figure(
    *,
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Without one, the names are listed.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            dir_okay=False,
            help="A .pdf, .svg or .png file. Default: NAME.pdf.",
        ),
    ] = None,
    warehouse: options.WarehouseOption = options.DEFAULT_WAREHOUSE,
    width: Annotated[float, typer.Option(metavar="MM", help="From 80 to 400.")] = 84,
    dpi: Annotated[int, typer.Option(metavar="N", min=72, max=1200, help="For PNG.")] = 600,
    station: Annotated[list[str] | None, option("CODE,…", "Default: all.")] = None,
    season: Annotated[list[str] | None, option("NAME,…", "Like march_equinox.")] = None,
    hours: Annotated[str | None, option("FROM-TO", "Local hours, like 19-2.")] = None,
    step: Annotated[int | None, option("S", "Default: the commonest.", min=1, max=300)] = None,
    join_steps: Annotated[
        bool, option(None, "Join shorter steps into ones of --step.", "--join-steps")
    ] = False,
    without_rejected: Annotated[
        bool, option(None, "Leave out the steps of rejected events.", "--without-rejected")
    ] = False,
    over: Annotated[int | None, option("MM_KM", "What is steep. Default: 100.", min=10)] = None,
    night: Annotated[
        datetime | None,
        options.day_option("--night", "Its evening. Default: the steepest."),
    ] = None,
    time: Annotated[
        datetime | None,
        typer.Option(
            metavar="HH:MM", formats=["%H:%M"], help="Local, of a map. Default: the steepest step."
        ),
    ] = None,
    satellite: Annotated[list[str] | None, option("ID,…", "Like G14.")] = None,
    event: Annotated[str | None, option("ID", "Default: the steepest, pairs first.")] = None,
    probability: Annotated[float | None, option("P", "Of the overbound. Default: 1e-4.")] = None,
    all_days: Annotated[bool, option(None, "Not only the nominal ones.", "--all-days")] = False,
    period: Annotated[str | None, option("FROM-TO", "One of the periods, like 18-21.")] = None,
    drift: DriftOption = None,
    asked: SiteOptions,
) -> None:
    """Draw a chart of the dashboard or report as PDF, SVG or PNG, and print its caption."""
    arguments = locals() | vars(asked)
    from ..dashboards.data.source import Snapshot
    from ..dashboards.figures.printing import printed
    from ..dashboards.figures.registry import drawing
    from ..warehouse.storage.disk import replacing

    if name is None:
        if output or _given(arguments):
            raise typer.BadParameter("Name a chart. `ionograd figure` alone lists them.")
        _list_charts()
        return
    output = output or Path(f"{name}.pdf")
    _check_filters(name, _given(arguments))
    if output.suffix.lower() not in _ENDINGS:
        raise typer.BadParameter(f"End the name of the file in {_either(_ENDINGS)}.")
    if not 80 <= width <= 400:
        raise typer.BadParameter("--width takes millimetres from 80 to 400. A column is about 84.")
    filters = _filters(arguments, asked)
    with closing(Snapshot(warehouse)) as source:
        drawn = drawing(source, name, filters)
    content = printed(drawn.figure, output.suffix.lower(), width, dpi, drawn.simulated)
    with replacing(output) as scratch:
        scratch.write_bytes(content)
    say(f"Wrote {output}, {width:g} mm wide.")
    say(drawn.caption + (f" {drawn.simulated}." if drawn.simulated else ""))
    for caution in drawn.cautions:
        say(f"Caution: {caution}")


def _list_charts() -> None:
    from ..dashboards.figures.registry import CHARTS

    for name, entry in CHARTS.items():
        flags = " ".join(f"--{flag}" for flag in entry.filters)
        print(f"{name:<29}{entry.shows}")
        print(textwrap.indent(textwrap.fill(flags, 64, break_on_hyphens=False), " " * 31))


def _either(words: Collection[str]) -> str:
    from ..dashboards.data.columns import listed

    return listed(words, "or")


def _given(arguments: dict[str, Any]) -> list[str]:
    """The filters, by their options' names."""
    return [
        _FLAGS.get(name, name.replace("_", "-"))
        for name, value in arguments.items()
        if name not in _NOT_FILTERS and value is not None and value is not False
    ]


def _check_filters(name: str, given: list[str]) -> None:
    from ..dashboards.figures.registry import CHARTS

    if name not in CHARTS:
        near = [known for known in CHARTS if name.lower() in known]
        near = near or difflib.get_close_matches(name.lower(), CHARTS)
        hint = f" Did you mean {_either(near)}?" if near else ""
        raise typer.BadParameter(f"There is no chart {name!r}.{hint} `ionograd figure` lists them.")
    obeyed = CHARTS[name].filters
    if ignored := [f"--{flag}" for flag in given if flag not in obeyed]:
        own = ", ".join(f"--{flag}" for flag in obeyed)
        raise typer.BadParameter(f"{name} takes no {_either(ignored)}. Its filters are {own}.")
    for flag, others in _INSTEAD_OF.items():
        if flag in given and (clash := [other for other in others if other in given]):
            raise typer.BadParameter(f"Give --{flag} or --{clash[0]}, not both.")
    if "drift" in obeyed:
        if "heading" not in given:
            raise typer.BadParameter("Give the approach to replay: --heading DEG.")
    elif "heading" in obeyed and not {"site", "heading"} <= set(given):
        raise typer.BadParameter(NEEDS_AIRPORT)


def _filters(arguments: dict[str, Any], asked: SiteOptions) -> "Filters":
    from ..dashboards.data.columns import SEASONS, SYSTEMS
    from ..dashboards.data.selection import Selection
    from ..dashboards.figures.sigma_vig import Rule
    from ..dashboards.figures.subjects import Filters
    from ..warehouse.assessment.bounds import REFERENCE

    _check_numbers(arguments)
    satellites = _words("satellite", arguments["satellite"], str.upper)
    if len(satellites or ()) > _MOST_SATELLITES:
        raise typer.BadParameter(f"--satellite takes {_MOST_SATELLITES} at most.")
    letters = arguments["systems"] if arguments["systems"] is None else [*arguments["systems"]]
    chosen = Selection(
        _words("station", arguments["station"], str.upper),
        *asked.days(),
        systems=_words("systems", letters, str.upper, SYSTEMS),
        seasons=_words("season", arguments["season"], str.lower, SEASONS),
        include_rejected=not arguments["without_rejected"],
    )
    return Filters(
        chosen,
        hours=_hours(arguments["hours"]),
        step_s=arguments["step"],
        join_steps=arguments["join_steps"],
        over_mm_km=arguments["over"] or Filters.over_mm_km,
        night=arguments["night"] and arguments["night"].date(),
        local_time=arguments["time"] and arguments["time"].time(),
        satellites=satellites,
        event_id=arguments["event"],
        site=(asked if asked.site else replace(asked, heading=None)).vicinity(),
        bound=asked.bound or REFERENCE,
        rule=Rule(
            probability=arguments["probability"] or Rule.probability,
            nominal_only=not arguments["all_days"],
        ),
        question=asked.question(),
        period=arguments["period"],
        flight=asked.flight_options() | {"drift_m_s": arguments["drift"]},
    )


def _check_numbers(arguments: dict[str, Any]) -> None:
    if arguments["night"] and not 1980 <= arguments["night"].year < 2080:
        raise typer.BadParameter("--night takes a date from 1980 to 2079.")
    if (arguments["over"] or 0) % 10:
        raise typer.BadParameter("--over takes a multiple of 10, as gradients are counted by tens.")
    if arguments["probability"] is not None and not 1e-9 <= arguments["probability"] <= 0.1:
        raise typer.BadParameter("--probability lies from 1e-9 to 0.1.")


def _words(
    flag: str, given: list[str] | None, cased: Callable[[str], str], known: Collection[str] = ()
) -> tuple[str, ...] | None:
    if given is None:
        return None
    words = options.words_in(map(cased, given))
    if known and (not words or set(words) - set(known)):
        raise typer.BadParameter(f"--{flag} takes {_either(known)}.")
    if not words:
        raise typer.BadParameter(f"--{flag} is empty. Give a value, or leave it out.")
    return words


def _hours(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    found = re.fullmatch(r"\s*([0-9]{1,2})\s*[-–]\s*([0-9]{1,2})\s*", text)
    if not found or int(found[1]) > 23 or int(found[2]) > 24:
        raise typer.BadParameter("--hours takes two whole local hours from 0 to 24, like 19-2.")
    return int(found[1]), int(found[2])
