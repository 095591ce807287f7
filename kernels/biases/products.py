"""Differential code biases (DCBs) as bias files and navigation messages give them.

A DCB is the first code's delay less the second's, in ns.
"""

from collections import defaultdict, deque
from dataclasses import dataclass, field
from functools import cached_property
from math import hypot
from typing import NamedTuple

from ..signals import frequency_hz

Codes = tuple[str, str]
P_CODES = {"G": ("1W", "2W"), "R": ("1P", "2P")}
_DATUM = ""  # the far end of an observable-specific bias
_NEAR_L1 = {"C": "12"}  # bands. For the other systems that is band 1 alone
_EQUAL_WITHIN_NS = 5e-5  # half the last digit that files print
_UNSTATED_SIGMA_NS = 0.1  # as good as the daily products that do state one


class Dcb(NamedTuple):
    bias_ns: float
    sigma_ns: float


@dataclass
class BiasGraph:
    """One satellite's or receiver's codes, joined by the differences that a file gives.

    All are added before any is asked for.
    """

    system: str
    edges: dict[str, dict[str, Dcb]] = field(default_factory=lambda: defaultdict(dict))
    _paths: dict[str, dict[str, Dcb]] = field(default_factory=dict, repr=False)

    def add(self, first: str, second: str | None, bias_ns: float, sigma_ns: float | None) -> None:
        sigma_ns = sigma_ns or _UNSTATED_SIGMA_NS
        self.edges[first][second or _DATUM] = Dcb(bias_ns, sigma_ns)
        self.edges[second or _DATUM][first] = Dcb(-bias_ns, sigma_ns)

    def _from(self, start: str) -> dict[str, Dcb]:
        """To every code, the sum along the fewest differences that lead there."""
        if start not in self._paths:
            reached, queue = {start: Dcb(0.0, 0.0)}, deque([start])
            while queue:
                here = queue.popleft()
                for there in sorted(self.edges.get(here, {}).keys() - reached.keys()):
                    reached[there] = chained(reached[here], self.edges[here][there])
                    queue.append(there)
            self._paths[start] = reached
        return self._paths[start]

    def between(self, start: str, goal: str) -> Dcb | None:
        return self._from(start).get(goal)

    @cached_property
    def is_conventional(self) -> bool:
        """Whether two codes on far bands are given the very same bias.

        That is no measurement. A clock analysis can't see across bands, and sets its two reference
        codes equal. Other files write zero for what they lack.
        """
        upper = {code for code in self.edges if code and code[0] in _NEAR_L1.get(self.system, "1")}
        return any(
            abs(dcb.bias_ns) < _EQUAL_WITHIN_NS
            for first in upper
            for second, dcb in self._from(first).items()
            if second and second not in upper
        )


@dataclass
class BiasProduct:
    """What one file holds for one station. Its satellites and its receiver share a datum."""

    agency: str
    span_s: float
    receiver_codes: set[str] = field(default_factory=set)  # first codes, of any station
    satellites: dict[str, BiasGraph] = field(default_factory=dict)
    receiver: dict[str, BiasGraph] = field(default_factory=dict)  # by system, or by satellite

    def _receiver_graph(self, satellite: str) -> BiasGraph | None:
        return self.receiver.get(satellite) or self.receiver.get(satellite[0])

    def satellite_is_conventional(self, satellite: str) -> bool:
        return satellite in self.satellites and self.satellites[satellite].is_conventional

    def receiver_is_conventional(self, satellite: str) -> bool:
        graph = self._receiver_graph(satellite)
        return graph is not None and graph.is_conventional

    def satellite_dcb(self, satellite: str, codes: Codes) -> Dcb | None:
        graph, across_bands = self.satellites.get(satellite), codes[0][0] != codes[1][0]
        if not graph or (across_bands and graph.is_conventional):
            return None
        return graph.between(*codes)

    def receiver_dcb(self, satellite: str, codes: Codes) -> Dcb | None:
        graph = self._receiver_graph(satellite)
        if not graph or graph.is_conventional:
            return None
        found, p_codes = graph.between(*codes), P_CODES.get(satellite[0])
        # A product that calls every receiver's bias P1-P2 has used C1 where there was no P1.
        if p_codes and codes == ("1C", p_codes[1]) and "1C" not in self.receiver_codes:
            return found or graph.between(*p_codes)
        return found


def chained(*links: Dcb) -> Dcb:
    """DCB(a, c) = DCB(a, b) + DCB(b, c), with independent errors."""
    biases_ns, sigmas_ns = zip(*links, strict=True)
    return Dcb(sum(biases_ns), hypot(*sigmas_ns))


def bands(codes: Codes) -> str:
    return codes[0][0] + codes[1][0]


def group_delay_dcbs_ns(
    system: str, first_ns: float | None, second_ns: float | None
) -> dict[Codes, float]:
    """The DCBs that a satellite's two broadcast group delays stand for.

    GPS, QZSS and Galileo count from the ionosphere-free combination, so DCB = (1 − f1²/f2²)·TGD.
    BeiDou counts from B3I, so TGD1 is B1I − B3I and TGD2 is B2I − B3I.
    """
    if system == "C" and first_ns is not None:
        return {("2I", "6I"): first_ns, ("2I", "7I"): first_ns - (second_ns or 0)}
    delays_ns: dict[Codes, float | None] = {
        "G": {("1W", "2W"): first_ns},
        "J": {("1C", "2L"): first_ns},
        "E": {("1C", "5Q"): first_ns, ("1C", "7Q"): second_ns},
    }.get(system, {})
    return {
        codes: (1 - (frequency_hz(system, codes[0]) / frequency_hz(system, codes[1])) ** 2) * tgd_ns
        for codes, tgd_ns in delays_ns.items()
        if tgd_ns is not None
    }
