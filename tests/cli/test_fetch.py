"""`fetch` against a server on loopback. No test may reach a real archive."""

import gzip
import io
import os
import re
import shutil
import signal
import ssl
import subprocess
import sys
import zipfile
from datetime import UTC, date, datetime, timedelta
from email.utils import format_datetime

import pytest
import typer
from typer.testing import CliRunner

import ionograd
from ionograd.cli.fetch import fetch
from ionograd.ingest.fetch import listings, polite_http
from ionograd.ingest.fetch.fetcher import Downloads
from ionograd.ingest.fetch.plan import product_needs
from ionograd.ingest.fetch.templates import read_templates
from ionograd.ingest.records import InputError
from tests.support.archive_server import Reply, serving
from tests.support.outside import outside
from tests.support.product_files import SAMPLES
from tests.support.small_files import biases, observations, orbits, rinex

RINEX = rinex()
OBSERVATIONS = gzip.compress(RINEX)
NAVIGATION = gzip.compress(SAMPLES["rinex3"].encode())
WEB_PAGE = b"<!DOCTYPE html><html><body>Maintenance</body></html>"
FIRST, SECOND = "/obs/abcd0100.24o.gz", "/obs/abcd0110.24o.gz"
SAVED = "observations/ABCD/2024/010/abcd0100.24o.gz"

TEMPLATES = """
[observations]
rbmc = ["URL/obs/{station}{doy}0.{yy}o.gz", "URL/zip/{year}/{station}{doy}1.zip"]
igs = ["URL/igs/{doy}/{long_name}_R_{year}{doy}.crx.gz"]
cors = "URL/obs/{station}{doy}0.{yy}o.gz"
hourly = "URL/{week}/{dow}/{station}{hour_letter}.gz"
[station_lists]
cors = ["URL/moved.txt", "URL/stations.txt"]
[products]
orbits = ["URL/nav/{year}{doy}.gz", "URL/nav2/gps{year}{doy}.gz"]
biases = ["URL/daily/{year}{doy}.bia", ["URL/P1P2{yy}{month}.DCB", "URL/P1C1{yy}{month}.DCB"]]
space_weather = ["URL/SW-All.csv"]
"""

app = typer.Typer()
app.command()(fetch)


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "descargas [é] *"


@pytest.fixture
def run(archive, tmp_path, folder):
    templates = tmp_path / "templates.toml"
    templates.write_text(TEMPLATES.replace("URL", archive.url))

    def run(*more, source="rbmc", station="abcd", first="2024-01-10", last="2024-01-10"):
        arguments = [source, *station.split(), "--from", first, "--to", last, *more]
        arguments += ["-o", str(folder), "--templates", str(templates)]
        return CliRunner().invoke(app, arguments, catch_exceptions=False)

    return run


