import gzip
import shutil

import pytest

import ionograd
from ionograd.warehouse.user.reviews import record_review
from tests.dashboards.odd_text import FILE_NAME, MARKER, NOTE
from tests.support.browsing import PATIENCE_MS, chromium, serving
from tests.support.outside import outside
from tests.support.using import value


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(browser):
    """A tab that fails the test if a script breaks or anything is asked of another host."""
    tab = browser.new_page(viewport={"width": 1400, "height": 1000})
    tab.set_default_timeout(PATIENCE_MS)
    trouble = []
    tab.on("pageerror", trouble.append)

    def stop(route):
        trouble.append(route.request.url)
        route.abort()

    tab.route(lambda url: url.startswith("http") and "//127.0.0.1:" not in url, stop)
    yield tab
    tab.close()
    assert trouble == []


@pytest.fixture
def other_page(browser):
    with browser.new_page(viewport={"width": 1400, "height": 1000}) as tab:
        tab.set_default_timeout(PATIENCE_MS)
        yield tab


@pytest.fixture(scope="module")
def real_address(browser, real_warehouse):
    with serving(real_warehouse) as served:
        yield served


@pytest.fixture(scope="session")
def odd_warehouse(once, cluster_files):
    """Simulated, with markup, quotes and formulas in a marker, a file's name and a review."""

    def build(folder):
        files = shutil.copytree(cluster_files / "rinex", folder / "files")
        for path in files.glob("SIM2*"):
            text = gzip.decompress(path.read_bytes())
            at = text.index(b"MARKER NAME") - 60
            path.write_bytes(gzip.compress(text[:at] + MARKER.ljust(60).encode() + text[at + 60 :]))
        (files / FILE_NAME).write_bytes(b"\x1f\x8b cut off")
        ionograd.load(files, folder / "warehouse")
        event = value(folder / "warehouse", "select min(event_id) from events")
        record_review(folder / "warehouse", event, "accept", NOTE, reviewer=MARKER)

    return once("odd", build) / "warehouse"


@pytest.fixture(scope="session")
def mistyped_warehouse(once, cluster_files):
    """Three stations, with a typing error of 0.1° in the user's position of SIMA."""

    def build(folder):
        folder.mkdir()
        (folder / "stations.csv").write_text(
            "station,lat,lon,height\nSIMA,-15.9206,-47.8082,1106\n"
        )
        files = (cluster_files / "rinex").glob("SIM[2ABN]*")
        ionograd.load(files, folder / "warehouse", stations=folder / "stations.csv")

    return once("mistyped", build) / "warehouse"


@pytest.fixture(scope="session")
def mapped_warehouse(once, cluster_files):
    """Real BRAZ at 30 s with CODE's map of its day, beside simulated SIM2 at 15 s with none."""
    files = [
        outside("data/brazil-2020/BRAZ00BRA_R_20203030000_01D_30S_MO.crx.gz"),
        outside("data/brazil-2020/COD21294.EPH.Z"),
        outside("data/biases-2020/codg3030.20i.Z"),
        *(cluster_files / "rinex").glob("SIM[2N]*"),
    ]
    return once("mapped", lambda to: ionograd.load(files, to, systems="G"))


@pytest.fixture(scope="session")
def lone_warehouse(once, cluster_files):
    """Simulated SIM2, with no neighbour."""
    return once("lone", lambda to: ionograd.load([*(cluster_files / "rinex").glob("SIM[2N]*")], to))
