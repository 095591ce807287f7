"""What is known of a bias before the fit, and how well: the best source that is loaded."""

from dataclasses import dataclass, replace
from math import hypot

from .parameters import BiasParameter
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
    group: str  # parameters of one group share the receiver's part
    group_sigma_ns: float
    source: str
    origin: str | None  # an agency, or the navigation message; None where nothing is claimed
    note: str | None


def unknown_prior(parameter: BiasParameter, note: str | None) -> BiasPrior:
    sigma_ns, receiver_ns = _UNKNOWN_SATELLITE_SIGMA_NS, _UNKNOWN_RECEIVER_SIGMA_NS
    return BiasPrior(0.0, sigma_ns, parameter.group, receiver_ns, "estimated", None, note)


def corrected_prior(parameter: BiasParameter) -> BiasPrior:
    """For codes from which the satellites' biases have been taken out, by some good product."""
    sigma_ns = hypot(_BROADCAST_SIGMA_NS, _receiver_spread_ns(parameter))
    return replace(
        unknown_prior(parameter, None), own_sigma_ns=sigma_ns, group=f"{parameter.group} zero"
    )


def _receiver_spread_ns(parameter: BiasParameter) -> float:
    uneven = parameter.system == "R" or parameter.generation_is_unknown
    return _UNEVEN_RECEIVER_SIGMA_NS if uneven else _SATELLITE_FLOOR_NS


@dataclass(frozen=True)
class KnownBiases:
    """All that is loaded for one station, at one time."""

    station: str
    any_loaded: bool  # though perhaps for other days
    products: list[BiasProduct]  # the best first
    group_delays_ns: dict[str, dict[Codes, float]]
    receiver_changed: bool = False  # then no file says which receiver its value is for

    def of(
        self, parameter: BiasParameter, sent: Codes | None = None, fit_receiver: bool = False
    ) -> BiasPrior:
        """`sent` names the codes whose satellite bias applies, if they are not its own."""
        sent, fit_receiver = sent or parameter.codes, fit_receiver or self.receiver_changed
        dcbs = ((each, self._satellite(each, parameter.satellite, sent)) for each in self.products)
        offers = [(product, own) for product, own in dcbs if own]
        for product, own in offers:
            if not fit_receiver and (
                receiver := product.receiver_dcb(parameter.satellite, parameter.codes)
            ):
                return _published(parameter, product, own, receiver)
        if offers:
            return self._published_satellite(parameter, *offers[0])
        note = self._lack(parameter)
        if delay := self._broadcast(parameter.satellite, sent):
            spread_ns = _UNEVEN_RECEIVER_SIGMA_NS if parameter.generation_is_unknown else 0.0
            return BiasPrior(
                delay.bias_ns,
                hypot(delay.sigma_ns, spread_ns),
                f"{parameter.group} TGD",
                _UNKNOWN_RECEIVER_SIGMA_NS,
                "broadcast",
                "the navigation message",
                note,
            )
        return unknown_prior(parameter, note)

    def conventional(self, parameter: BiasParameter) -> list[str]:
        """The agencies whose values for this parameter are a convention."""
        return [
            product.agency
            for product in self.products
            if product.satellite_is_conventional(parameter.satellite)
            or product.receiver_is_conventional(parameter.satellite)
        ]

    def has_p1_c1(self, satellite: str) -> bool:
        return any(product.satellite_dcb(satellite, ("1W", "1C")) for product in self.products)

    def _published_satellite(
        self, parameter: BiasParameter, product: BiasProduct, own: Dcb
    ) -> BiasPrior:
        lack = f"which has no {parameter.signals} bias for {self.station}"
        if product.receiver_is_conventional(parameter.satellite):
            lack = f"whose bias for {self.station} is zero by convention"
        elif self.receiver_changed and product.receiver_dcb(parameter.satellite, parameter.codes):
            lack = f"whose bias for {self.station} may be of either receiver"
        return BiasPrior(
            own.bias_ns,
            hypot(own.sigma_ns, _receiver_spread_ns(parameter)),
            f"{parameter.group} {self.products.index(product)}",
            _UNKNOWN_RECEIVER_SIGMA_NS,
            "published_satellite",
            product.agency,
            f"{product.agency}, {lack}{_p1_remark(own)}",
        )

    def _lack(self, parameter: BiasParameter) -> str | None:
        """Why no loaded file serves."""
        if agencies := self.conventional(parameter):
            return f"{agencies[0]}'s bias is zero by convention"
        if self.products:
            return f"no loaded bias file has {parameter.signals} for {parameter.satellite}"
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


def _published(
    parameter: BiasParameter, product: BiasProduct, own: Dcb, receiver: Dcb
) -> BiasPrior:
    per_satellite = parameter.satellite in product.receiver
    return BiasPrior(
        own.bias_ns + receiver.bias_ns,
        hypot(
            own.sigma_ns, _SATELLITE_FLOOR_NS if per_satellite else _receiver_spread_ns(parameter)
        ),
        f"{parameter.group} {product.agency} receiver",
        hypot(receiver.sigma_ns, _RECEIVER_FLOOR_NS),
        "published",
        product.agency,
        product.agency + _p1_remark(own),
    )


def _p1_remark(dcb: Dcb) -> str:
    return "; load P1-C1 biases too" if dcb.sigma_ns >= _OTHER_CODE_SIGMA_NS else ""