def saved(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def zipped(**members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return data.getvalue()


def serve_whole_day(archive):
    archive.serve(FIRST, OBSERVATIONS)
    archive.serve("/nav/2024010.gz", NAVIGATION)
    archive.serve("/daily/2024010.bia", SAMPLES["bias_sinex"].encode())
    archive.serve("/SW-All.csv", SAMPLES["space_weather"].encode())


def test_observations_come_with_their_products_and_a_second_run_asks_for_nothing(
    run, archive, folder
):
    serve_whole_day(archive)
    result = run()
    assert (result.exit_code, result.stdout) == (0, "")
    assert saved(folder) == {
        SAVED,
        "orbits/2024/010/2024010.gz",
        "biases/2024/010/2024010.bia",
        "space_weather/SW-All.csv",
    }
    assert (folder / SAVED).read_bytes() == OBSERVATIONS
    assert all(agent.startswith("ionograd/") for agent in archive.agents)
    assert "ABCD: 1 already there" in run().stderr
    assert len(archive.requests) == 4


def test_space_weather_is_fetched_again_only_after_three_hours(run, archive, folder):
    serve_whole_day(archive)
    run()
    for age_h, downloads in ((2.9, 1), (3.1, 2)):
        then = (datetime.now() - timedelta(hours=age_h)).timestamp()
        os.utime(folder / "space_weather/SW-All.csv", (then, then))
        run()
        assert archive.requests.count("/SW-All.csv") == downloads


@pytest.mark.parametrize(
    "reply",
    [Reply(status=301, headers={"Location": "/moved"}), Reply(status=403), Reply(status=503)],
)
def test_celestrak_is_left_alone_after_any_answer_but_200(run, archive, folder, reply):
    serve_whole_day(archive)
    archive.serve("/SW-All.csv", reply, SAMPLES["space_weather"].encode())
    for result in run(), run():
        assert result.exit_code == 1
        assert re.search(f"HTTP {reply.status}.* left alone for 3 hours", result.stderr)
    assert (archive.requests.count("/SW-All.csv"), archive.requests.count("/moved")) == (1, 0)
    os.utime(next(folder.glob(".turned-away*")), (0, 0))
    assert "space weather: 1 fetched" in run().stderr
    assert list(folder.glob(".*")) == []


def test_celestraks_whole_history_is_fetched_once_and_only_for_old_days(tmp_path):
    def wanted(day):
        needs = product_needs(read_templates()["products"], [day])
        return next(need for need in needs if need.what == "space_weather").alternatives[0][0]

    recent, old = wanted(date.today() - timedelta(days=1000)), wanted(date(2013, 3, 1))
    assert (recent.path.name, old.path.name) == ("SW-Last5Years.csv", "SW-All.csv")
    (tmp_path / "space_weather").mkdir()
    a_month_ago = (datetime.now() - timedelta(days=30)).timestamp()
    for target in recent, old:
        (tmp_path / target.path).write_text("a copy")
        os.utime(tmp_path / target.path, (a_month_ago, a_month_ago))
    assert [Downloads(tmp_path).has(target) for target in (recent, old)] == [False, True]


@pytest.mark.parametrize(
    ("source", "path"),
    [
        ("ga", "/public/daily/2024/010/abcd0100.24d.gz"),
        ("epn", "/pub/obs/2024/010/ABCD0100.24D.Z"),
        ("geonet", "/gnss/rinex/2024/010/abcd0100.24o.gz"),
    ],
)
def test_years_before_long_names_are_found_under_short_ones(run, archive, tmp_path, source, path):
    ours = read_templates()["observations"][source]
    urls = [re.sub("https://[^/]+", archive.url, url) for (url,) in ours]
    with_source = TEMPLATES.replace("[observations]", f"[observations]\n{source} = {urls}")
    (tmp_path / "templates.toml").write_text(with_source.replace("URL", archive.url))
    archive.serve(path, OBSERVATIONS)
    assert "ABCD: 1 fetched" in run(source=source).stderr


def test_missing_days_are_counted_and_need_no_products(run, archive):
    serve_whole_day(archive)
    result = run(last="2024-01-12")
    assert result.exit_code == 0
    assert "1 fetched, 2 not in the archive (missing 2024-01-11 to 2024-01-12)" in result.stderr
    assert "/nav/2024011.gz" not in archive.requests


def test_an_unknown_station_and_missing_orbits_each_get_advice(run, archive):
    archive.serve(FIRST, OBSERVATIONS)
    lines = run("wxyz").stderr.splitlines()
    assert "Check the code" in next(line for line in lines if line.startswith("WXYZ"))
    assert "will wait" in next(line for line in lines if line.startswith("orbits"))


def test_zips_whose_names_lack_the_year_do_not_collide(run, archive, folder):
    for year in (2023, 2024):
        day = rinex(date(year, 1, 10))
        archive.serve(f"/zip/{year}/abcd0101.zip", zipped(obs=day, readme="Leia-me"))
        assert run(first=f"{year}-01-10", last=f"{year}-01-10").exit_code == 0
    assert saved(folder) == {f"observations/ABCD/{year}/010/abcd0101.zip" for year in (2023, 2024)}


def test_monthly_biases_are_fetched_once_and_never_hide_daily_ones(run, archive, folder):
    for day in (10, 11, 12):
        archive.serve(f"/obs/abcd0{day}0.24o.gz", observations(date(2024, 1, day)))
    for name in ("P1P2", "P1C1"):
        archive.serve(f"/{name}2401.DCB", SAMPLES["dcb"].encode())
    archive.serve("/daily/2024012.bia", biases(date(2024, 1, 12)))
    run(last="2024-01-11")
    run(last="2024-01-12")
    assert archive.requests.count("/P1P22401.DCB") == archive.requests.count("/P1C12401.DCB") == 1
    assert "biases/2024/012/2024012.bia" in saved(folder)


@pytest.mark.parametrize(
    "trouble",
    [
        Reply(status=302, headers={"Location": "/moved"}),
        Reply(status=429),
        Reply(WEB_PAGE, 503, {"Retry-After": "soon"}),
        Reply(OBSERVATIONS, cut_at=400),
        Reply(OBSERVATIONS, cut_at=400, announce_length=False),
        Reply(WEB_PAGE),
    ],
)
def test_passing_trouble_ends_in_the_whole_file(run, archive, folder, trouble):
    archive.serve(FIRST, trouble, OBSERVATIONS)
    archive.serve("/moved", OBSERVATIONS)
    assert run().exit_code == 0
    assert saved(folder) == {SAVED}
    assert (folder / SAVED).read_bytes() == OBSERVATIONS


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (Reply(status=503), "HTTP 503 Service Unavailable, 4 times"),
        (Reply(status=403), "HTTP 403"),
        (Reply(status=302, headers={"Location": FIRST}), "leads nowhere"),
        (Reply(OBSERVATIONS, cut_at=400), "connection failed"),
        (Reply(OBSERVATIONS[:-4]), "cut off"),
        (Reply(RINEX[:-90]), "of no use"),
        (Reply(zipped(obs=RINEX, nav=NAVIGATION)[:-200]), "cut off"),
        (Reply(WEB_PAGE), "web page"),
        (Reply(b""), "empty"),
        (Reply(NAVIGATION), "holds navigation, not observations"),
        (Reply(observations(marker="WXYZ")), "holds station WXYZ, not ABCD"),
        (Reply(observations(marker="WXY2 PILLAR")), "holds station WXY2, not ABCD"),
        (Reply(zipped(**{"wxyz0101.24o": rinex(marker="")})), "holds station WXYZ, not ABCD"),
        (Reply(observations(date(2023, 1, 10))), "for 2023-01-10, not 2024-01-10"),
        (Reply(observations(minutes=0)), "header alone"),
    ],
)
def test_lasting_trouble_saves_nothing_and_stops_no_other_day(run, archive, folder, reply, cause):
    archive.serve(FIRST, reply)
    archive.serve(SECOND, observations(date(2024, 1, 11)))
    result = run(last="2024-01-11")
    assert result.exit_code == 1
    assert cause in next(line for line in result.stderr.splitlines() if FIRST + ":" in line)
    assert saved(folder) == {"observations/ABCD/2024/011/abcd0110.24o.gz"}

    archive.serve(FIRST, OBSERVATIONS)
    assert "ABCD: 1 fetched, 1 already there" in run(last="2024-01-11").stderr


