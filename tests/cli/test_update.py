"""`fetch --follow` and `update` against a server on loopback."""

import gzip
import shutil
import signal
from datetime import date, datetime, timedelta
from pathlib import PureWindowsPath

import pytest
from typer.testing import CliRunner

import ionograd
from ionograd.cli import nightly
from ionograd.cli.app import app
from ionograd.warehouse import staleness
from ionograd.warehouse.errors import WarehouseError
from ionograd.warehouse.query import holdings
from ionograd.warehouse.user.subscriptions import Subscription, following
from tests.support.archive_server import Reply
from tests.support.nights import Nights, Troubles
from tests.support.small_files import DAY, observations, orbits, rinex
from tests.support.using import rows

TEMPLATES = """
[observations]
mine = "URL/{station}{doy}.gz"
[station_lists]
mine = "URL/stations.csv"
[products]
orbits = "URL/orbits{doy}.gz"
biases = []
space_weather = []
"""


@pytest.fixture
def warehouse(tmp_path):
    return tmp_path / "warehouse"


@pytest.fixture
def on_night(monkeypatch, warehouse, archive):
    """Runs a command so many days after DAY."""

    def run(number, *arguments):
        monkeypatch.setattr(staleness, "today", lambda: DAY + timedelta(days=number))
        archive.requests.clear()
        arguments = [*map(str, arguments), "-w", str(warehouse)]
        return CliRunner().invoke(app, arguments, catch_exceptions=False)

    return run


@pytest.fixture
def follow(on_night, archive, tmp_path):
    def run(*arguments, night=0):
        templates = tmp_path / "mine.toml"
        templates.write_text(TEMPLATES.replace("URL", archive.url))
        options = ["--from", DAY, "--follow", "--templates", templates, "-o", tmp_path / "raw [é]"]
        result = on_night(night, "fetch", "mine", *arguments, *options)
        templates.unlink()
        return result

    return run


@pytest.mark.slow
@pytest.mark.lengthy
def test_troubled_nights_end_in_the_tables_of_one_load(archive, tmp_path):
    troubles = Troubles(
        late_observations={1: 1}, late_products={0: 2}, wrong_file={0: 1}, outages=(2,)
    )
    troubles.kills = {3: "Solved"}  # between loading the better orbits and forgetting the fallback
    nights = Nights(archive, tmp_path, 2, troubles)
    nights.follow()
    assert [nights.night(number)[0] for number in (1, 2, 3, 4)] == [1, 0, -signal.SIGKILL, 0]
    assert nights.differences() == []


@pytest.mark.slow
@pytest.mark.lengthy
def test_what_is_loaded_is_not_fetched_again_and_status_says_how_current_it_is(
    follow, on_night, archive, tmp_path, warehouse
):
    (tmp_path / "by-hand.24o").write_bytes(rinex(minutes=1440))
    ionograd.load(tmp_path / "by-hand.24o", warehouse, jobs=1)
    archive.serve("/abcd011.gz", observations(date(2024, 1, 11)))
    archive.serve("/orbits010.gz", orbits())
    assert follow("ABCD", night=2).exit_code == 0
    assert sorted(archive.requests) == ["/abcd011.gz", "/orbits010.gz", "/orbits011.gz"]
    assert on_night(2, "update", "--jobs", 1).exit_code == 0
    assert len(rows(warehouse, "from files")) == 3

    shutil.rmtree(tmp_path / "raw [é]")
    result = on_night(3, "update", "--silent-days", 2)
    assert sorted(archive.requests) == ["/abcd012.gz", "/orbits011.gz"]
    assert result.exit_code == 0
    said = on_night(6, "status").stdout
    assert "last finished on 2024-01-13, 3 days ago" in said
    assert "ABCD at mine has no data for the last 4 days (last day 2024-01-11)" in said
    assert "abcd011.gz is waiting; " in on_night(9, "update").stderr


def test_a_silent_station_is_an_alarm_until_it_is_unfollowed(follow, on_night, warehouse):
    follow("ABCD", "EFGH")
    assert on_night(6, "update").exit_code == 0
    for night in (7, 8):
        result = on_night(night, "update")
        assert result.exit_code == 1
        assert f"ABCD at mine has no data for the last {night} days" in result.stderr
    assert on_night(8, "update", "--silent-days", 9).exit_code == 0
    on_night(8, "update", "--unfollow", "abcd")
    assert following(warehouse).subscriptions == (Subscription("mine", "EFGH", DAY),)
    with pytest.raises(WarehouseError, match="ABCD is not followed"):
        on_night(8, "update", "--unfollow", "abcd")


