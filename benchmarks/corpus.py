"""Real station-days for judging the estimators, with what has been published for each."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from pathlib import Path

import polars as pl

from ionograd.ingest.members import read_members
from ionograd.warehouse.solve.station.day import solve_station_day
from ionograd.warehouse.solve.station.inputs import StationDayInputs
from tests.support.outside import SHARED
from tests.support.real_days import DAYS, bias_files
from tests.support.station_days import station_day_inputs

CORPUS = SHARED / "corpus"
_CORPUS_BIASES = {
    date(2016, 1, 1): ("corpus/2016-001/codg0010.16i.Z", "corpus/2016-001/P1C11601.DCB.Z"),
    date(2020, 1, 1): ("data/biases-2020/codg0010.20i.Z", "data/biases-2020/P1C12001.DCB.Z"),
}
_VALIDATION_DAYS = (
    *("BELE 010 30 s", "BELE 011 30 s", "DGAR", "BRAZ 303", "BELE 303", "CHPG", "CHPI"),
    *("BRAZ 001", "BRAZ 002", "BRAZ 003"),
)


@dataclass(frozen=True)
class Day:
    name: str
    day: date
    observations: Path
    orbits: tuple[Path, ...]
    biases: tuple[Path, ...]

    def inputs(self) -> StationDayInputs:
        """With the published biases."""
        paths = [self.observations, *self.orbits, *self.biases]
        return station_day_inputs(paths, self.day, read_once=[self.observations])

    def maps(self) -> dict[str, pl.DataFrame]:
        return {path.name: rows for path in self.biases if (rows := _maps(path)) is not None}


@cache
def _maps(path: Path) -> pl.DataFrame | None:
    items = (item for member in read_members(path) for item in member.content)
    return next((item.rows for item in items if item.table == "tec_maps"), None)


def corpus_days() -> list[Day]:
    return [
        Day(
            f"{path.name[:4]} {day.year}",
            day,
            path,
            tuple(path.parent.glob("*.EPH.Z")),
            tuple(SHARED / name for name in biases),
        )
        for day, biases in _CORPUS_BIASES.items()
        for path in sorted((CORPUS / f"{day:%Y-%j}").glob("*.crx.gz"))
    ]


def validation_days() -> list[Day]:
    def located(names: tuple[str, ...]) -> tuple[Path, ...]:
        return tuple(SHARED / "data" / name for name in names)

    return [
        Day(name, DAYS[name][0], files[0], files[1:], located(bias_files(name)))
        for name in _VALIDATION_DAYS
        for files in [located(DAYS[name][1:])]
    ]


@dataclass(frozen=True)
class Solutions:
    unaided: dict[str, pl.DataFrame]  # with no bias file
    published: pl.DataFrame  # the rows of `biases` whose satellite and receiver are both published


@cache
def solutions(day: Day) -> Solutions:
    inputs = day.inputs()
    unaided = solve_station_day(replace(inputs, code_biases=inputs.code_biases.clear()))
    named = inputs.code_biases.filter(station=inputs.station).height
    biases = solve_station_day(inputs)["biases"] if named else unaided["biases"]
    return Solutions(unaided, biases.filter(source="published"))
