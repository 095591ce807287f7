"""Observation files in RINEX 3.04."""

import numpy as np
from numpy.typing import NDArray

from ..kernels.constants import Floats, Ints
from . import constellation
from .clock import DAY_S, moment_at
from .receiver import Recording

SIMULATED_COMMENT = "SIMULATED BY IONOGRAD"  # the readers look for this text

_FIELD = np.dtype(
    [("top", "S2"), ("high", "S4"), ("low", "S4"), ("decimals", "S4"), ("flags", "S2")]
)
_TOPS = np.array([b"  ", *(b"%2d" % number for number in range(1, 100))])
_DIGITS = np.array([b"%04d" % number for number in range(10_000)])
_DECIMALS = np.array([b".%03d" % number for number in range(1000)])
_SYSTEM_NAMES = {"G": "G: GPS", "R": "R: GLONASS", "E": "E: GALILEO", "C": "C: BEIDOU"}


def header_text(kind: str, systems: str, start_s: int, lines: list[tuple[str, str]]) -> str:
    # Dated by the data, so that the same request gives the same bytes.
    written = f"{moment_at(start_s):%Y%m%d %H%M%S} GPS"
    lines = [
        (
            f"{'3.04':>9}{'':11}{kind:20}{_SYSTEM_NAMES.get(systems, 'M: MIXED')}",
            "RINEX VERSION / TYPE",
        ),
        (f"{'ionograd simulate':40}{written}", "PGM / RUN BY / DATE"),
        (SIMULATED_COMMENT, "COMMENT"),
        *lines,
        ("", "END OF HEADER"),
    ]
    return "".join(f"{text:60}{label}\n" for text, label in lines)


def _signal_lines(recording: Recording) -> list[tuple[str, str]]:
    types, shifts = [], []
    for letter in recording.systems:
        signals = constellation.SYSTEMS[letter].signals[: len(recording.code_m)]
        codes = "".join(f" C{signal} L{signal}" for signal in signals)
        types.append((f"{letter}{2 * len(signals):5}{codes}", "SYS / # / OBS TYPES"))
        shifts += [(f"{letter} L{signal} {0:8.5f}", "SYS / PHASE SHIFT") for signal in signals]
    if "R" not in recording.systems:
        return types + shifts
    slots = [f"{name} {channel:2} " for name, channel in constellation.GLONASS_CHANNELS.items()]
    channels = [
        (
            f"{'' if first else len(slots):3} " + "".join(slots[first : first + 8]),
            "GLONASS SLOT / FRQ #",
        )
        for first in range(0, len(slots), 8)
    ]
    return [*types, *shifts, *channels, ("", "GLONASS COD/PHS/BIS")]


def _observation_header(recording: Recording) -> str:
    station, start_s = recording.station, int(recording.sights.time_s[0])
    *minute, second = moment_at(start_s).timetuple()[:6]
    lines = [
        (f"{station.code} SIMULATED", "MARKER NAME"),
        ("NON_PHYSICAL", "MARKER TYPE"),
        (f"{'SIMULATED':20}SIMULATED", "OBSERVER / AGENCY"),
        (f"{'0':20}{'SIMULATED':20}1", "REC # / TYPE / VERS"),
        (f"{'0':20}SIMULATED", "ANT # / TYPE"),
        ("".join(f"{axis_m:14.4f}" for axis_m in station.position_m), "APPROX POSITION XYZ"),
        (f"{0:14.4f}" * 3, "ANTENNA: DELTA H/E/N"),
        *_signal_lines(recording),
        (f"{recording.interval_s:10.3f}", "INTERVAL"),
        ("".join(f"{part:6}" for part in minute) + f"{second:13.7f}     GPS", "TIME OF FIRST OBS"),
    ]
    return header_text("OBSERVATION DATA", recording.systems, start_s, lines)


def _fill(field: NDArray[np.void], values: Floats) -> None:
    """F14.3 by table look-up, for values of 8 to 10 digits, as every range and phase is."""
    rest = np.rint(values * 1000).astype(np.int64)
    for part, table in (("decimals", _DECIMALS), ("low", _DIGITS), ("high", _DIGITS)):
        above = rest // len(table)
        field[part] = table.take(rest - above * len(table))
        rest = above
    field["top"] = _TOPS.take(rest)
    field["flags"] = b"  "


def _observation_lines(recording: Recording) -> NDArray[np.void]:
    satellite, bands = recording.sights.satellite, len(recording.code_m)
    lines = np.empty(
        len(satellite), [("name", "S3"), ("fields", _FIELD, (bands, 2)), ("end", "S1")]
    )
    lines["name"], lines["end"] = np.array(constellation.NAMES, "S3").take(satellite), b"\n"
    fields = lines["fields"]
    for band in range(bands):
        _fill(fields[:, band, 0], recording.code_m[band])
        _fill(fields[:, band, 1], recording.phase_cycles[band])
        slipped = recording.slips.flagged & (recording.slips.jump_cycles[band] != 0)
        fields["flags"][slipped, band, 1] = b"1 "
    if bands == 3:
        fields[~constellation.SENDS_THIRD_BAND[satellite], 2] = (b"  ", *[b"    "] * 3, b"  ")
    return lines


def _epoch_lines(epochs_s: Ints, counts: Ints) -> list[bytes]:
    days, of_day_s = np.divmod(epochs_s, DAY_S)
    dates = {day: f"{moment_at(day * DAY_S):%Y %m %d}".encode() for day in set(days.tolist())}
    parts = np.column_stack([days, of_day_s // 3600, of_day_s // 60 % 60, of_day_s % 60, counts])
    return [
        b"> %s %02d %02d %2d.0000000  0%3d\n" % (dates[day], hour, minute, second, count)
        for day, hour, minute, second, count in parts.tolist()
    ]


def observation_text(recording: Recording) -> bytes:
    lines = _observation_lines(recording)
    epochs_s, counts = np.unique(recording.sights.time_s, return_counts=True)
    body, ends = lines.tobytes(), (np.cumsum(counts) * lines.itemsize).tolist()
    segments = [_observation_header(recording).encode()]
    for epoch, start, end in zip(_epoch_lines(epochs_s, counts), [0, *ends], ends, strict=False):
        segments += epoch, body[start:end]
    return b"".join(segments)