@pytest.mark.parametrize(
    ("reply", "statuses"),
    [
        (Reply(status=403), [1, 0, 0, 0]),
        (observations(marker="WXYZ"), [1, 0, 0, 0]),
        (gzip.compress(b"<html>Maintenance</html>"), [0, 0, 0, 0]),
        (Reply(status=503), [0, 0, 0, 0]),
    ],
    ids=["forbidden", "another station", "web page", "outage"],
)
def test_a_refusal_is_an_alarm_once_and_a_short_outage_never(
    follow, on_night, archive, reply, statuses
):
    follow("ABCD")
    archive.serve("/abcd010.gz", reply)
    assert [on_night(night, "update").exit_code for night in (1, 2, 3, 4)] == statuses
    assert "/abcd010.gz" in archive.requests


def test_an_outage_that_lasts_is_told_once(follow, on_night, archive):
    follow("ABCD")
    archive.serve("/abcd010.gz", Reply(status=503))
    told = ["look: Downloads for ABCD fail" in on_night(n, "update").stderr for n in (1, 7, 8, 9)]
    assert told == [False, False, True, False]


def test_an_old_day_is_given_up_only_once_the_archive_has_said_that_it_lacks_it(
    follow, on_night, archive
):
    follow("ABCD")
    archive.serve("/abcd011.gz", Reply(status=503))
    on_night(40, "update")
    assert len(set(archive.requests)) == 40
    on_night(40, "update")
    assert set(archive.requests) == {f"/abcd0{day}.gz" for day in (11, *range(20, 50))}
    follow("ABCD")
    on_night(40, "update")
    assert len(set(archive.requests)) == 40


def test_around_a_site_only_stations_with_files_are_followed(follow, archive, warehouse):
    archive.serve("/stations.csv", b"name,latitude,longitude\nABCD,1,1\nGONE,1,1.1\n")
    archive.serve("/abcd010.gz", observations())
    assert follow("--site=1,1", night=1).exit_code == 0
    assert following(warehouse).subscriptions == (Subscription("mine", "ABCD", DAY),)


def test_later_subscriptions_keep_the_templates_and_the_folder(follow, on_night, archive, tmp_path):
    follow("ABCD")
    archive.serve("/efgh010.gz", observations(marker="EFGH"))
    on_night(1, "fetch", "mine", "EFGH", "--from", DAY, "--follow")
    assert (tmp_path / "raw [é]/observations/EFGH/2024/010/efgh010.gz").exists()


def test_a_lost_memory_costs_nothing_but_lost_subscriptions_are_explained(
    follow, on_night, warehouse
):
    with pytest.raises(WarehouseError, match="follows no station"):
        on_night(1, "update")
    assert not warehouse.exists()
    follow("ABCD")
    (warehouse / "user/last_update.json").write_text('{"last_')
    assert on_night(1, "update").exit_code == 0
    (warehouse / "user/subscriptions.json").write_text("")
    with pytest.raises(WarehouseError, match=r"subscriptions\.json can't be read.*backup"):
        on_night(1, "update")


@pytest.mark.parametrize("status", [404, 503])
def test_celestrak_is_not_asked_again_until_a_person_has_looked(
    follow, on_night, archive, warehouse, tmp_path, monkeypatch, status
):
    monkeypatch.setattr(nightly, "load_downloads", lambda *_: 0)
    follow("ABCD")
    templates = warehouse / "user/templates.toml"
    weather = f"space_weather = '{archive.url}/SW-{{span}}.csv'"
    templates.write_text(templates.read_text().replace("space_weather = []", weather))
    archive.serve("/abcd010.gz", observations())
    for span in "All", "Last5Years":
        archive.serve(f"/SW-{span}.csv", Reply(status=status))

    def night(number):
        said = on_night(number, "update").stderr
        shutil.rmtree(tmp_path / "raw [é]")
        return sum("SW-" in path for path in archive.requests), "no longer fetched" in said

    assert [night(1), night(2)] == [(1, True), (0, False)]
    on_night(0, "fetch", "mine", "ABCD", "--from", DAY, "--follow")
    assert night(3)[0] == 1


def test_a_download_is_known_by_a_windows_path(tmp_path, monkeypatch):
    monkeypatch.setattr(holdings, "PurePath", PureWindowsPath, raising=False)
    held = holdings.Holdings(tmp_path)
    path = r"C:\raw\observations\ABCD\2024\010\abcd010.gz"
    held._enter(holdings.HeldFile(path, True, False, datetime(2024, 1, 11)))
    assert held.days == {"ABCD": {DAY}}
