"""What a report is asked, in the forms in which it records that."""

from dataclasses import asdict, dataclass, fields, replace
from datetime import date
from pathlib import Path
from typing import Any

from ...warehouse.assessment.bounds import REFERENCE
from ...warehouse.assessment.constants import overridden, overrides
from ...warehouse.assessment.question import Question, ask, date_in
from ...warehouse.words import command_line
from ..data.selection import Vicinity


@dataclass(frozen=True)
class Request:
    """`site` takes the stations within its radius. A `question` adds an airport's availability."""

    stations: tuple[str, ...] | None = None
    first_day: date | None = None
    last_day: date | None = None
    site: Vicinity | None = None
    bound: str = REFERENCE
    question: Question | None = None

    @property
    def command(self) -> str:
        if self.question and not self.site:  # no options ask for an airport and all stations
            return command_line("demo", {})
        options: dict[str, object] = {
            "station": self.stations and ",".join(self.stations),
            "from": self.first_day,
            "to": self.last_day,
            "bound": None if self.bound == REFERENCE else self.bound,
        }
        if self.site:
            circle = Question(**asdict(self.site), heading_deg=0).options | {"heading": None}
            options = (self.question.options if self.question else circle) | {
                flag: value for flag, value in options.items() if value
            }
        return command_line("report", options)

    def recorded(self) -> dict[str, Any]:
        """For JSON, with dates as text. An almanac goes by its name, and no folder is told."""
        given = asdict(replace(self, question=None))
        if question := self.question:
            given["question"] = {
                each.name: getattr(question, each.name) for each in fields(question)
            }
            given["question"] |= {
                "almanac": question.almanac and question.almanac.name,
                "constants": overrides(question.constants),
            }
        return given

    @classmethod
    def from_record(cls, given: dict[str, Any], almanac: Path | None) -> "Request":
        """A file can hold anything, so its values are checked as a user's are."""
        question = None
        if asked := dict(given["question"] or {}):
            place = asked.pop("latitude_deg"), asked.pop("longitude_deg")
            asked |= {"almanac": almanac, "constants": overridden(dict(asked["constants"]))}
            question = ask(place, **asked)
        first, last = (given[end] and date_in(given[end]) for end in ("first_day", "last_day"))
        site = given["site"] and Vicinity(**{k: float(v) for k, v in given["site"].items()})
        stations = given["stations"] and tuple(map(str, given["stations"]))
        return cls(stations, first, last, site, str(given["bound"]), question)
