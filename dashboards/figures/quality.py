"""What went in, what was left out, and how far to trust the rest."""

import altair as alt

from ..data.selection import Selection
from ..data.source import Snapshot
from .climatology import THRESHOLDS_MM_KM
from .exhibits import Figure, Table
from .filters import filtered
from .style import BLUE, ORANGE, colour_by, data, tooltips, y_of

_OF_WHOLE_DAYS = ("systems", "seasons", "hours")


def troubled_files(source: Snapshot) -> Table:
    return Table(
        "troubled-files",
        "Files that are waiting, partial or refused",
        "For the whole warehouse, whatever the stations and dates.",
        source.query("troubled_files"),
        "No file is waiting, partial or refused.",
    )


def files(source: Snapshot, chosen: Selection) -> Table:
    return Table("files", "Files", "The latest first.", source.query("files", chosen))


@filtered(ignoring=_OF_WHOLE_DAYS)
def station_coverage(source: Snapshot, chosen: Selection) -> Table:
    return Table(
        "station-coverage",
        "Stations and their data",
        "Observed is the share of epochs present, on the days that have any.",
        source.query("station_coverage", chosen),
    )


@filtered(ignoring=_OF_WHOLE_DAYS)
def steps(source: Snapshot, chosen: Selection) -> Table:
    return Table(
        "steps",
        "What became of the steps",
        "Above the mask. Repaired steps are among the counted. Doubtful steps and slips are the "
        "discarded. A slow step's pierce point barely moved, so it gives no gradient. Errors are "
        "medians over the days.",
        source.query("station_quality", chosen),
    )


@filtered(ignoring=_OF_WHOLE_DAYS)
def rejected_by_hour(source: Snapshot, chosen: Selection) -> Figure:
    result = source.query("rejected_by_hour", chosen)
    hours = alt.X(
        "local_hour:O",
        title="Local hour at the pierce point",
        scale=alt.Scale(domain=[*range(12, 24), *range(12)]),
        axis=alt.Axis(labelAngle=0, format="02d", labelOverlap=True, labelSeparation=4),
    )
    bars = (
        data()
        .mark_bar()
        .encode(
            x=hours,
            y=y_of("steps", title="Discarded steps", axis=alt.Axis(tickMinStep=1, format=",d")),
            color=colour_by("verdict", ["slip", "doubtful"], [BLUE, ORANGE]),
            tooltip=tooltips(result.frame),
        )
    )
    return Figure(
        "rejected-by-hour",
        "Discarded steps by local hour",
        "Slips that gather after sunset come from scintillation; at all hours, from the receiver.",
        result,
        "No step above the mask was discarded.",
        bars.properties(height=170),
    )


@filtered(ignoring=_OF_WHOLE_DAYS)
def doubtful_tail(source: Snapshot, chosen: Selection) -> Table:
    return Table(
        "doubtful-tail",
        "How far the doubtful steps would move the tail",
        "Vertical time-step gradients of all chosen stations, as counted and as they would be if "
        "every doubtful step were real. Rejected events are included.",
        source.query("doubtful_tail", chosen, thresholds=THRESHOLDS_MM_KM),
    )


@filtered(ignoring=_OF_WHOLE_DAYS)
def biases(source: Snapshot, chosen: Selection) -> Table:
    return Table(
        "biases",
        "Code biases by source",
        "One per station, day and satellite. Its error shifts TEC, and hardly moves a gradient.",
        source.query("bias_sources", chosen),
    )


@filtered(ignoring=_OF_WHOLE_DAYS)
def systems(source: Snapshot, chosen: Selection) -> Table:
    return Table(
        "systems",
        "What became of the observations",
        "Counts of satellite-epochs. Only the solved are used. The others were too near the "
        "horizon, fell between the epochs of the step, lacked a second frequency or an orbit, or "
        "were withheld by a check, which a caution names.",
        source.query("system_coverage", chosen),
    )
