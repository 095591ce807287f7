"""The screenings of one question. Seasons share a sky, so each is done once."""

from functools import cache
from typing import NamedTuple

from ...kernels.gbas.constants import Constants
from ...kernels.gbas.processing import PROCESSINGS
from ...kernels.gbas.screening import Screening, Threat, screen
from ...kernels.gbas.sky import Sky
from .constants import other_readings
from .question import Question


class Spread(NamedTuple):
    """The least and the greatest availability over the unchecked constants."""

    low: float
    high: float


class Screener:
    def __init__(self, sky: Sky, question: Question) -> None:
        self.sky, self.question = sky, question
        self._screened = cache(self._screen)

    def __call__(self, threat: Threat, sigma_vig_mm_km: float) -> Screening:
        return self._screened(threat, sigma_vig_mm_km, self.question.constants)

    def availability(self, threat: Threat, sigma_vig_mm_km: float) -> float:
        return float(self(threat, sigma_vig_mm_km).available.mean())

    def spread(self, threat: Threat, sigma_vig_mm_km: float) -> Spread:
        own = self.question.constants
        shares = [
            float(self._screened(threat, sigma_vig_mm_km, constants).available.mean())
            for constants in (own, *other_readings(own))
        ]
        return Spread(min(shares), max(shares))

    def _screen(self, threat: Threat, sigma_vig_mm_km: float, constants: Constants) -> Screening:
        question = self.question
        return screen(
            self.sky,
            question.heading_deg,
            threat,
            sigma_vig_mm_km,
            constants,
            targeted=question.inflation == "targeted",
            processing=PROCESSINGS[question.processing],
        )