def test_a_file_that_is_damaged_in_the_archive_itself_is_kept(run, archive, folder):
    archive.serve(FIRST, gzip.compress(RINEX[:-90]))
    assert run().exit_code == 0
    assert saved(folder) == {SAVED}


def test_a_failing_archive_falls_back_to_the_next_and_says_so(run, archive, folder):
    serve_whole_day(archive)
    archive.serve("/nav/2024010.gz", Reply(status=500))
    archive.serve("/nav2/gps2024010.gz", NAVIGATION)
    result = run()
    assert result.exit_code == 0
    assert f"Used a fallback for {archive.url}/nav/2024010.gz" in result.stderr
    assert "orbits/2024/010/gps2024010.gz" in saved(folder)


@pytest.mark.parametrize("status", [429, 503])
def test_retry_after_is_waited_out(run, archive, status):
    archive.serve(FIRST, Reply(status=status, headers={"Retry-After": "1"}), OBSERVATIONS)
    assert run().exit_code == 0
    assert archive.times_s[1] - archive.times_s[0] >= 1


@pytest.mark.parametrize("as_date", [False, True])
def test_a_host_that_asks_for_a_long_wait_is_left_alone(run, archive, as_date):
    when = format_datetime(datetime.now(UTC) + timedelta(hours=1), True) if as_date else "3600"
    for day in range(10, 21):
        archive.serve(f"/obs/abcd0{day}0.24o.gz", Reply(status=429, headers={"Retry-After": when}))
    result = run(last="2024-01-20")
    assert result.exit_code == 1
    assert "stay away for 60 minutes" in result.stderr
    assert len(archive.requests) <= 2


