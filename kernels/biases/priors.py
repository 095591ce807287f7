"""What is known of a line's bias before the fit, and how well: the best source that is loaded."""

from dataclasses import dataclass, replace
from math import hypot

from .parameters import Line
from .products import P_CODES, BiasProduct, Codes, Dcb, bands, chained

# Analysis centres differ by about this much, whatever sigmas they state.
_SATELLITE_FLOOR_NS, _RECEIVER_FLOOR_NS = 0.15, 0.5
_BROADCAST_SIGMA_NS = 0.5  # group delays are coarse, and seldom renewed
_OTHER_CODE_SIGMA_NS = 1.5  # the spread over satellites of a difference like P1-C1
_UNEVEN_RECEIVER_SIGMA_NS = 2.0  # between GLONASS's channels, or BeiDou's generations
_UNKNOWN_SATELLITE_SIGMA_NS = 10.0  # the spread of a constellation's DCBs
_UNKNOWN_RECEIVER_SIGMA_NS = 100.0  # so wide that only the data decide
_BEIDOU_B2B = ("7D", "7P", "7Z")  # shares its band with B2I, but not its delay


@dataclass(frozen=True)
class BiasPrior:
    """A satellite's DCB plus the receiver's."""

    bias_ns: float
    own_sigma_ns: float
    group: str  # lines of one group share the receiver's part
    group_sigma_ns: float
    source: str
    origin: str | None  # an agency, or the navigation message; None where nothing is claimed
    note: str | None


def unknown_prior(line: Line, note: str | None) -> BiasPrior:
    sigma_ns, receiver_ns = _UNKNOWN_SATELLITE_SIGMA_NS, _UNKNOWN_RECEIVER_SIGMA_NS
    return BiasPrior(0.0, sigma_ns, line.group, receiver_ns, "estimated", None, note)


def corrected_prior(line: Line) -> BiasPrior:
    """For codes from which the satellites' biases have been taken out, by some good product."""
    sigma_ns = hypot(_BROADCAST_SIGMA_NS, _receiver_spread_ns(line))
    return replace(unknown_prior(line, None), own_sigma_ns=sigma_ns, group=f"{line.group} zero")


def _receiver_spread_ns(line: Line) -> float:
    uneven = line.system == "R" or line.generation_is_unknown
    return _UNEVEN_RECEIVER_SIGMA_NS if uneven else _SATELLITE_FLOOR_NS


