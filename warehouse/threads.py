"""One thread for each job: the jobs fill the cores, and sums come out the same on every run."""

import os
import sys

ONE_THREAD: dict[str, str] = dict.fromkeys(
    ("POLARS_MAX_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"
)
_has_one_thread = False


def keep_to_one_thread() -> None:
    """Make this process fit to run jobs itself. It is too late once numpy or polars is imported."""
    global _has_one_thread
    if not {"numpy", "polars"} & sys.modules.keys():
        os.environ.update(ONE_THREAD)
        _has_one_thread = True


def has_one_thread() -> bool:
    return _has_one_thread