def test_a_host_that_keeps_failing_is_not_asked_for_every_day(run, archive):
    for day in range(10, 32):
        archive.serve(f"/obs/abcd0{day}0.24o.gz", Reply(status=503))
    result = run(source="cors", last="2024-01-31")
    assert "ABCD: 22 failed" in result.stderr
    assert len(archive.requests) <= 4 * polite_http.ATTEMPTS


def test_at_most_two_requests_are_under_way(run, archive):
    archive.delay_s = 0.02
    run(source="cors", last="2024-01-20")
    assert len(archive.requests) == 11
    assert archive.most_busy <= 2


def test_an_oversized_body_is_abandoned(run, archive, folder, monkeypatch):
    monkeypatch.setattr(polite_http, "MOST_BYTES", 100)
    archive.serve(FIRST, OBSERVATIONS)
    assert "it is over" in run().stderr
    assert saved(folder) == set()


def test_ctrl_c_ends_a_wait_and_leaves_nothing_behind(archive, tmp_path, folder):
    archive.serve(FIRST, Reply(status=429, headers={"Retry-After": "250"}), OBSERVATIONS)
    templates = tmp_path / "templates.toml"
    templates.write_text(TEMPLATES.replace("URL", archive.url))
    script = (
        "import signal, typer; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from ionograd.cli.fetch import fetch; typer.run(fetch)"
    )
    command = [sys.executable, "-c", script, "cors", "abcd", "--templates", templates, "-o", folder]
    command += ["--from", "2024-01-10", "--to", "2024-01-10"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        try:
            assert b"Waiting 250 s" in process.stderr.readline()
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=100) == 130
        finally:
            process.kill()
    assert (archive.requests, saved(folder)) == ([FIRST], set())


def test_what_a_killed_run_left_is_cleared(run, archive, folder):
    folder.mkdir()
    (folder / f".123.part.{SAVED.replace('/', '.')}").write_bytes(OBSERVATIONS[:50])
    archive.serve(FIRST, OBSERVATIONS)
    run()
    assert saved(folder) == {SAVED}


def test_a_short_code_gets_its_long_name_from_the_listing(run, archive, folder):
    name = "ABCD00BRA_R_2024010.crx.gz"
    archive.serve("/igs/010/", f'<a href="{name}">x</a> <a href="WXYZ00USA_R_">y</a>'.encode())
    archive.serve(f"/igs/010/{name}", OBSERVATIONS)
    assert run("efgh", source="igs").exit_code == 0
    assert saved(folder) == {f"observations/ABCD/2024/010/{name}"}
    assert "1 already there" in run(source="igs").stderr
    assert archive.requests.count("/igs/010/") == 1


@pytest.mark.parametrize(
    ("listing", "advice"),
    [
        (b"ABCD00BRA_R ABCD01BRA_R", "ABCD00BRA or ABCD01BRA"),
        (Reply(status=403), "needs no listing"),
    ],
)
def test_a_long_name_works_where_the_listing_cannot_decide(run, archive, listing, advice):
    archive.serve("/igs/010/", listing)
    archive.serve("/igs/010/ABCD01BRA_R_2024010.crx.gz", OBSERVATIONS)
    assert advice in run(source="igs").stderr
    assert "ABCD01BRA: 1 fetched" in run(source="igs", station="abcd01bra").stderr


