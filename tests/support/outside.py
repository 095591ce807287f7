"""Real data, which is read in place and never committed. See docs/development.md."""

import os
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]
EXPECTED = CHECKOUT / "tests" / "expected"
DOWNLOADS = Path(os.environ.get("IONOGRAD_TEST_DATA") or CHECKOUT / "test-data")
_BESIDE = CHECKOUT.parent / "shared"
_USE_BESIDE = not os.environ.get("IONOGRAD_TEST_DATA") and (_BESIDE / "data").is_dir()
SHARED = _BESIDE if _USE_BESIDE else DOWNLOADS
# Edited and simulated files, which `make data` can't download.
UNPUBLISHED = "cases/made"

# The test that is running without the mark `real_data`, if any. Set in conftest.py.
unmarked_test = None


def outside(relative):
    """A path under the data folder. Where it is absent the test skips, or fails in CI."""
    relative = Path(relative)
    if relative.is_relative_to("data/expected") or relative.name == "EXPECTED.tsv":
        return EXPECTED / relative.name
    if unmarked_test:
        pytest.fail(f"{unmarked_test} reads real data: mark it @pytest.mark.real_data")
    if relative.is_relative_to(UNPUBLISHED) and not (SHARED / UNPUBLISHED).exists():
        pytest.skip(f"needs {UNPUBLISHED}, which has no public address", allow_module_level=True)
    path = SHARED / relative
    if not path.exists():
        missing(f"needs the public test data at {path}: run `make data`")
    return path


def missing(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason, allow_module_level=True)
