"""What takes all the satellites of a station-day at once: the levels, and solar flares."""

from dataclasses import replace

import numpy as np

from ....kernels.constants import Bools, Floats
from ....kernels.flares import FlareSteps, in_flare
from ....kernels.levels.level_fit import SKY, ArcEvidence, fit_levels
from ....kernels.levels.predicted_vtec import CalibratedRows
from ....kernels.series import changes
from ....kernels.slips.verdicts import DOUBTFUL
from ....kernels.sun import cos_solar_zenith
from ..biases.one_day import SolvedBiases
from .arrays import in_day
from .systems import Solved

_LARGEST_BIAS_SIGMAS = 6  # a bias that was fitted in a storm has heavy tails
_NOTED_FROM_S = 600  # most receivers have a wild code now and then


def _lowered(biases: SolvedBiases, by_tecu: Floats) -> SolvedBiases:
    notes = [
        "; ".join(filter(None, [note, f"lowered by {by:.0f} TECU, or TEC would be negative"]))
        if by
        else note
        for note, by in zip(biases.note, by_tecu, strict=True)
    ]
    sigma_tecu = np.hypot(biases.sigma_tecu, by_tecu)
    return replace(biases, bias_tecu=biases.bias_tecu - by_tecu, sigma_tecu=sigma_tecu, note=notes)


def with_fitted_levels(solved: Solved, biases: SolvedBiases) -> tuple[Solved, SolvedBiases]:
    """With the biases known, the satellites can be held against each other."""
    views, tracks, satellite = solved.views, solved.tracks, solved.satellite
    first = changes(tracks.arc)
    arc, own = np.cumsum(first) - 1, tracks.take(first)
    rows = CalibratedRows(
        epoch_s=views.epoch_s,
        satellite=satellite,
        arc=arc,
        elevation_rad=views.elevation_rad,
        azimuth_rad=views.azimuth_rad,
        stec_tecu=tracks.levelled_tecu - biases.bias_tecu[views.parameter],
        roughness_tecu=tracks.roughness_tecu,
    )
    bias_error_tecu = _LARGEST_BIAS_SIGMAS * biases.sigma_tecu[views.parameter[first]]
    new_pass = changes(views.parameter[first], own.pass_number)
    arcs = ArcEvidence(
        code_sigma_tecu=own.level_sigma_tecu,
        largest_error_tecu=np.hypot(own.largest_code_error_tecu, bias_error_tecu),
        link_tecu=np.diff(own.links_tecu, prepend=0),
        link_sigma_tecu=np.sqrt(np.where(new_pass, np.inf, np.diff(own.links_tecu2, prepend=0))),
    )
    levels, arc_excess_tecu = fit_levels(rows, arcs)
    arc_parameter, excess_tecu = views.parameter[first], np.zeros(len(solved.parameters))
    np.maximum.at(excess_tecu, arc_parameter, arc_excess_tecu)
    # An arc that the other satellites levelled stays where it is, whatever its bias.
    shift_tecu = (levels.shift_tecu - (levels.source == SKY) * excess_tecu[arc_parameter])[arc]
    tracks = replace(
        tracks,
        levelled_tecu=tracks.levelled_tecu + shift_tecu,
        code_carrier_tecu=tracks.code_carrier_tecu + shift_tecu,
        level_sigma_tecu=levels.sigma_tecu[arc],
        level_source=levels.source[arc],
        code_overruled=levels.overruled[arc],
    )
    return replace(solved, tracks=tracks), _lowered(biases, excess_tecu)


def code_notes(solved: Solved) -> list[str]:
    """A sentence for the day's note, if some satellites' code was set aside for long."""
    views, tracks = solved.views, solved.tracks
    faulty_s = tracks.step_s * (tracks.code_is_faulty & in_day(views.epoch_s))
    parameter_s = np.bincount(views.parameter, faulty_s, len(solved.parameters))
    noted = np.flatnonzero(parameter_s >= _NOTED_FROM_S)
    names = sorted({solved.parameters[parameter].satellite for parameter in noted})
    if not names:
        return []
    minutes = parameter_s[noted].sum() / 60
    return [
        f"The code of {', '.join(names)} disagrees with the orbit for {minutes:,.0f} min in all, "
        "and gave no level there. The phases are used: see arcs.level_source."
    ]


def flare_steps(
    solved: Solved,
    stec_tecu: Floats,
    slant: Floats,
    pierce_rad: tuple[Floats, Floats],
    day_start_s: int,
) -> Bools:
    """The rows that end a step in a solar flare. `slant` is their slant factor."""
    views, tracks = solved.views, solved.tracks
    change_tecu = stec_tecu / slant - (stec_tecu - tracks.step_tecu) / np.roll(slant, 1)
    counted = (tracks.step_s > 0) & (tracks.verdict < DOUBTFUL)
    steps = FlareSteps(
        epoch_s=views.epoch_s,
        satellite=solved.satellite,
        step_s=tracks.step_s,
        rate_tecu_s=change_tecu / np.where(counted, tracks.step_s, np.nan),
        elevation_rad=views.elevation_rad,
        cos_solar_zenith=cos_solar_zenith(views.epoch_s + day_start_s, *pierce_rad),
    )
    return in_flare(steps)
