"""The report: one HTML file that needs nothing else, and prints well."""

import re
from contextlib import closing
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from ...warehouse.assessment.assess import assess_with
from ...warehouse.assessment.question import CLOCKS, Question
from ...warehouse.assessment.wording import basis
from ...warehouse.storage.disk import replacing
from .. import markup
from ..data import columns
from ..data.selection import Selection, Vicinity
from ..data.source import Snapshot
from ..figures import (
    bubbles,
    climatology,
    events,
    levels,
    months,
    night,
    overview,
    quality,
    rarity,
    replay,
    sigma_vig,
    threat,
    threat_space,
)
from ..figures.airport import Airport
from ..figures.evidence import evidence_for
from ..figures.exhibits import Figure, Table, csv_text, html_table
from ..figures.filters import dates, why_empty
from ..figures.images import png, svg
from ..figures.stations import station_map
from ..figures.subjects import Filters, check_bound, checked_stations, steepest_night
from . import findings, summary
from .advice import without_advice
from .evidence import Evidence
from .manifest import Manifest
from .record import drawn_data, with_record
from .request import Request

_WIDTH_PX = {1: 720, 2: 400}  # by the number of figures side by side


def write_report(
    warehouse: Path, output: Path, *, assets: Path | None = None, **asked: Any
) -> None:
    """`asked` has the fields of a `Request`. `assets` is a folder for figures and tables."""
    with closing(Snapshot(warehouse)) as source:
        printer = Printer(source)
        html = render(source, Request(**asked), printer)
        if assets:
            printer.write_assets(assets)
    with replacing(output) as scratch:
        scratch.write_text(html, encoding="utf-8")


def render(source: Snapshot, request: Request, printer: "Printer") -> str:
    site, question = request.site, request.question
    stations = checked_stations(source, request.stations, site)
    chosen = Selection(stations, request.first_day, request.last_day)
    check_bound(source, request.bound)
    found = question and assess_with(question, source.warehouse, source.run)
    airport = Airport(source, found) if found else None
    model = threat.Threat(source, site, chosen, request.bound, question)
    manifest = Manifest(source, chosen, question)
    printer.simulated = overview.simulated_notice(source, chosen) is not None
    html = _template().render(
        evidence=Evidence(source, chosen, model, airport),
        source=source,
        chosen=chosen,
        model=model,
        airport=airport,
        manifest=manifest,
        request=request,
        printer=printer,
    )
    return with_record(html, {"request": request.recorded(), "manifest": manifest.entries()})


@dataclass
class Printer:
    """Numbers the exhibits in the order that the template prints them, and keeps them."""

    source: Snapshot
    draws: bool = True
    simulated: bool = False
    figures: list[tuple[Figure, str]] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)

    def figure(self, figure: Figure, columns: int) -> tuple[int, Markup]:
        drawn = svg(figure, _WIDTH_PX[columns], self.simulated) if self.draws else ""
        self.figures.append((figure, drawn))
        number = len(self.figures)
        # The drawings share one page, on which their clip paths and gradients must differ.
        own = re.sub(r'( id="|"url\(#)(?=clip|gradient)', rf"\1figure{number}-", drawn)
        return number, Markup(own)

    def table(self, table: Table) -> int:
        self.tables.append(table)
        return len(self.tables)

    def write_assets(self, folder: Path) -> None:
        files: dict[str, bytes] = {}
        for number, (figure, drawn) in enumerate(self.figures, 1):
            stem = f"figure-{number:02}-{figure.name}"
            files[f"{stem}.svg"], files[f"{stem}.png"] = drawn.encode(), png(drawn)
            files[f"{stem}.csv"] = self._csv(figure)
        for number, table in enumerate(self.tables, 1):
            files[f"table-{number:02}-{table.name}.csv"] = self._csv(table)
        for name, content in files.items():
            with replacing(folder / name) as scratch:
                scratch.write_bytes(content)

    def _csv(self, exhibit: Table) -> bytes:
        frame = exhibit.exported(self.source.whole(exhibit.result))
        marked = frame.with_columns(holds_simulated_data=True) if self.simulated else frame
        return csv_text(marked).encode()


def _steepest_night(evidence: Evidence) -> Figure:
    """As `ionograd figure steepest-night` finds it."""
    return night.portrait(*steepest_night(evidence.source, Filters(evidence.chosen)).arguments)


def _airport_map(source: Snapshot, question: Question) -> Figure:
    site = Vicinity(question.latitude_deg, question.longitude_deg, question.radius_km)
    near = Selection(threat.stations_near(source, site), question.first_day, question.last_day)
    return station_map(source, near, site)


def _template() -> jinja2.Template:
    environment = markup.environment(Path(__file__).parent / "templates")
    figures = (bubbles, climatology, events, levels, months, overview, quality, sigma_vig, threat)
    modules = (*figures, rarity, replay, threat_space, findings, summary)
    shared: dict[str, Any] = {module.__name__.rpartition(".")[2]: module for module in modules}
    environment.globals.update(
        shared,
        html_table=html_table,
        airport_map=_airport_map,
        basis=basis,
        clocks=CLOCKS,
        dates=dates,
        station_map=station_map,
        why_empty=why_empty,
        drawn_data=drawn_data,
        evidence_for=evidence_for,
        steepest_night=_steepest_night,
        version=version("ionograd"),
        now=datetime.now(UTC),
    )
    environment.filters.update(written=columns.written, for_reader=without_advice)
    return environment.get_template("report.html")
