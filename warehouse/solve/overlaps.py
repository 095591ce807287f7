"""Which of a station-day's files counts at each time, for each system."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

from ...kernels.constants import Ints

# A file with a smaller share of its rival's satellites is an extract, however fine its interval.
# Elevation masks alone make a difference of up to a fifth.
EXTRACT_SHARE = 0.75
_AS_FULL_SHARE = 0.98  # two conversions of one recording differ by a few samples
_FEWEST_COMPARED_EPOCHS = 10
_MOST_COMPARED_EPOCHS = 200
_FEWEST_COMPARED_SATELLITES = 3
# RINEX rounds phases to 0.001 cycles. Two receivers' noise is several times that, so that under
# half of their steps agree even on one antenna.
_ROUNDING_CYCLES, _SAME_RECORDING_SHARE = 0.0015, 0.8


class Offer(NamedTuple):
    """A stretch of time in which one piece has one system."""

    system: str
    start_ns: int
    end_ns: int
    piece: str
    dual: bool  # it has two frequencies
    interval_s: float
    rinex_version: float
    superseded: bool  # its file has since been overwritten


class Winner(NamedTuple):
    system: str
    start_ns: int
    end_ns: int
    piece: str


# By piece and system, the sorted times of all satellites' usable samples.
SampleTimes = Mapping[tuple[str, str], Ints]


def contested_pieces(offers: Sequence[Offer]) -> set[str]:
    """Those that overlap another for long enough to compare their samples."""
    return {
        rival.piece
        for start_ns, end_ns, rivals in _stretches(offers)
        if _compared_span_ns(start_ns, end_ns, rivals)
        for rival in rivals
    }


def usable_times_ns(observations: pl.DataFrame) -> dict[str, Ints]:
    """By system, the time of each sample that has code and phase on two bands."""
    band = pl.col("signal").cast(pl.String).str.head(1)
    samples = (
        observations.drop_nulls(["code_m", "phase_cycles"])
        .group_by("gps_time", "satellite")
        .agg(dual=band.min() != band.max())
        .filter("dual")
        .select(
            system=pl.col("satellite").cast(pl.String).str.head(1),
            time_ns=pl.col("gps_time").to_physical(),
        )
    )
    by_system = samples.partition_by("system", as_dict=True).items()
    return {str(system): np.sort(rows["time_ns"].to_numpy()) for (system,), rows in by_system}


def is_same_recording(first: pl.LazyFrame, second: pl.LazyFrame) -> bool | None:
    """Whether two files' phases share their noise. None if they have too little in common.

    Converters rename signals, and shift phases by a constant or by the receiver's clock. So each
    two signals of a band are compared by Δ(φ₁ − φ₂) between epochs, less its median over the
    satellites. In one recording that is zero but for rounding.
    """
    times = [rows.select("gps_time").unique() for rows in (first, second)]
    common = times[0].join(times[1], on="gps_time").sort("gps_time").head(_MOST_COMPARED_EPOCHS)
    ours, theirs = (
        rows.join(common, on="gps_time", how="semi")
        .drop_nulls("phase_cycles")
        .with_columns(band=pl.col("signal").cast(pl.String).str.head(1))
        for rows in (first, second)
    )
    signals, step = ["system", "signal", "signal_right"], pl.col("step_cycles")
    difference = pl.col("phase_cycles") - pl.col("phase_cycles_right")
    agreement = (
        ours.join(theirs, on=["gps_time", "satellite", "band"])
        .with_columns(system=pl.col("satellite").cast(pl.String).str.head(1))
        .with_columns(
            step_cycles=difference.diff().over("satellite", *signals, order_by="gps_time")
        )
        .drop_nulls("step_cycles")
        .filter(pl.len().over("gps_time", *signals) >= _FEWEST_COMPARED_SATELLITES)
        .with_columns(step - step.median().over("gps_time", *signals))
        .group_by(signals)
        .agg(share=(step.abs() < _ROUNDING_CYCLES).mean(), epochs=pl.col("gps_time").n_unique())
        .filter(pl.col("epochs") >= _FEWEST_COMPARED_EPOCHS)
        .collect()
    )
    return (agreement["share"] > _SAME_RECORDING_SHARE).any() if agreement.height else None


def choose(offers: Sequence[Offer], times_ns: SampleTimes) -> list[Winner]:
    """`times_ns` must hold the contested pieces."""
    winners: list[Winner] = []
    for start_ns, end_ns, rivals in _stretches(offers):
        span_ns = _compared_span_ns(start_ns, end_ns, rivals)
        in_view = {rival: _in_view(rival, *span_ns, times_ns) if span_ns else 1 for rival in rivals}
        best = _best(in_view)
        last = winners[-1] if winners else None
        if last and (last.system, last.piece, last.end_ns) == (best.system, best.piece, start_ns):
            start_ns = winners.pop().start_ns
        winners.append(Winner(best.system, start_ns, end_ns, best.piece))
    return winners


def _stretches(offers: Sequence[Offer]) -> Iterator[tuple[int, int, list[Offer]]]:
    """Each system's time, cut wherever an offer starts or ends, with the offers that cover it."""
    for system in sorted({offer.system for offer in offers}):
        own = [offer for offer in offers if offer.system == system]
        edges_ns = sorted({edge for offer in own for edge in (offer.start_ns, offer.end_ns)})
        for start_ns, end_ns in pairwise(edges_ns):
            if rivals := [offer for offer in own if offer.start_ns <= start_ns < offer.end_ns]:
                yield start_ns, end_ns, rivals


def _compared_span_ns(
    start_ns: int, end_ns: int, rivals: Sequence[Offer]
) -> tuple[int, int] | None:
    """The stretch, or if that is too short to judge by, all the time that its rivals share."""
    shared_ns = max(rival.start_ns for rival in rivals), min(rival.end_ns for rival in rivals)
    least_ns = _FEWEST_COMPARED_EPOCHS * 1e9 * max(rival.interval_s for rival in rivals)
    spans_ns = [(start_ns, end_ns), shared_ns] if len(rivals) > 1 else []
    return next((span for span in spans_ns if span[1] - span[0] >= least_ns), None)


def _in_view(offer: Offer, start_ns: int, end_ns: int, times_ns: SampleTimes) -> float:
    """The mean number of usable satellites. A missing epoch counts as none."""
    first, end = np.searchsorted(times_ns.get((offer.piece, offer.system), []), [start_ns, end_ns])
    return (end - first) * offer.interval_s * 1e9 / (end_ns - start_ns)


def _best(in_view: Mapping[Offer, float]) -> Offer:
    """Two frequencies; no extract; the finer interval; the correction; the fuller; the newer."""

    def fullest(rivals: list[Offer], share: float) -> list[Offer]:
        most = max(in_view[rival] for rival in rivals)
        return [rival for rival in rivals if in_view[rival] >= share * most]

    rivals = fullest([r for r in in_view if r.dual] or list(in_view), EXTRACT_SHARE)
    finest = min((rival.interval_s, rival.superseded) for rival in rivals)
    rivals = fullest([r for r in rivals if (r.interval_s, r.superseded) == finest], _AS_FULL_SHARE)
    return min(rivals, key=lambda rival: (-rival.rinex_version, -in_view[rival], rival.piece))
