"""`IONOGRAD_MISHAP_SEEDS` and `IONOGRAD_MISHAP_STEPS` run more and longer sequences."""

import os

import pytest

from tests.support.mishaps import Mishaps

pytestmark = pytest.mark.slow

FIRST_SEED = 7  # its first six steps load, rebuild and repair while a folder is away
SEEDS = int(os.environ.get("IONOGRAD_MISHAP_SEEDS", 1))


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + SEEDS))
def test_no_sequence_of_mishaps_loses_an_observation_or_a_review(tmp_path, seed):
    mishaps = Mishaps(tmp_path, seed)
    done = mishaps.run(int(os.environ.get("IONOGRAD_MISHAP_STEPS", 6)))
    print(dict(done), f"and {mishaps.refusals} refused while a folder was away")
