"""Steep steps that may be phase noise, and the note on a day that has little else."""

from dataclasses import replace

import numpy as np

from ....kernels.constants import Bools, Floats
from ....kernels.geometry import slant_factor
from ....kernels.levels.tracks import Tracks
from ....kernels.slips.judge import Evidence, Judged
from ....kernels.slips.phase_noise import may_be_noise, too_noisy
from ....kernels.slips.verdicts import DOUBTFUL
from ...settings import Settings

_UNFIT_SHARE = 0.5


def doubting_noise(
    tracks: Tracks, evidence: Evidence, judged: Judged, elevation_rad: Floats, settings: Settings
) -> tuple[Tracks, Evidence, Bools]:
    """The tracks and their evidence with those steps doubtful, and where the phase is too noisy.

    This follows the thinning to the grid, since a fast file's links are too short to be steep.
    """
    reach_tecu = judged.noise_reach_tecu[tracks.sample]
    slant = slant_factor(elevation_rad[tracks.sample], settings.shell_height_km * 1e3)
    noisy = too_noisy(reach_tecu, tracks.step_s, slant)
    doubted = noisy & may_be_noise(tracks.step_tecu, reach_tecu, tracks.step_s)
    doubted &= tracks.verdict < DOUBTFUL
    return (
        replace(tracks, verdict=np.where(doubted, DOUBTFUL, tracks.verdict)),
        replace(evidence, slip_log10_odds=np.where(doubted, np.nan, evidence.slip_log10_odds)),
        noisy,
    )


def unfit_note(noisy: Bools) -> str | None:
    """`noisy` marks the noisy and the rejected ones among the day's steps above the mask."""
    if noisy.sum() <= _UNFIT_SHARE * len(noisy):
        return None
    return (
        f"The day is unfit for gradients: in {noisy.mean():.0%} of its steps the carrier phase "
        "slips, or is so noisy that it could pass for a wall. Steep steps there are not counted, "
        "and gentle ones are mostly noise. Check the receiver and its antenna, or use another "
        "station."
    )
