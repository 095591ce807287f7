"""An exhibit obeys each filter or says that it doesn't, and an empty one names the cause."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import wraps
from inspect import signature
from typing import Concatenate, ParamSpec, TypeVar

from ...warehouse.words import listed
from ..data.columns import written
from ..data.selection import Selection
from ..data.source import Snapshot
from .exhibits import NO_DATA, Table

Arguments = ParamSpec("Arguments")
Exhibit = TypeVar("Exhibit", bound=Table)
Draw = Callable[Concatenate[Snapshot, Selection, Arguments], Exhibit]

_NAMES = {"systems": "systems", "seasons": "seasons", "hours": "local hours"}


def filtered(
    ignoring: Sequence[str] = (),
) -> Callable[[Draw[Arguments, Exhibit]], Draw[Arguments, Exhibit]]:
    """For a function that makes an exhibit. It never sees the filters in `ignoring`."""

    def decorate(draw: Draw[Arguments, Exhibit]) -> Draw[Arguments, Exhibit]:
        @wraps(draw)
        def honest(
            source: Snapshot, chosen: Selection, *more: Arguments.args, **named: Arguments.kwargs
        ) -> Exhibit:
            obeyed = replace(chosen, **dict.fromkeys(ignoring))
            exhibit = draw(source, obeyed, *more, **named)
            if exhibit.is_empty:
                given = signature(draw).bind(source, obeyed, *more, **named).arguments
                if (cause := why_empty(source, obeyed, given.get("step_s"))) != NO_DATA:
                    rest = exhibit.when_empty.replace(NO_DATA, "")
                    exhibit = replace(exhibit, when_empty=f"{cause} {rest}".strip())
            return replace(exhibit, caption=exhibit.caption + ignored(chosen, ignoring))

        return honest

    return decorate


def ignored(chosen: Selection, filters: Sequence[str]) -> str:
    """A sentence on those of the filters that are set."""
    names = [_NAMES[name] for name in filters if getattr(chosen, name) is not None]
    return f" The choice of {listed(names)} does not apply here." if names else ""


def why_empty(source: Snapshot, chosen: Selection, step_s: float | None = None) -> str:
    """Names the first filter that leaves no time step, as they are applied one after another."""
    left = source.query("left_by_filters", chosen, step_s=step_s).row
    if not left["everything"]:
        return NO_DATA
    choices = {
        "station": ("stations", chosen.stations),
        "day": ("dates", [dates(chosen)]),
        "system": ("systems", [written(each, "system") for each in chosen.systems or ()]),
        "season": ("seasons", [written(each, "season") for each in chosen.seasons or ()]),
        "local_hour": ("local hours", [f"{hour:02}" for hour in chosen.hours or ()]),
        "step": ("step", [f"{step_s or 0:g} s"]),
    }
    for column, (name, values) in choices.items():
        if not left[column]:
            return f"The choice of {name} ({', '.join(values or ['none'])}) leaves no data."
    return NO_DATA


def dates(chosen: Selection) -> str:
    first, last = chosen.first_day, chosen.last_day
    if first and last:
        return f"on {first}" if first == last else f"from {first} to {last}"
    return f"from {first} on" if first else f"up to {last}" if last else "on any day"