def test_what_was_fetched_can_be_loaded_at_once(run, archive, tmp_path):
    data = outside("data/netherlands-2021")
    archive.serve("/obs/delf0010.21o.gz", gzip.compress((data / "delf0010.21o").read_bytes()))
    archive.serve("/nav/2021001.gz", (data / "cbw10010.21n.gz").read_bytes())
    warehouse = tmp_path / "warehouse"
    result = run(
        "--load", "-w", str(warehouse), station="DELF", first="2021-01-01", last="2021-01-01"
    )
    assert result.exit_code == 0, result.stderr
    with ionograd.connect(warehouse) as connection:
        assert connection.sql("select distinct station from observations").fetchall() == [("DELF",)]


def test_real_files_pass_the_check(run, archive, folder):
    for path, relative in {
        "/obs/bele0100.24o.gz": "belem-2024/bele0100.24d.gz",
        "/nav/2024010.gz": "belem-2024/brdc0100.24n.gz",
        "/daily/2024010.bia": "biases-2024/CAS0OPSRAP_20240100000_01D_01D_DCB.BIA.gz",
    }.items():
        archive.serve(path, outside(f"data/{relative}").read_bytes())
    assert run(station="BELE").exit_code == 0
    assert len(saved(folder)) == 3


@pytest.mark.parametrize(
    ("path", "relative", "cause"),
    [
        ("/nav/2024010.gz", "belem-2024/brdc0110.24n.gz", "2024-01-11"),
        ("/nav/2024010.gz", "brazil-2020/COD21294.EPH.Z", "2020-10-29"),
        (
            "/daily/2024010.bia",
            "biases-2024/GFZ0OPSRAP_20240110000_01D_01D_DCB.BIA.gz",
            "2024-01-11",
        ),
        ("/P1P22401.DCB", "biases-2020/P1P22001_ALL.DCB.Z", "2020-01-01"),
    ],
)
def test_a_real_product_of_another_time_is_refused(run, archive, folder, path, relative, cause):
    archive.serve(FIRST, OBSERVATIONS)
    archive.serve(path, outside(f"data/{relative}").read_bytes())
    assert f"it is for {cause}, not 2024-01-10" in run().stderr
    assert saved(folder) == {SAVED}


@pytest.mark.parametrize(
    "options", [{"marker": "BELO HORIZONTE"}, {"marker": ""}, {"satellite": "R01"}]
)
def test_an_odd_marker_or_a_day_without_gps_is_no_wrong_file(run, archive, options):
    archive.serve(FIRST, observations(**options))
    assert "ABCD: 1 fetched" in run().stderr


def test_a_better_orbit_file_replaces_the_fallback_once_it_is_whole(run, archive, folder):
    archive.serve(FIRST, OBSERVATIONS)
    archive.serve("/nav2/gps2024010.gz", orbits())
    run()
    archive.serve("/nav/2024010.gz", gzip.compress(SAMPLES["rinex3"].encode()[:-100]))
    assert run().exit_code == 0
    assert saved(folder) == {SAVED, "orbits/2024/010/gps2024010.gz"}
    archive.serve("/nav/2024010.gz", NAVIGATION)
    assert "Deleted 1 fallback file" in run().stderr
    assert saved(folder) == {SAVED, "orbits/2024/010/2024010.gz"}
    assert archive.requests.count("/nav2/gps2024010.gz") == 1


def test_a_source_of_ones_own_by_gps_week_and_hour(run, archive, folder):
    # 2024-01-10 is the Wednesday of GPS week 2296.
    archive.serve("/2296/3/abcdb.gz", observations(hour=1))
    archive.serve("/2296/3/abcdx.gz", observations(hour=23))
    result = run(source="Hourly")
    assert "ABCD: 1 fetched; the archive has only some of the files for 2024-01-10" in result.stderr
    archive.serve("/2296/3/abcda.gz", observations(hour=0))
    archive.serve("/2296/3/abcdc.gz", observations(hour=5))
    assert "abcdc.gz: what came is of no use: it is for another hour" in run(source="hourly").stderr
    names = ("00/abcda", "01/abcdb", "23/abcdx")
    assert saved(folder) == {f"observations/ABCD/2024/010/{name}.gz" for name in names}
    assert archive.requests.count("/2296/3/abcdb.gz") == 1


