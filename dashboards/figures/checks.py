"""An event or a wall in words: its size and place, and what speaks for or against it."""

from typing import Any

from ...warehouse.words import counted
from ..data.columns import METHODS, written

Event = dict[str, Any]  # a row of `events`, or of `walls` with the method "wall"


def own_stations(event: Event) -> list[str]:
    return [station for station in (event["station"], event["other_station"]) if station]


def facts(event: Event) -> list[tuple[str, str, str]]:
    """Each a label, a value and a line of detail."""
    minutes = int(60 * event["local_time_h"])
    gps_time = f"{event['peak_time']:%Y-%m-%d %H:%M} GPS time"
    if event["method"] == "wall":
        extent = f"{written(event['depth_m'], 'depth_m')} m of delay"
    else:
        extent = counted(event["samples"], "steep sample")
    return [
        ("Peak slant gradient", *_size(event)),
        (METHODS[event["method"]], event["satellite"], f"from {' and '.join(own_stations(event))}"),
        ("Elevation", f"{event['elevation_deg']:.0f}°", "at the peak"),
        ("Local time", f"{minutes // 60:02}:{minutes % 60:02}", gps_time),
        ("Review", event["review"].capitalize(), extent),
    ]


def _size(event: Event) -> tuple[str, str]:
    if event["method"] == "wall":
        low, high = written(event["slant_low_mm_km"]), event["slant_high_mm_km"]
        limits = f"from {low} to {written(high)}" if high else f"at least {low}; no upper limit"
        return f"{written(event['slant_mm_km'])} mm/km", limits
    if event["unresolved"]:
        return "Unresolved", "the pair's offset is unknown"
    slant, vertical = (written(event[f"peak_{way}_mm_km"]) for way in ("slant", "vertical"))
    return f"{slant} mm/km", f"{vertical} mm/km vertical"


def checks(event: Event) -> list[tuple[str, str, str]]:
    """Each automatic check: its name, whether it speaks for or against the event, and why."""

    def told(name: str, good: bool | None, yes: str, no: str) -> tuple[str, str, str]:
        if good is None:
            return name, "silent", "can't tell"
        return (name, "for", yes) if good else (name, "against", no)

    def seen_by(name: str, others: int, noun: str, what: str) -> tuple[str, str, str]:
        words = f"{counted(others, noun)} with {what} within 30 min"
        return name, "for" if others else "silent", words

    nearby, repaired = event["rejected_steps_nearby"], event["repaired_steps"]
    of_steps = [
        told("Discarded steps", not nearby, "none nearby", f"{nearby} within two minutes"),
        told("Repaired steps", not repaired, "none", f"{repaired} in it"),
    ]
    if event["method"] == "wall":
        return [
            *of_steps,
            seen_by("Other satellites", event["other_satellites"], "satellite", "a wall"),
        ]
    found = [
        told("Third frequency", event["third_frequency_agrees"], "shows it too", "disagrees"),
        told("Code minus carrier", event["code_carrier_agrees"], "shows it too", "disagrees"),
        *of_steps,
        seen_by("Other satellites", event["other_satellites"], "satellite", "an event"),
        seen_by("Other stations", event["other_stations"], "station", "a separate event"),
    ]
    if event["method"] == "pair":
        flat = event["constant_offset"]
        shaped = None if flat is None else not flat
        found.append(told("Shape", shaped, "not a constant offset", "flat, like an offset"))
    return found
