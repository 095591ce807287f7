"""A bias for every parameter of a station-day: published, fitted, or something of each."""

from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta

import numpy as np
import polars as pl

from ....kernels.biases.otsuka import otsuka_biases
from ....kernels.biases.parameters import BiasParameter, beidou_generation
from ....kernels.biases.solution import best_biases
from ....kernels.biases.vtec_model import BiasSamples
from ....kernels.constants import Bools, Floats, Ints
from ....kernels.geometry import geodetic
from ....kernels.levels.level_fit import PRECISE_TECU
from ...settings import Settings
from ..station.arrays import in_day, near_day, system_rows
from ..station.inputs import Receiver, StationDayInputs
from ..station.position import Place
from ..station.systems import BiasKey, Solved
from .notes import day_notes, parameter_note
from .published import known_biases

_LOWEST_FITTED_DEG = 15.0  # below, multipath and the thin shell's errors grow fast


@dataclass(frozen=True)
class SolvedBiases:
    """Per parameter, but for `day_notes`: sentences on the claims that were changed."""

    bias_tecu: Floats
    sigma_tecu: Floats
    source: list[str]
    note: list[str | None]
    day_notes: list[str] = field(default_factory=list)


def _preferring(samples: BiasSamples, good: Bools) -> BiasSamples:
    """The good samples, and all those of a bias parameter that has none."""
    return samples.take(good | (np.bincount(samples.parameter, good) == 0)[samples.parameter])


def _above(samples: BiasSamples, elevation_deg: float) -> BiasSamples:
    return _preferring(samples, samples.elevation_rad >= np.radians(elevation_deg))


def classic_biases(
    samples: BiasSamples, parameters: list[BiasKey], settings: Settings
) -> SolvedBiases:
    today = _above(samples.take(in_day(samples.epoch_s)), settings.mask_deg)
    bias_tecu, sigma_tecu = otsuka_biases(today, len(parameters), settings.shell_height_km * 1e3)
    return SolvedBiases(
        bias_tecu, sigma_tecu, ["otsuka"] * len(parameters), [None] * len(parameters)
    )


def _beidou_generations(inputs: StationDayInputs) -> dict[str, int | None]:
    seen = system_rows(inputs.observations.select("satellite", "signal"), "C")
    signals = seen.group_by("satellite").agg(pl.col("signal").unique())
    return {name: beidou_generation(name, sent, inputs.day) for name, sent in signals.iter_rows()}


def _parameters(inputs: StationDayInputs, keys: list[BiasKey]) -> list[BiasParameter]:
    generations = _beidou_generations(inputs) if any(k.satellite[0] == "C" for k in keys) else {}
    receivers = dict(enumerate(inputs.receivers))

    def parameter(key: BiasKey) -> BiasParameter:
        receiver = receivers.get(key.setup, Receiver("", "", ""))
        return BiasParameter(
            key.satellite,
            key.codes,
            key.tecu_per_m,
            key.setup,
            receiver.model,
            declared_corrected=key.satellite[0] in receiver.corrected_systems,
            generation=generations.get(key.satellite),
        )

    return [parameter(key) for key in keys]


def station_biases(
    inputs: StationDayInputs, solved: Solved, place: Place, flare_s: Ints | None = None
) -> SolvedBiases:
    """`flare_s` are the epochs that lie in a solar flare."""
    views, tracks = solved.views, solved.tracks
    roughness_tecu2 = np.bincount(tracks.arc, tracks.roughness_tecu**2) / np.bincount(tracks.arc)
    samples = BiasSamples(
        views.epoch_s,
        views.parameter,
        tracks.arc,
        views.elevation_rad,
        views.azimuth_rad,
        tracks.levelled_tecu,
        tracks.level_sigma_tecu,
        np.zeros(len(views.parameter), bool)
        if flare_s is None
        else np.isin(views.epoch_s, flare_s),
        solved.satellite,
        np.sqrt(roughness_tecu2)[tracks.arc],
    ).take(tracks.on_own_code)
    samples = _preferring(samples, tracks.level_sigma_tecu[tracks.on_own_code] < PRECISE_TECU)
    if inputs.settings.profile == "classic":
        return classic_biases(samples, solved.parameters, inputs.settings)
    middle = timedelta(seconds=views.epoch_s[in_day(views.epoch_s)].mean())
    when = datetime.combine(inputs.day, time()) + middle
    kepler = inputs.kepler.filter(near_day("toe", inputs.day))
    known = known_biases(inputs.code_biases, kepler, inputs.station, when)
    known = replace(
        known, receiver_changed=len({parameter.setup for parameter in solved.parameters}) > 1
    )
    parameters, site = _parameters(inputs, solved.parameters), geodetic(place.position_m)[:2]
    found = best_biases(_above(samples, _LOWEST_FITTED_DEG), parameters, known, site)
    return SolvedBiases(
        np.array([each.bias_tecu for each in found]),
        np.array([each.sigma_tecu for each in found]),
        [each.prior.source for each in found],
        [parameter_note(each) for each in found],
        day_notes(found, known),
    )