def test_an_s3_bucket_is_listed_by_the_station_s_code(run, archive, monkeypatch):
    for source in ("ga", "geonet"):
        url = read_templates()["observations"][source][0][0]
        assert "/?list-type=2&" in listings.listing_url(url.replace("{long_name}", "ABCD*"))
    monkeypatch.setattr(listings, "S3_HOST", re.compile(r"127\.0\.0\.1"))
    key = "igs/010/ABCD00AUS_R_2024010.crx.gz"
    listing = f"<ListBucketResult><Contents><Key>{key}</Key></Contents></ListBucketResult>"
    archive.serve("/?list-type=2&prefix=igs%2F010%2FABCD", listing.encode())
    archive.serve(f"/{key}", OBSERVATIONS)
    assert "ABCD: 1 fetched" in run(source="igs").stderr


@pytest.mark.parametrize(
    "listed",
    [
        """SITE EPOCH Latitude Longitude Ellip. Ht. Vn Ve Vu Country State Status
        ____ _____
        ABCD 2010.00 15 30 0.00000 S 47 30 0.00000 W 1100.0 1.0 1.0 0.0 BR DF Operational
        EFGH 2010.00 15 30 0.00000 N 47 30 0.00000 W 1100.0 1.0 1.0 0.0 BR DF Operational
        IJKL 2010.00 15 0 0.00000 S 47 30 0.00000 W 1100.0 1.0 1.0 0.0 BR DF IGS_not_CORS
        MNOP 2010.00 15 0 0.00000 S 46 30 0.00000 W 1100.0 1.0 1.0 0.0 BR DF Operational""",
        """#StationName,X,Y,Z,Latitude,Longitude,Height
        ABCD,0,0,0,-15.5,312.5,1100
        EFGH00BRA,0,0,0,15.5,-47.5,1100
        IJKL00BRA,0,0,0,,,""",
        """{"type": "FeatureCollection", "features": [{"geometry": null},
        {"geometry": {"coordinates": [-47.5, -15.5]}, "properties": {"Code": "ABCD"}},
        {"geometry": {"coordinates": [-15, -47.5]}, "properties": {"Code": "EFGH"}}]}""",
    ],
    ids=["NOAA", "IGS", "GeoNet"],
)
def test_a_site_takes_the_stations_within_its_radius(run, archive, listed):
    archive.serve("/stations.txt", listed.encode())
    archive.serve(FIRST, OBSERVATIONS)
    said = run("--site=-15,-47.5", source="cors", station="").stderr
    assert "1 station within 100 km: ABCD (55 km)" in said  # half a degree of 110.6 km
    assert "ABCD: 1 fetched" in said
    with pytest.raises(InputError, match="the nearest is ABCD, at 55 km"):
        run("--site=-15,-47.5", "--radius=50", source="cors", station="")


def test_a_station_list_that_is_a_web_page_is_explained(run, archive):
    archive.serve("/stations.txt", WEB_PAGE)
    with pytest.raises(InputError, match=r"moved\.txt: it is not there.*has no stations"):
        run("--site=0,0", source="cors", station="")


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_an_untrusted_certificate_is_not_retried_and_its_remedy_works(
    allowed_urls, tmp_path, monkeypatch
):
    key, certificate, templates = (tmp_path / name for name in ("key", "certificate", "my.toml"))
    making = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    options = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*making.split(), *options], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with serving(tls) as archive:
        allowed_urls.append(archive.url + "/")
        archive.serve(FIRST, OBSERVATIONS)
        templates.write_text(TEMPLATES.replace("URL", archive.url))
        arguments = ["cors", "abcd", "--from", "2024-01-10", "--to", "2024-01-10"]
        arguments += ["--templates", str(templates), "-o", str(tmp_path)]
        result = CliRunner().invoke(app, arguments)
        assert (result.exit_code, "Waiting" in result.stderr) == (1, False)
        assert re.search("certificate .* can't be verified .* SSL_CERT_FILE", result.stderr)
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert CliRunner().invoke(app, arguments).exit_code == 0


