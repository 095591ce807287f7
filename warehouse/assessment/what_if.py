"""Two frequencies and a second constellation: what they assume, and what they would give."""

from collections.abc import Sequence
from dataclasses import replace

from ...kernels.gbas.processing import PROCESSINGS
from ...kernels.gbas.sky import almanac_orbits, joined, sky_over, standard_almanac
from .answer import percent
from .cells import Cell
from .screener import Screener

_ASSUMPTIONS = {
    "dfree": "the code on L1 is smoothed with the divergence-free phase of L1 and L5",
    "ifree": "the ranges are the ionosphere-free combination of L1 and L5, with "
    f"{PROCESSINGS['ifree'].noise_factor:.2f} times the noise",
}


def assumptions(processing: str, systems: str) -> str:
    """What a notice adds for a service that is not today's."""
    parts = []
    if processing in _ASSUMPTIONS:
        parts += [_ASSUMPTIONS[processing], "every satellite sends L5, with the errors of L1"]
    if "E" in systems:
        parts.append("Galileo has the errors of GPS, and a clock of its own")
    return f" It is a what-if, which assumes that {'; and that '.join(parts)}." if parts else ""


def what_if_lines(cells: Sequence[Cell], screen: Screener) -> list[str]:
    """For the closed cell with the least availability, if the question is about today's service."""
    question = screen.question
    closed = [cell for cell in cells if cell.advice.action == "closed"]
    if not closed or (question.processing, question.systems) != ("single", "G"):
        return []
    cell = min(closed, key=lambda cell: (cell.advice.availability, -cell.advice.bound_mm_km))
    both = joined([almanac_orbits(standard_almanac(system), system) for system in "GE"])
    others = [
        Screener(screen.sky, replace(question, processing="dfree")),
        Screener(screen.sky, replace(question, processing="ifree")),
        Screener(
            sky_over(both, question.latitude_deg, question.longitude_deg),
            replace(question, inflation="sigma_vig"),
        ),
    ]
    dfree, ifree, galileo = (
        percent(other.availability(cell.advice.threat, cell.sigma_vig_mm_km)) for other in others
    )
    return [
        f"As a what-if under {cell.advice.bound_mm_km:,.0f} mm/km, two frequencies would give "
        f"{dfree} with divergence-free smoothing and {ifree} with ionosphere-free ranges, and the "
        f"standard GPS and Galileo satellites on one frequency {galileo}. That leaves out "
        "scintillation."
    ]
