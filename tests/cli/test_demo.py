import pytest

from tests.support.using import command, rows

pytestmark = pytest.mark.slow


@pytest.mark.lengthy
def test_the_demo_ends_in_open_and_closed_hours_and_covers_the_seasons_and_a_cluster(tmp_path):
    done = command("demo", cwd=tmp_path)
    warehouse = tmp_path / "ionograd-demo"
    assert "simulated" in done.stdout and "ionograd dashboard -w ionograd-demo" in done.stderr
    assert "planning estimate" in done.stdout
    assert "h, February to April: closed. Plasma bubbles" in done.stdout
    assert "Open hours, February to April: 0" in done.stdout
    assert "06–18 h, February to April: open." in done.stdout
    seasons = "select count(distinct season) from hourly_gradients group by station"
    assert rows(warehouse, f"{seasons} order by station") == [(4,)] * 3 + [(1,)] * 3
    assert rows(warehouse, "select distinct simulated from stations") == [(True,)]
    assert rows(warehouse, "select count(speed_m_s) > 0 from fronts") == [(True,)]
    assert "Simulated data" in (warehouse / "report.html").read_text(encoding="utf-8")


def test_the_demo_keeps_out_of_a_real_warehouse(belem_warehouse):
    assert "real stations" in command("demo", "-w", belem_warehouse, expect=1).stderr
