"""Writes simulated RINEX files, and their truth beside them."""

import gzip
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from pathlib import Path

import numpy as np

from .clock import DAY_S, HOUR_S, day_start_s, moment_at
from .constellation import SYSTEMS
from .faults.catalogue import Fault, with_faults
from .faults.simulated import delivery_of
from .faults.text import bias_text, observation_texts
from .ionosphere import Weather
from .navigation import navigation_text
from .network import Station
from .receiver import Recording, record
from .rinex import observation_text
from .space_weather import space_weather_text
from .truth import truth_tables
from .walls import Wall

_FIRST_DAY, _LAST_DAY = date(1981, 1, 1), date(2079, 12, 31)
_LOWEST_SFU, _HIGHEST_SFU = 60, 300


def _check(
    stations: list[Station], days: list[date], interval_s: int, f107_sfu: float | None
) -> None:
    codes = [station.code for station in stations]
    if repeated := sorted({code for code in codes if codes.count(code) > 1}):
        raise ValueError(f"Two stations share the code {repeated[0]}. Give each its own.")
    if not 1 <= interval_s <= 60 or 60 % interval_s:
        raise ValueError(f"The interval is {interval_s} s. Use one that divides 60, like 15 or 30.")
    if days and not _FIRST_DAY <= days[0] <= days[-1] <= _LAST_DAY:
        raise ValueError(f"Some days can't be simulated. Use {_FIRST_DAY} to {_LAST_DAY}.")
    if f107_sfu is not None and not _LOWEST_SFU <= f107_sfu <= _HIGHEST_SFU:
        raise ValueError(
            f"The solar flux is {f107_sfu:g} sfu. Use {_LOWEST_SFU} to {_HIGHEST_SFU}: about 70 "
            "is solar minimum, and 200 a strong maximum."
        )


def _systems(given: str) -> str:
    letters = set(given.upper()) - set(", ")
    if not letters or letters - SYSTEMS.keys():
        raise ValueError(
            f"The systems {given!r} can't be simulated. Use one or more of G (GPS), R (GLONASS), "
            "E (Galileo) and C (BeiDou), as in G,E."
        )
    return "".join(letter for letter in SYSTEMS if letter in letters)


def _offsets_s(hours: tuple[float, float] | None, interval_s: int) -> range:
    start_h, end_h = hours or (0, 24)
    first, stop = (round(hour * HOUR_S / interval_s) * interval_s for hour in (start_h, end_h))
    if not 0 <= first < stop <= first + DAY_S:
        raise ValueError(
            f"The hours {start_h:g} to {end_h:g} are no span of at most a day. Use the likes of "
            "(9, 12), or (22, 27) to run past midnight."
        )
    return range(first, stop, interval_s)


def _file_stem(code: str, start_s: int, span_s: int) -> str:
    period = "01D" if span_s == DAY_S else f"{-(-span_s // HOUR_S):02d}H"
    return f"{code}00SIM_U_{moment_at(start_s):%Y%j%H%M}_{period}"


def _system_letter(systems: str) -> str:
    return systems if len(systems) == 1 else "M"


def _write(folder: Path, stem: str, text: bytes, ending: str = "rnx") -> Path:
    path = folder / "rinex" / f"{stem}.{ending}.gz"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(gzip.compress(text, compresslevel=1, mtime=0))
    return path


def _navigation_files(
    folder: Path, days: list[date], offsets_s: range, systems: str
) -> Iterator[Path]:
    ends_s = {day_start_s(day) + offsets_s[end] for day in days for end in (0, -1)}
    for start_s in sorted({end_s - end_s % DAY_S for end_s in ends_s}):
        stem = f"{_file_stem('SIMN', start_s, DAY_S)}_{_system_letter(systems)}N"
        yield _write(folder, stem, navigation_text(start_s, systems))


