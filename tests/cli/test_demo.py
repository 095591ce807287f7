import pytest

from tests.support.using import command, rows

pytestmark = pytest.mark.slow


@pytest.mark.lengthy
def test_the_demo_covers_the_sites_the_seasons_and_a_cluster(tmp_path):
    done = command("demo", cwd=tmp_path)
    warehouse = tmp_path / "ionograd-demo"
    assert "simulated" in done.stdout and "ionograd dashboard -w ionograd-demo" in done.stderr
    assert "planning estimate" in done.stdout
    assert "h, February to April: closed. Plasma bubbles" in done.stdout
    assert "all seasons: provisional." in done.stdout
    seasons = "select count(distinct season) from hourly_gradients group by station"
    assert rows(warehouse, seasons) == [(4,)] * 6
    assert rows(warehouse, "select distinct simulated from stations") == [(True,)]
    assert rows(warehouse, "select count(speed_m_s) > 0 from fronts") == [(True,)]
    assert "Simulated data" in (warehouse / "report.html").read_text(encoding="utf-8")


def test_the_demo_keeps_out_of_a_real_warehouse(belem_warehouse):
    assert "real stations" in command("demo", "-w", belem_warehouse, expect=1).stderr
