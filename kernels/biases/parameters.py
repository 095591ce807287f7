"""A parameter is what shares one bias: a satellite, a pair of codes and a receiver."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from ..constants import LIGHT_SPEED_M_S
from .products import Codes

# The models that cc2noncc treats so. They write P2 as C1 + (P2 − P1).
_CROSS_CORRELATING = ("ROGUE SNR-", "AOA ICS-4000Z", "TRIMBLE 4000", "TOPCON GP-DX1")
_LATER_TRACKING = "ACT"  # ends the name of a Rogue that was rebuilt to track the P codes

_LAST_OF_BEIDOU_2 = "C18"
_BEIDOU_RENUMBERED = date(2026, 4, 1)  # in that month, BeiDou-3 took over most of the low numbers
_ONLY_BEIDOU_2 = ("7I", "7Q", "7X")  # B2I
_ONLY_BEIDOU_3 = ("1", "5", "8", "7D", "7P", "7Z")  # B1C, B2a, B2a+b and B2b


@dataclass(frozen=True)
class BiasParameter:
    satellite: str
    codes: Codes
    tecu_per_m: float
    setup: int = 0  # changes with the receiver
    receiver_model: str = ""
    declared_corrected: bool = False  # the header says that biases were taken out of the codes
    generation: int | None = None  # of a BeiDou satellite

    @property
    def system(self) -> str:
        return self.satellite[0]

    @property
    def signals(self) -> str:
        return "C{}-C{}".format(*self.codes)

    @property
    def group(self) -> str:
        """Lines with the same receiver bias. Receivers delay BeiDou's generations differently."""
        return f"{self.system} {self.signals} {self.generation} {self.setup}"

    @property
    def generation_is_unknown(self) -> bool:
        return self.system == "C" and self.generation is None

    @property
    def tecu_per_ns(self) -> float:
        """Negative, because a DCB is first code less second, and code TEC is second less first."""
        return -self.tecu_per_m * LIGHT_SPEED_M_S * 1e-9

    @property
    def is_c1_p2(self) -> bool:
        return self.system == "G" and self.codes == ("1C", "2W")

    @property
    def cross_correlates(self) -> bool:
        model = " ".join(self.receiver_model.upper().split())
        listed = model.startswith(_CROSS_CORRELATING) and not model.endswith(_LATER_TRACKING)
        return listed and self.is_c1_p2


def beidou_generation(satellite: str, signals: Iterable[str], day: date) -> int | None:
    """2 or 3, by the signals that were seen, else by the number. None where neither tells."""
    signals = list(signals)
    if satellite > _LAST_OF_BEIDOU_2 or any(each.startswith(_ONLY_BEIDOU_3) for each in signals):
        return 3
    if day < _BEIDOU_RENUMBERED or any(each in _ONLY_BEIDOU_2 for each in signals):
        return 2
    return None
