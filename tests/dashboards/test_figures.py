import inspect
import io
import pkgutil
import re
import xml.etree.ElementTree as ET
from contextlib import closing
from datetime import date
from importlib import import_module

import pytest
from PIL import Image
from typer.testing import CliRunner

from ionograd.cli.app import app
from ionograd.cli.figure import figure
from ionograd.dashboards import figures
from ionograd.dashboards.data.selection import Selection
from ionograd.dashboards.data.source import Snapshot
from ionograd.dashboards.figures.levels import map_table
from ionograd.dashboards.figures.registry import CHARTS, drawing
from ionograd.dashboards.figures.subjects import Filters
from ionograd.warehouse.errors import WarehouseError
from tests.support.using import command, rows, value

AIRPORT = ["--site=-15.87,-47.92", "--heading", "90", "--periods", "6,18"]
# The simulated cluster has part of two nights, and no map.
OF_BELEM = {"overbound", "bubble-occurrence", "bubbles-by-flux", "return-levels"}


def run(*arguments):
    """In this process, which backups each chart the imports. Gives the status and the message."""
    done = CliRunner().invoke(app, ["figure", *map(str, arguments)], env={"COLUMNS": "400"})
    if isinstance(done.exception, WarehouseError):
        return 1, str(done.exception)
    assert done.exception is None or isinstance(done.exception, SystemExit), done.exception
    return done.exit_code, done.output


def drawn(warehouse, folder, name, *options):
    path = folder / f"{name}.svg"
    status, message = run(name, "-w", warehouse, "-o", path, *options)
    assert status == 0, message
    return ET.parse(path).getroot(), message


def words(picture):
    return " ".join(picture.itertext())


def type_pt(picture):
    """The printed size of a label of 12 px."""
    return 12 * float(picture.get("width").removesuffix("mm")) / 25.4 * 72 / width_px(picture)


def width_px(picture):
    return float(picture.get("viewBox").split()[2])


@pytest.mark.slow
@pytest.mark.parametrize("name", CHARTS)
def test_every_chart_fits_a_column_in_8_point_type(
    name, cluster_warehouse, belem_warehouse, mapped_warehouse, tmp_path
):
    real = {"map-comparison": mapped_warehouse} | dict.fromkeys(OF_BELEM, belem_warehouse)
    options = AIRPORT if "heading" in CHARTS[name].filters else []
    options = AIRPORT[:3] if "drift" in CHARTS[name].filters else options
    options = AIRPORT[:1] if name == "airport-map" else options
    picture, message = drawn(real.get(name, cluster_warehouse), tmp_path, name, *options)
    assert picture.get("width") == "84mm"
    assert type_pt(picture) == pytest.approx(8, rel=0.03)
    assert "…" not in words(picture)
    assert ("Simulated data" in words(picture)) == ("Simulated" in message) == (name not in real)


def test_every_figure_that_the_code_can_make_has_a_name():
    found = set()
    for module in pkgutil.iter_modules(figures.__path__):
        source = inspect.getsource(import_module(f"{figures.__name__}.{module.name}"))
        found |= set(re.findall(r'(?:Figure\(\s*|_trace\(\s*event,\s*| name=)f?"([a-z-]+)', source))
    named = {re.sub("(?<=ccdf-by)-.*", "", name) for name in CHARTS}
    assert {name.rstrip("-") for name in found} == named


def test_the_list_gives_every_name_and_only_filters_that_exist():
    status, listed = run()
    assert status == 0
    assert re.findall(r"^\S+", listed, re.M) == list(CHARTS)
    options = {name.replace("_", "-") for name in inspect.signature(figure).parameters}
    others = {"name", "output", "warehouse", "width", "dpi", "first-day", "last-day"}
    assert set(re.findall(r"--([a-z0-9-]+)", listed)) == options - others | {"from", "to"}


@pytest.mark.parametrize(("width_mm", "dpi"), [(84, 600), (173.5, 300)])
def test_pdf_and_png_have_the_size_that_was_asked(cluster_warehouse, tmp_path, width_mm, dpi):
    for file in ("a.pdf", "a.PNG"):
        size = ["--width", width_mm, "--dpi", dpi]
        assert run("daily-vtec", "-w", cluster_warehouse, "-o", tmp_path / file, *size)[0] == 0
    pdf = (tmp_path / "a.pdf").read_bytes()
    width_pt, height_pt = map(float, re.search(rb"/MediaBox ?\[0 0 (\S+) ([\d.]+)", pdf).groups())
    assert width_pt == pytest.approx(width_mm / 25.4 * 72, abs=0.01)
    assert b"/FontFile" in pdf
    image = Image.open(io.BytesIO((tmp_path / "a.PNG").read_bytes()))
    assert image.width == round(width_mm / 25.4 * dpi)
    assert image.info["dpi"] == pytest.approx((dpi, dpi), abs=0.1)
    assert image.height / image.width == pytest.approx(height_pt / width_pt, rel=0.01)


def test_the_filters_reach_the_chart(cluster_warehouse, tmp_path):
    options = ["--station", "sim2, sima", "--to", "2013-03-15", "--hours", "22-1", "--systems", "g"]
    picture, _ = drawn(cluster_warehouse, tmp_path, "ccdf-by-station", *options)
    counts = rows(
        cluster_warehouse,
        """select station, count(*) from time_step_gradients
        where station in ('SIM2', 'SIMA') and day <= '2013-03-15' and system = 'G'
            and floor(local_time_h) in (22, 23, 0)
        group by station order by station""",
    )
    assert re.findall(r"SIM\w \(n = [\d,]+\)", words(picture)) == [
        f"{station} (n = {steps:,})" for station, steps in counts
    ]
    assert len(counts) == 2


