"""The bias fit of Otsuka et al. (2002): one vTEC for the whole sky in each hour.

With m the mean over hour k of parameter i's samples and S the slant factor, least squares minimises

    Σ (m(1/S) · [m(levelled/S) − V_k − m(1/S)·B_i])²

over the hourly vTECs V_k and the biases B_i.
"""

import numpy as np

from ..constants import Floats
from ..geometry import slant_factor
from ..series import group_means
from .fit import TYPICAL_VTEC_TECU
from .vtec_model import BiasSamples, mean_vtec_tecu

# Ridge weights, beside the data's of about 1. They decide only what a short file leaves open.
_BIAS_RIDGE, _VTEC_RIDGE = 1e-9, 1e-4
_LEAST_SQUARES_TECU2 = 1.0  # added to the residuals', so that an exact fit keeps a sigma
_MODEL_ERROR_SHARE = 0.2  # of the mean vTEC: what a sky without gradients costs at low latitude
_UNSEEN_SIGMA_TECU = 100.0  # of a parameter without samples: any receiver's bias


def otsuka_biases(
    samples: BiasSamples, parameters: int, shell_height_m: float
) -> tuple[Floats, Floats]:
    """Each bias and its sigma, in TECU. A parameter without samples gets the others' median."""
    if not len(samples.parameter):
        return np.zeros(parameters), np.full(parameters, _UNSEEN_SIGMA_TECU)
    hours, hour = np.unique(samples.epoch_s // 3600, return_inverse=True)
    cells, cell = np.unique(hour * parameters + samples.parameter, return_inverse=True)
    inverse, equal = 1 / slant_factor(samples.elevation_rad, shell_height_m), np.ones(len(cell))
    mean_inverse = group_means(inverse, equal, cell, len(cells))
    observed = mean_inverse * group_means(samples.levelled_tecu * inverse, equal, cell, len(cells))
    design = mean_inverse[:, None] * np.column_stack(
        [
            mean_inverse[:, None] * np.eye(parameters)[cells % parameters],
            np.eye(len(hours))[cells // parameters],
        ]
    )
    ridge = np.append(np.full(parameters, _BIAS_RIDGE), np.full(len(hours), _VTEC_RIDGE))
    inverse_normal = np.linalg.inv(design.T @ design + np.diag(ridge))
    solution = inverse_normal @ (design.T @ observed + ridge * TYPICAL_VTEC_TECU)
    residual = observed - design @ solution
    variance = (residual @ residual + _LEAST_SQUARES_TECU2) / max(len(cells) - len(solution), 1)
    formal_tecu = np.sqrt(variance * np.diag(inverse_normal)[:parameters])
    model_tecu = _MODEL_ERROR_SHARE * mean_vtec_tecu(samples, solution)
    bias_tecu, seen = (
        solution[:parameters],
        np.bincount(samples.parameter, minlength=parameters) > 0,
    )
    return (
        np.where(seen, bias_tecu, np.median(bias_tecu[seen])),
        np.where(seen, np.hypot(formal_tecu, model_tecu), _UNSEEN_SIGMA_TECU),
    )