@dataclass(frozen=True)
class KnownBiases:
    """All that is loaded for one station, at one time."""

    station: str
    any_loaded: bool  # though perhaps for other days
    products: list[BiasProduct]  # the best first
    group_delays_ns: dict[str, dict[Codes, float]]
    receiver_changed: bool = False  # then no file says which receiver its value is for

    def of(self, line: Line, sent: Codes | None = None, fit_receiver: bool = False) -> BiasPrior:
        """`sent` names the codes whose satellite bias the line has, if they are not its own."""
        sent, fit_receiver = sent or line.codes, fit_receiver or self.receiver_changed
        dcbs = ((each, self._satellite(each, line.satellite, sent)) for each in self.products)
        offers = [(product, own) for product, own in dcbs if own]
        for product, own in offers:
            if not fit_receiver and (receiver := product.receiver_dcb(line.satellite, line.codes)):
                return _published(line, product, own, receiver)
        if offers:
            return self._published_satellite(line, *offers[0])
        note = self._lack(line)
        if delay := self._broadcast(line.satellite, sent):
            spread_ns = _UNEVEN_RECEIVER_SIGMA_NS if line.generation_is_unknown else 0.0
            return BiasPrior(
                delay.bias_ns,
                hypot(delay.sigma_ns, spread_ns),
                f"{line.group} TGD",
                _UNKNOWN_RECEIVER_SIGMA_NS,
                "broadcast",
                "the navigation message",
                note,
            )
        return unknown_prior(line, note)

    def conventional(self, line: Line) -> list[str]:
        """The agencies whose values for this line are a convention."""
        return [
            product.agency
            for product in self.products
            if product.satellite_is_conventional(line.satellite)
            or product.receiver_is_conventional(line.satellite)
        ]

    def has_p1_c1(self, satellite: str) -> bool:
        return any(product.satellite_dcb(satellite, ("1W", "1C")) for product in self.products)

    def _published_satellite(self, line: Line, product: BiasProduct, own: Dcb) -> BiasPrior:
        lack = f"which has no {line.signals} bias for {self.station}"
        if product.receiver_is_conventional(line.satellite):
            lack = f"whose bias for {self.station} is zero by convention"
        elif self.receiver_changed and product.receiver_dcb(line.satellite, line.codes):
            lack = f"whose bias for {self.station} may be of either receiver"
        return BiasPrior(
            own.bias_ns,
            hypot(own.sigma_ns, _receiver_spread_ns(line)),
            f"{line.group} {self.products.index(product)}",
            _UNKNOWN_RECEIVER_SIGMA_NS,
            "published_satellite",
            product.agency,
            f"{product.agency}, {lack}{_p1_remark(own)}",
        )

    def _lack(self, line: Line) -> str | None:
        """Why no loaded file serves."""
        if agencies := self.conventional(line):
            return f"{agencies[0]}'s bias is zero by convention"
        if self.products:
            return f"no loaded bias file has {line.signals} for {line.satellite}"
        return "no loaded bias file is valid on this day" if self.any_loaded else None

    def _within_band(self, satellite: str, codes: Codes) -> Dcb:
        """A difference like P1-C1, which has no datum and may come from any product."""
        found = (product.satellite_dcb(satellite, codes) for product in self.products)
        unknown = Dcb(0.0, 0.0 if codes[0] == codes[1] else _OTHER_CODE_SIGMA_NS)
        return next(filter(None, found), unknown)

    def _moved(self, satellite: str, known: Codes, dcb: Dcb, codes: Codes) -> Dcb:
        """A satellite's DCB, carried from the known codes to others of the same two bands."""
        first = self._within_band(satellite, (codes[0], known[0]))
        return chained(dcb, first, self._within_band(satellite, (known[1], codes[1])))

    def _satellite(self, product: BiasProduct, satellite: str, codes: Codes) -> Dcb | None:
        if direct := product.satellite_dcb(satellite, codes):
            return direct
        p_codes = P_CODES.get(satellite[0])
        if not p_codes or bands(p_codes) != bands(codes):
            return None
        dcb = product.satellite_dcb(satellite, p_codes)
        return dcb and self._moved(satellite, p_codes, dcb, codes)

    def _broadcast(self, satellite: str, codes: Codes) -> Dcb | None:
        for known, bias_ns in self.group_delays_ns.get(satellite, {}).items():
            if bands(known) == bands(codes) and codes[1] not in _BEIDOU_B2B:
                dcb = Dcb(bias_ns, _BROADCAST_SIGMA_NS)
                # Only GPS has codes on one band that differ by more than a group delay's error.
                return self._moved(satellite, known, dcb, codes) if satellite[0] == "G" else dcb
        return None


def _published(line: Line, product: BiasProduct, own: Dcb, receiver: Dcb) -> BiasPrior:
    per_satellite = line.satellite in product.receiver
    return BiasPrior(
        own.bias_ns + receiver.bias_ns,
        hypot(own.sigma_ns, _SATELLITE_FLOOR_NS if per_satellite else _receiver_spread_ns(line)),
        f"{line.group} {product.agency} receiver",
        hypot(receiver.sigma_ns, _RECEIVER_FLOOR_NS),
        "published",
        product.agency,
        product.agency + _p1_remark(own),
    )


def _p1_remark(dcb: Dcb) -> str:
    return "; load P1-C1 biases too" if dcb.sigma_ns >= _OTHER_CODE_SIGMA_NS else ""
