"""In words: where each bias came from, and which claims were not taken as they stood."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from statistics import median

from ....kernels.biases.priors import KnownBiases
from ....kernels.biases.solution import Reading, SolvedBias
from ...words import listed
from ..station.reasons import SYSTEM_NAMES

_MOST_NAMED = 4
_DECLARED = {
    Reading.UNKNOWN: "so all their biases are fitted",
    Reading.CORRECTED: "and the data agree, so only the receiver's bias is fitted",
    Reading.P_CODES: "and the data show that only P1-C1 was, so the P1-P2 biases apply",
    Reading.LABELLED: "but the data still show the satellites' biases, so they apply",
}


def _reading_remark(found: SolvedBias) -> str | None:
    parameter, reading = found.parameter, found.reading
    if parameter.declared_corrected:
        return f"the header declares the codes corrected, {_DECLARED[reading]}"
    if parameter.cross_correlates and reading == Reading.LABELLED:
        return "the header names a cross-correlating receiver, but the data show true C1 and P2"
    if parameter.cross_correlates:
        return "a cross-correlating receiver, whose C1-P2 takes the P1-P2 bias"
    if reading == Reading.P_CODES:
        return "the data show the P1-P2 biases on C1-P2, as cross-correlation or cc2noncc leaves"
    return None


def parameter_note(found: SolvedBias) -> str | None:
    note, origin = found.prior.note, found.claim.origin
    if found.satellite_refuted:
        note = f"the satellite's bias from {origin} was rejected by the data"
    elif found.receiver_refuted:
        note = f"{found.prior.origin}; the receiver's bias from {origin} was rejected by the data"
    return "; ".join(filter(None, [note, _reading_remark(found)])) or None


def _grouped(keyed: Iterable[tuple[str | None, SolvedBias]]) -> dict[str, list[SolvedBias]]:
    groups = defaultdict(list)
    for key, found in keyed:
        if key:
            groups[key].append(found)
    return groups


def _listed(names: Iterable[str]) -> str:
    return listed(dict.fromkeys(names))


def _systems(found: list[SolvedBias]) -> str:
    return _listed(SYSTEM_NAMES[each.parameter.system] for each in found)


def _refuted_receivers(found: list[SolvedBias]) -> Iterator[str]:
    refuted = _grouped((each.claim.origin, each) for each in found if each.receiver_refuted)
    for origin, parameters in refuted.items():
        errors = (
            f"{median(each.claim_error_ns for each in alike):+.1f} ns on {name}"
            for name, alike in _grouped(
                (f"{_systems([each])} {each.parameter.signals}", each) for each in parameters
            ).items()
        )
        yield (
            f"The receiver's bias from {origin} differs from the data by {_listed(errors)}, so it "
            "is fitted instead. Check that the bias file is for this station and receiver."
        )


def _refuted_satellites(found: list[SolvedBias]) -> Iterator[str]:
    refuted = _grouped((each.claim.origin, each) for each in found if each.satellite_refuted)
    for origin, parameters in refuted.items():
        names = sorted({each.parameter.satellite for each in parameters})
        which = _listed(names)
        remedy = (
            "If other stations show the same, load other biases; if not, suspect this receiver."
        )
        if len(names) > _MOST_NAMED:
            which = f"{len(names)} satellites of {_systems(parameters)}"
            remedy = "Check that the file is for this day, and that the codes are uncorrected."
        yield (
            f"The data contradict the biases from {origin} for {which}, so those are fitted "
            f"instead. {remedy}"
        )


def _conventions(found: list[SolvedBias], known: KnownBiases) -> Iterator[str]:
    lacking = (each for each in found if each.claim.source != "published")
    passed_over = _grouped(
        (agency, each) for each in lacking for agency in known.conventional(each.parameter)
    )
    for agency, parameters in passed_over.items():
        yield (
            f"A bias file from {agency} sets {_systems(parameters)} biases between bands to zero, "
            "as a clock analysis does, so those are not used. Load biases from an ionosphere "
            "analysis, such as CAS's or an IONEX file."
        )


def _changed_receiver(found: list[SolvedBias], known: KnownBiases) -> Iterator[str]:
    parameters = [each.parameter for each in found] if known.receiver_changed else []
    if any(
        p.receiver_dcb(parameter.satellite, parameter.codes)
        for p in known.products
        for parameter in parameters
    ):
        yield (
            "The receiver changed during the day, and a published value may be for either one, so "
            "each receiver's bias is fitted."
        )


def _readings(found: list[SolvedBias]) -> Iterator[str]:
    """A cross-correlating receiver that behaves as one is nothing to report."""
    expected = (Reading.P_CODES, True)
    unusual = (
        each for each in found if (each.reading, each.parameter.cross_correlates) != expected
    )
    for remark, parameters in _grouped((_reading_remark(each), each) for each in unusual).items():
        yield f"For {_systems(parameters)}, {remark}."


def day_notes(found: list[SolvedBias], known: KnownBiases) -> list[str]:
    return [
        *_refuted_receivers(found),
        *_refuted_satellites(found),
        *_changed_receiver(found, known),
        *_conventions(found, known),
        *_readings(found),
    ]