@pytest.mark.parametrize(
    ("source", "station", "ending"),
    [
        ("rbmc", "braz", "/rbmc/dados/2013/060/braz0601.zip"),
        ("rbmc", "braz", "/dados_RINEX3/2013/060/BRAZ00BRA_R_20130600000_01D_15S_MO.crx.gz"),
        ("igs", "ALGO00CAN", "/IGS/obs/2013/060/ALGO00CAN_S_20130600000_01D_30S_MO.crx.gz"),
        ("cors", "AMC2", "/corsdata/rinex/2013/060/amc2/amc20600.13d.gz"),
        ("cors", "AMC2", "amazonaws.com/rinex/2013/060/amc2/amc20600.13o.gz"),
        ("rbmc-1s", "BRAZ", "_1s/2013/060/23/BRAZ00BRA_R_20130602345_15M_01S_MO.crx.gz"),
        ("sopac", "AMC2", "ucsd.edu/pub/rinex/2013/060/amc20600.13d.Z"),
        ("ga", "ALIC00AUS", "/public/daily/2013/060/ALIC00AUS_R_20130600000_01D_30S_MO.crx.gz"),
        ("epn", "BRUX00BEL", "/pub/RINEX/2013/060/BRUX00BEL_R_20130600000_01D_30S_MO.crx.gz"),
        ("geonet", "AUCK00NZL", "/gnss/rinex/2013/060/AUCK00NZL_R_20130600000_01D_30S_MO.rnx.gz"),
        ("cors", "AMC2", "/bias/2013/CAS1OPSRAP_20130600000_01D_01D_DCB.BIA.gz"),
        ("cors", "AMC2", "/CODE/2013/P1P21303_ALL.DCB.Z"),
    ],
)
def test_a_dry_run_prints_our_urls_and_touches_nothing(folder, source, station, ending):
    dates = ["--from", "2013-03-01", "--to", "2013-03-01"]
    result = CliRunner().invoke(app, [source, station, *dates, "-o", str(folder), "--dry-run"])
    assert result.exit_code == 0
    assert any(url.endswith(ending) for url in result.stdout.split())
    assert not folder.exists()


@pytest.mark.parametrize(
    "wrong",
    [
        {"source": "nasa"},
        {"station": "../etc"},
        {"station": "brasilia"},
        {"station": ""},
        {"station": "abcd --site=1,1", "source": "cors"},
        {"station": "abcd --radius=5"},
        {"station": "--site=1,1"},
        {"station": "--site=91,1", "source": "cors"},
        {"station": "abcd --follow --dry-run"},
        {"first": "10/01/2024"},
        {"first": "2024-01-11"},
        {"first": "2999-01-01", "last": "2999-01-02"},
    ],
)
def test_wrong_usage_exits_with_2_before_any_request(run, archive, wrong):
    assert run(**wrong).exit_code == 2
    assert archive.requests == []


def test_a_template_file_replaces_only_the_lists_that_it_gives(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text("[products]\nbiases = []\n", encoding="utf-8-sig")
    ours = read_templates()
    assert read_templates(path) == ours | {"products": ours["products"] | {"biases": []}}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[observations", "not TOML"),
        ("[products]\norbit = []", "Use products.orbits"),
        ("rbmc = []", "not a list of templates"),
        ("[observations]\nrbmc = []", "empty list"),
        ("[products]\norbits = ['ftp://127.0.0.1/a']", "not a URL"),
        ("[products]\norbits = [3]", "not a URL"),
        ("[products]\norbits = ['http://127.0.0.1/{year.real}']", "unknown placeholder"),
        ("[products]\norbits = ['http://127.0.0.1/{station}']", "unknown placeholder"),
        ("[products]\norbits = ['http://127.0.0.1/{doy}/..']", "file name"),
        ("[observations]\nigs = ['http://127.0.0.1/{doy}.gz']", "same for several"),
        ("[observations]\n'my own' = []", "can't name a source"),
        ("[products]\norbits = 'http://127.0.0.1/{doy}{minute}'", "several hours"),
    ],
)
def test_a_faulty_template_file_is_refused_with_the_cause(tmp_path, text, cause):
    path = tmp_path / "mine.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=rf"mine\.toml: .*{cause}"):
        read_templates(path)
