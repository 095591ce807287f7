"""What the checks withheld or repaired, in sentences: what, the likely cause, and the remedy."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np

from ....ingest.time_systems import GPS_AHEAD_S, to_gps_time
from ....kernels.checks.faults import Cause, Fault
from ...words import listed

SYSTEM_NAMES = {"G": "GPS", "E": "Galileo", "C": "BeiDou", "R": "GLONASS", "J": "QZSS"}
_SAME_OFFSET_S = 0.6
_MIMICKED_SPEED_M_S = 0.2  # tags that are off by up to half a second look like so slow a motion
_AGAIN = "and load the file again."


@dataclass(frozen=True)
class Loss:
    """What one fault costs one system."""

    system: str
    fault: Fault
    span_s: tuple[int, int] | None  # its first and last epochs in the day; None for the margin
    is_whole: bool  # nothing is left of the system's day
    others_fit: bool = False  # another system fits its orbits at these times


def withheld_reason(losses: Sequence[Loss], day: date, is_everything: bool) -> str | None:
    groups: dict[object, list[Loss]] = {}
    for loss in losses:
        if loss.span_s:
            fault = loss.fault
            late_s = round(fault.size) if fault.cause is Cause.TIME_TAGS else None
            groups.setdefault((fault.cause, late_s, fault.bands), []).append(loss)
    is_one_cause = is_everything and len(groups) == 1
    return (
        " ".join(
            f"{'The day is withheld' if is_one_cause else _what(group)}: {_why(group, day)}"
            for group in groups.values()
        )
        or None
    )


def margin_note(losses: Sequence[Loss]) -> str | None:
    if all(loss.span_s for loss in losses):
        return None
    return "Observations of a neighbouring day fail their checks, so no arc continues into them."


def channel_notes(absent: list[int], wrong: list[int], unknown: list[int]) -> list[str]:
    """The lists hold the numbers of GLONASS satellites."""
    sentences = (
        (absent, "No file gives the GLONASS channel of {}, so it was solved from code and phase."),
        (wrong, "The GLONASS channel given for {} is wrong, and was solved from code and phase."),
        (
            unknown,
            "The GLONASS channel of {} is neither given nor clear from the data, so that gives no "
            "TEC. Load a GLONASS navigation file for the day.",
        ),
    )
    return [
        text.format(f"{len(own)} satellites" if own[3:] else listed([f"R{n:02d}" for n in own]))
        for own, text in sentences
        if own
    ]


def _what(losses: list[Loss]) -> str:
    names = [
        SYSTEM_NAMES[loss.system]
        if loss.fault.satellite is None
        else f"{loss.system}{loss.fault.satellite:02d}"
        for loss in losses
    ]
    names = list(dict.fromkeys(names))
    subject = f"{listed(names)} {'are' if names[1:] else 'is'} withheld"
    if all(loss.is_whole for loss in losses):
        return subject
    epochs_s = [epoch_s for loss in losses for epoch_s in loss.span_s or ()]
    first, last = (
        f"{datetime.min + timedelta(seconds=int(f(epochs_s))):%H:%M:%S}" for f in (min, max)
    )
    if len({loss.system for loss in losses}) < len(losses):
        return f"{subject} at times between {first} and {last}"
    return f"{subject} from {first} to {last}"


def _why(losses: list[Loss], day: date) -> str:
    fault = max((loss.fault for loss in losses), key=lambda fault: len(fault.stretch.steps))
    match fault.cause:
        case Cause.TIME_TAGS if any(loss.others_fit for loss in losses):
            return (
                f"{_late(fault.size)} against these orbits, while other systems fit theirs. "
                "Check the time system of these observations and of their orbit file, and load "
                "the corrected file."
            )
        case Cause.TIME_TAGS:
            return _time_tags(fault.size, day)
        case Cause.INTERLEAVED:
            return (
                "the epochs alternate between two sets of satellites, so one set seems to have "
                f"wrong time tags. Convert the raw data again, {_AGAIN}"
            )
        case Cause.MOVING if fault.size < _MIMICKED_SPEED_M_S:
            return (
                f"the antenna seems to be moving, at about {_rounded(fault.size)} m/s, or else the "
                "time tags are a fraction of a second off. Load only files from an antenna that "
                "stands still, with the receiver's own time tags."
            )
        case Cause.MOVING:
            return (
                f"the antenna seems to be moving, at about {_rounded(fault.size)} m/s. "
                "Load only files from an antenna that stands still."
            )
        case Cause.ELSEWHERE:
            return (
                f"the antenna seems to have moved, and stands {_rounded(fault.size)} m from its "
                "place in the rest of the day. Give that site its own code with --stations, "
                + _AGAIN
            )
        case Cause.REVERSED_PHASE:
            return (
                "the sign of the carrier phase is reversed, so that it falls as the range grows. "
                f"Convert the raw data with the sign that RINEX defines, {_AGAIN}"
            )
        case Cause.WRONG_BAND:
            wrong = [f"L{phase} has the frequency of band {band}" for phase, band in fault.bands]
            return (
                f"bands seem to be swapped or mislabelled, since {listed(wrong)}. "
                f"Correct the observation types in the header, {_AGAIN}"
            )
        case Cause.SWAPPED_CODES:
            return (
                "the codes of the two bands seem to be swapped, since their TEC falls as that of "
                f"the phases rises. Correct the observation types in the header, {_AGAIN}"
            )
        case Cause.PHASES_DISAGREE:
            return (
                "the phases of the two bands do not follow one range. Check the header's "
                f"observation types and scale factors, and that phases are in cycles, {_AGAIN}"
            )
        case Cause.UNEXPLAINED:
            return (
                f"the phases miss the orbits by {_rounded(fault.size)} m/s, and no one cause was "
                "found. Check the date and the time tags (a GPS week rollover moves them by 1,024 "
                "weeks), that the antenna stood still, and the orbit file. Load the corrected file."
            )


def _late(late_s: float) -> str:
    return f"the time tags seem to be {_duration(abs(late_s))} {'late' if late_s > 0 else 'early'}"


def _time_tags(late_s: float, day: date) -> str:
    found = _late(late_s)
    noon = np.array([datetime.combine(day, time(12))], dtype="datetime64[ns]")
    leap_s = float((to_gps_time(noon, "UTC") - noon)[0] / np.timedelta64(1, "s"))
    hints = {
        -GPS_AHEAD_S["BDT"]: ("BeiDou time is called GPS time", "BDT"),
        -leap_s: ("UTC is called GPS time", "GLO, which stands for UTC,"),
        GPS_AHEAD_S["BDT"]: ("GPS time is called BeiDou time", "GPS"),
        leap_s: ("GPS time is called UTC", "GPS"),
    }
    for offset_s, (mistake, name) in hints.items():
        if abs(late_s - offset_s) < _SAME_OFFSET_S:
            return f"{found}, as when {mistake}. Write {name} in TIME OF FIRST OBS, {_AGAIN}"
    return f"{found}. Correct them to GPS time, {_AGAIN}"


def _duration(seconds: float) -> str:
    if seconds < 10:
        return f"{seconds:.1f} s"
    minutes, rest_s = divmod(round(seconds), 60)
    parts = zip((*divmod(minutes, 60), rest_s), ("h", "min", "s"), strict=True)
    return " ".join(f"{count} {unit}" for count, unit in parts if count)


def _rounded(value: float) -> str:
    """To two figures."""
    return f"{float(f'{value:.2g}'):,.10g}"