def test_a_night_is_drawn_as_it_was_named(cluster_warehouse, tmp_path):
    satellite = value(cluster_warehouse, "select mode(satellite) from time_step_gradients")
    options = ["--station", "SIMB", "--night", "2013-03-15", "--satellite", satellite.lower()]
    picture, message = drawn(cluster_warehouse, tmp_path, "night-vtec", *options, "--hours", "19-0")
    assert "SIMB, the night of 2013-03-15" in message
    assert re.findall(r"G\d\d", words(picture)) == [satellite]
    assert re.findall(r"\d\d:00", words(picture))[::5] == ["19:00", "00:00"]


def test_a_caution_is_printed_beside_the_figure(mistyped_warehouse, tmp_path):
    done = command("figure", "threat-model", "-w", mistyped_warehouse, cwd=tmp_path)
    assert re.search("Caution: SIMA.*position", done.stderr)
    assert (tmp_path / "threat-model.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        ("daly-vtec", 2, "Did you mean daily-vtec"),
        ("ccdf", 2, "ccdf-by-station, ccdf-by-season"),
        ("--station SIM2", 2, "Name a chart"),
        ("daily-vtec -o a.jpg", 2, ".pdf, .svg or .png"),
        ("daily-vtec --width nan", 2, "millimetres"),
        ("daily-vtec --systems E", 2, "takes no --systems"),
        ("daily-vtec --from 2013-03-15 --to 2013-03-14", 2, "Swap"),
        ("daily-vtec --station x';--", 1, "has no station"),
        ("daily-vtec --station ,", 2, "is empty"),
        ("daily-vtec --from 2020-01-01", 1, "nothing to draw"),
        ("ccdf-by-season --season winter", 2, "june_solstice"),
        ("ccdf-by-season --season june_solstice", 1, "nothing to draw"),
        ("ccdf-by-season --systems GPS", 2, "G, R, E"),
        ("ccdf-by-season --hours dusk", 2, "like 19-2"),
        ("ccdf-by-season --step 20", 1, "Give --step 15"),
        ("ccdf-by-season --step 20 --join-steps", 1, "Give --step 15"),
        ("gradients-by-month-and-hour --over 55", 2, "multiple of 10"),
        ("night-vtec --night 2013-04-01", 1, "from noon on 2013-04-01"),
        ("night-vtec --night 2013-03-14 --to 2013-03-15", 2, "not both"),
        ("night-vtec --hours 6-18", 1, "noon to noon"),
        ("night-vtec --hours 13-15", 1, "no step in these hours"),
        ("night-vtec --satellite G99", 1, "no step of G99"),
        ("event-tec --event none", 1, "no event 'none'"),
        ("pair-events --bound mars", 1, "conus"),
        ("pair-events --site=48,11", 1, "The nearest is SIM"),
        ("availability", 2, "--heading"),
        ("map-comparison", 1, "fetch --maps"),
    ],
)
def test_a_mistake_is_explained_and_writes_nothing(
    cluster_warehouse, tmp_path, monkeypatch, arguments, status, said
):
    monkeypatch.chdir(tmp_path)
    found, message = run(*arguments.split(), "-w", cluster_warehouse)
    assert (found, said in message) == (status, True), message
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", [name for name in CHARTS if "heading" not in CHARTS[name].filters])
def test_an_empty_warehouse_has_nothing_to_draw(empty_warehouse, name):
    with closing(Snapshot(empty_warehouse)) as source, pytest.raises(WarehouseError):
        drawing(source, name, Filters())


def test_the_curve_by_the_minute_is_the_table_of_its_utc_days(belem_warehouse):
    day = date(2024, 1, 10)
    with closing(Snapshot(belem_warehouse)) as source:
        curve = drawing(source, "minute-vtec", Filters(Selection(last_day=day))).figure.result.frame
    table = rows(
        belem_warehouse,
        "select utc_minute, mean_vtec_tecu from minute_vtec where utc_day = ? order by all",
        day,
    )
    assert curve["utc_minute"].to_list() == [minute for minute, _ in table]
    assert curve["mean_vtec_tecu"].to_list() == pytest.approx([mean for _, mean in table])
    assert len(table) == 1440


def test_the_differences_from_a_map_are_those_of_the_table(mapped_warehouse):
    with closing(Snapshot(mapped_warehouse)) as source:
        shown = map_table(source, Selection()).result.frame
    ((mean, rms),) = rows(
        mapped_warehouse, "select mean_difference_tecu, rms_difference_tecu from map_comparison"
    )
    assert shown.select("station", "days", "days_compared").rows() == [
        ("BRAZ", 1, 1),
        ("SIM2", 3, 0),
    ]
    assert shown["mean_difference_tecu", "farthest_tecu", "rms_difference_tecu"].row(0) == (
        pytest.approx((mean, mean, rms))
    )


def test_stations_of_15_s_and_30_s_share_a_ccdf(mapped_warehouse, tmp_path):
    apart, message = drawn(mapped_warehouse, tmp_path, "ccdf-by-station", "--step", 30)
    assert "SIM2" not in words(apart)
    assert "Caution: Steps of 15 s are left out" in message
    joined, message = drawn(mapped_warehouse, tmp_path, "ccdf-by-station", "--join-steps")
    counts = dict(re.findall(r"(\w+) \(n = ([\d,]+)\)", words(joined).replace(",", "")))
    own = dict(
        rows(mapped_warehouse, "select station, count(*) from time_step_gradients group by 1")
    )
    assert int(counts["BRAZ"]) == own["BRAZ"]
    assert int(counts["SIM2"]) == pytest.approx(own["SIM2"] / 2, rel=0.02)
    assert "left out: see" not in message
    assert "Partly simulated data" in words(joined)
