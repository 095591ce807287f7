"""Tables of events and their reviews."""

from collections.abc import Sequence

from ..data.columns import METHODS
from ..data.selection import Selection
from ..data.source import Snapshot
from .exhibits import Table
from .filters import filtered


@filtered()
def by_method(source: Snapshot, chosen: Selection) -> Table:
    threshold = source.settings["event_threshold_mm_km"]
    return Table(
        "event-counts",
        "Events by method and review",
        f"An event is a run of slant gradients over {threshold:g} mm/km on one line of sight. One "
        "bubble gives many events, which an episode groups. An unresolved event has no value; once "
        "rejected, it no longer counts as unresolved.",
        source.query("events_by_method", chosen),
        f"No slant gradient exceeded {threshold:g} mm/km, so there are no events.",
    )


@filtered()
def steepest(source: Snapshot, chosen: Selection, method: str) -> Table:
    return Table(
        f"{method.replace('_', '-')}-events",
        f"The steepest {METHODS[method].lower().replace(' ', '-')} events",
        "By slant gradient, also under the elevation mask. "
        "An event is named by its stations, satellite and first GPS time. Local time is at the "
        "pierce point. A dash means that a value is unresolved, or that a check could not tell.",
        source.query("events", chosen, method=method),
    )


def reviews(source: Snapshot, chosen: Selection) -> Table:
    return Table(
        "reviews",
        "Reviews",
        "Every verdict, with those that were superseded. An orphaned one has lost its event.",
        source.query("reviews", chosen),
        "No event here has been reviewed. Use the dashboard's Event review page.",
    )


def judged_together(source: Snapshot, ids: Sequence[str]) -> Table:
    stations = tuple(sorted({each.split("-")[0] for each in ids}))
    return Table(
        "judged-together",
        f"The {len(ids):,} that your verdict will judge",
        "Each gets a review of its own, with your note. The charts show only the one that "
        "is named above.",
        source.query("judged_together", Selection(stations), ids=list(ids)),
        hidden=("review_ids",),
    )