def _space_weather_files(
    folder: Path,
    stations: list[Station],
    days: list[date],
    offsets_s: range,
    seed: int,
    weather: Weather,
) -> Iterator[Path]:
    """One file, with the GPS days observed and the evening and morning of each night observed."""
    if not (weather.has_indices and days):
        return
    ends_s = offsets_s[0], offsets_s[-1]
    noons_s = [DAY_S * (0.5 - station.longitude_deg / 360) for station in stations]
    evenings = {int((end_s - noon_s) // DAY_S) for end_s in ends_s for noon_s in noons_s}
    later = {end_s // DAY_S for end_s in ends_s} | evenings | {day + 1 for day in evenings}
    numbers = sorted({day_start_s(day) // DAY_S + each for day in days for each in later})
    stem = f"SW-SIMULATED_{days[0]:%Y%j}_{days[-1]:%Y%j}"
    yield _write(folder, stem, space_weather_text(numbers, seed, weather), "csv")


def _faulty_files(
    folder: Path, stem: str, recording: Recording, faults: Sequence[Fault], seed: int
) -> Iterator[Path]:
    delivery = with_faults(delivery_of(recording), faults, seed, stem)
    for number, text in enumerate(observation_texts(delivery)):
        yield _write(folder, f"{stem}_{number + 1}" if number else stem, text)
    if delivery.biases is not None:
        start = moment_at(recording.sights.time_s[0])
        days = (moment_at(recording.sights.time_s[-1]).date() - start.date()).days + 1
        yield _write(
            folder, stem, bias_text(delivery.biases, recording.station.code, start, days), "bia"
        )


def simulate(
    folder: Path | str,
    stations: Iterable[Station],
    days: Iterable[date],
    *,
    seed: int = 0,
    interval_s: int = 15,
    hours: tuple[float, float] | None = None,
    bubbles: Sequence[Wall] | None = None,
    systems: str = "G",
    f107_sfu: float | None = None,
    storms: bool = False,
    faults: Sequence[Fault] = (),
    truth: bool = True,
    on_file: Callable[[Path], object] | None = None,
) -> list[Path]:
    """Writes a navigation file per day and an observation file per station and day.

    `hours` limits each file to a span of GPS hours, which may run past 24. `bubbles` replaces
    the random bubbles, so an empty list gives a quiet ionosphere. `systems` holds letters of GREC.
    `f107_sfu` gives the ionosphere depth and that solar flux, and `storms` adds storm fronts to
    every day; either also writes a space weather file. `faults` spoil the first station's files,
    and not the truth. Raises ValueError, before writing anything, for a request that makes no
    sense.
    """
    folder, stations, days = Path(folder), list(dict.fromkeys(stations)), sorted(set(days))
    _check(stations, days, interval_s, f107_sfu)
    systems, weather = _systems(systems), Weather(bubbles, f107_sfu, storms)
    offsets_s = _offsets_s(hours, interval_s)

    def station_files(station: Station, day: date) -> Iterable[Path]:
        epochs_s = day_start_s(day) + np.arange(offsets_s.start, offsets_s.stop, interval_s)
        recording = record(station, epochs_s, interval_s, seed, weather, systems)
        stem = _file_stem(station.code, int(epochs_s[0]), len(epochs_s) * interval_s)
        for name, table in truth_tables(recording).items() if truth else ():
            table.write_parquet(
                folder / "truth" / name / f"{stem}.parquet", compression="lz4", mkdir=True
            )
        stem += f"_{interval_s:02d}S_{_system_letter(systems)}O"
        if faults and station == stations[0]:
            return _faulty_files(folder, stem, recording, faults, seed)
        return [_write(folder, stem, observation_text(recording))]

    observation_files = (
        path for day in days for station in stations for path in station_files(station, day)
    )
    written = []
    for files in (
        _navigation_files(folder, days, offsets_s, systems),
        _space_weather_files(folder, stations, days, offsets_s, seed, weather),
        observation_files,
    ):
        for path in files:
            written.append(path)
            if on_file:
                on_file(path)
    return written
