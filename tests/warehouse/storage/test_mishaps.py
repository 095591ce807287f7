"""`IONOGRAD_MISHAP_SEEDS` and `IONOGRAD_MISHAP_STEPS` run more and longer sequences."""

import os

import pytest

from tests.support.mishaps import Mishaps

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("seed", range(int(os.environ.get("IONOGRAD_MISHAP_SEEDS", 1))))
def test_no_sequence_of_mishaps_loses_an_observation_or_a_review(tmp_path, seed):
    mishaps = Mishaps(tmp_path, seed)
    done = mishaps.run(int(os.environ.get("IONOGRAD_MISHAP_STEPS", 10)))
    print(dict(done), f"and {mishaps.refusals} refused while a folder was away")
