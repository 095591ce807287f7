"""From simulated walls of known slope to events, reviews and the threat model."""

import json
import subprocess
from datetime import date, datetime

import duckdb
import jinja2
import polars as pl
import pytest

import ionograd
from ionograd.simulator.network import STUDY_SITES
from ionograd.simulator.simulate import simulate
from ionograd.simulator.walls import Wall
from ionograd.warehouse.pipeline.compiler import PROJECT
from ionograd.warehouse.user.reviews import record_review
from tests.support.outside import outside
from tests.support.using import IONOGRAD, command_here, copy_of, dicts, rows, value

CENTRE = STUDY_SITES[1]
NETWORK = [CENTRE, CENTRE.neighbour("SIME", 8, 90), CENTRE.neighbour("SIMN", 9, 20)]
MODEL = f"threat_model({CENTRE.latitude_deg}, {CENTRE.longitude_deg}, 50)"
VERDICT = MODEL.replace("threat_model", "threat_verdict")
DAY = date(2013, 3, 14)


def truth(folder, table):
    return pl.read_parquet(list(folder.rglob(f"truth/{table}/*.parquet")))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("walls")
    simulate(folder / "quiet", [CENTRE], [date(2013, 3, 15)], hours=(0, 0.01), bubbles=[])
    highest = truth(folder / "quiet", "samples").sort("elevation_deg").row(-1, named=True)
    place = highest["ipp_latitude_deg"], highest["ipp_longitude_deg"]
    # The steeper wall is on the highest satellite's line of sight at midnight.
    walls = [
        Wall(datetime(2013, 3, 14, 22), *place, 200, 90, 60, 150),
        Wall(datetime(2013, 3, 15), *place, 200, 90, 60, 330),
    ]
    simulate(folder / "evening", NETWORK, [DAY], hours=(20, 24), bubbles=walls)
    simulate(folder / "morning", NETWORK, [date(2013, 3, 15)], hours=(0, 3), bubbles=walls)
    return folder


@pytest.fixture(scope="module")
def evening(files, empty_warehouse, tmp_path_factory):
    warehouse = copy_of(empty_warehouse, tmp_path_factory.mktemp("evening"))
    ionograd.load(files / "evening" / "rinex", warehouse)
    return warehouse


@pytest.fixture(scope="module")
def whole(files, evening, tmp_path_factory):
    warehouse = copy_of(evening, tmp_path_factory.mktemp("whole"))
    ionograd.load(files / "morning" / "rinex", warehouse)
    return warehouse


def worst(warehouse, model=MODEL):
    return dicts(warehouse, f"from {model} order by largest_mm_km desc nulls last")[0]


def test_the_threat_model_finds_the_steepest_wall_until_it_is_rejected(files, whole, tmp_path):
    warehouse = copy_of(whole, tmp_path)
    # Slips lie inside the steepest walls, whose heights are carried over them.
    samples = pl.concat(truth(files / part, "samples") for part in ("evening", "morning"))
    keys = ["satellite", "gps_time"]
    both = samples.filter(station=CENTRE.code).join(samples.filter(station="SIME"), on=keys)
    steepest = (both["stec_tecu"] - both["stec_tecu_right"]).abs().max() * 162.41 / 8
    before = worst(warehouse)
    assert before["largest_mm_km"] == pytest.approx(steepest, rel=0.05)
    assert before["largest_unreviewed_mm_km"] == before["largest_mm_km"]
    assert before["largest_accepted_mm_km"] is None
    assert before["events_over_bound"] > 0
    assert before["pair_nights"] == 3
    speeds = rows(warehouse, f"select min(min_speed_m_s), max(max_speed_m_s) from {MODEL}")
    assert speeds[0] == pytest.approx((200, 200), rel=0.15)

    command_here("review", before["worst_event_id"], "accept", "-w", warehouse)
    assert worst(warehouse)["largest_accepted_mm_km"] == before["largest_mm_km"]
    command_here("review", before["worst_event_id"], "reject", "-w", warehouse)
    assert worst(warehouse)["largest_mm_km"] < before["largest_mm_km"]
    unfiltered = worst(warehouse, MODEL.replace(")", ", include_rejected := true)"))
    assert unfiltered["largest_mm_km"] == before["largest_mm_km"]
    largest = "select max(max_gradient_mm_km) from pair_statistics(include_rejected := ?)"
    assert value(warehouse, largest, False) < value(warehouse, largest, True)


def test_the_threat_model_says_what_it_lacks(whole, belem_warehouse):
    notes = "select distinct note from threat_model(-1.38, -48.48, 100)"
    assert "No station" in value(whole, notes)
    assert "No baseline" in value(belem_warehouse, notes)
    assert (
        value(whole, f"select distinct note from {MODEL} where start_hour = 3") == "Not observed."
    )
    with pytest.raises(duckdb.Error, match="threat_bounds"):
        rows(whole, "from threat_model(0, 0, 1, against := 'nonsense')")


def test_a_users_bound_is_applied(whole, tmp_path):
    warehouse, table = copy_of(whole, tmp_path), tmp_path / "bounds.csv"
    table.write_text("Our bounds\n\nBound;Bound_mm_km\n{{ it's }};2000,5\n")
    command_here("rebuild", "--bounds", table, "-w", warehouse)
    model = MODEL.replace(")", ", against := '{{ it''s }}')")
    found = rows(warehouse, f"select distinct bound_mm_km, events_over_bound from {model}")
    assert found == [(2000.5, 0)]


def test_a_proposed_bound_envelops_the_walls_and_can_be_saved(whole, tmp_path):
    warehouse, table = copy_of(whole, tmp_path), tmp_path / "local.csv"
    proposed = f"proposed_bound{MODEL[12:-1]}"
    command_here("sql", f"from {proposed})", "-o", table, "-w", whole)
    command_here("rebuild", "--bounds", table, "-w", warehouse)
    saved = dicts(warehouse, "from threat_bounds where bound = 'local'")
    least_mm_km = 1.1 * worst(warehouse)["largest_mm_km"]
    of_pairs = f"select distinct low_mm_km from {proposed}, evidence := 'pairs')"
    assert 0 <= value(warehouse, of_pairs) - least_mm_km < 10
    # The walls add what lies across the baselines.
    assert all(least_mm_km <= row["low_mm_km"] < 1.3 * least_mm_km for row in saved)
    assert {(row["min_width_km"], row["max_speed_m_s"]) for row in saved} == {(25, 750)}
    assert "plus 10%" in saved[0]["source"]
    exceeded = f"select bool_or(verdict = 'exceeded') from {VERDICT[:-1]}, against := ?)"
    assert [value(warehouse, exceeded, name) for name in ("conus", "local")] == [True, False]
    above_all = f"select distinct low_mm_km from proposed_bound{MODEL[12:-1]}, against := 5000)"
    assert value(warehouse, above_all) == 5000


def test_a_front_can_exceed_a_bound_by_its_speed_or_depth(whole, tmp_path):
    """The walls move at 200 m/s, are 60 km wide, and are at least 9 m deep."""
    warehouse, table = copy_of(whole, tmp_path), tmp_path / "bounds.csv"
    table.write_text(
        "bound,mm_km,max_speed_m_s,max_depth_m,fast_from_m_s,fast_mm_km,max_width_km\n"
        "slow,5000,100,,,,\nshallow,5000,,5,,,\nfast,5000,,,100,150,\n"
        "narrow,5000,,,,,20\nroomy,5000,750,200,400,150,500\n"
    )
    command_here("rebuild", "--bounds", table, "-w", warehouse)
    found = f"""select bool_or(verdict = 'exceeded'), sum(events_of_other_width) > 0
    from {VERDICT[:-1]}, against := ?)"""
    for name in ("slow", "shallow", "fast", "narrow", "roomy"):
        expected = name in ("slow", "shallow", "fast"), name == "narrow"
        assert rows(warehouse, found, name) == [expected], name


@pytest.mark.parametrize(
    ("clock", "hour"),
    [
        ("pierce_point", "local_time_h"),
        ("utc", "epoch(gps_time) % 86400 / 3600"),
        ("local", f"(epoch(gps_time) / 3600 + {CENTRE.longitude_deg} / 15) % 24"),
    ],
)
def test_periods_divide_the_samples_on_any_clock(whole, clock, hour):
    model = f"{MODEL[:-1]}, periods := [20.25, 23.5, 2], clock := '{clock}')"
    found = dict(rows(whole, f"select start_hour, sum(samples) from {model} group by all"))
    counted = rows(
        whole,
        f"""select case when {hour} < 2 or {hour} >= 23.5 then 23.5
            when {hour} < 20.25 then 2 else 20.25 end::double, count(gradient_mm_km)
        from pair_gradients group by all""",
    )
    whole_count = sum(found.values())
    assert whole_count == sum(count for _, count in counted)
    # A quarter hour goes whole to one period, which moves an edge by at most 7.5 of 420 minutes.
    slack = 2 * 7.5 / 420 * whole_count if clock == "local" else 0
    assert {float(start): n for start, n in found.items()} == pytest.approx(
        dict(counted), abs=slack
    )


@pytest.mark.parametrize(
    ("latitude_deg", "day", "hour"),
    [
        (-15.93, "2013-03-01", 18.40),
        (51.5, "2024-06-21", 20.35),
        (51.5, "2024-11-03", 16.47),
        (79, "2024-06-21", 24.03),
        (79, "2024-12-21", 11.97),
    ],
)
def test_the_sun_sets_when_it_should(latitude_deg, day, hour):
    """The first three are from the astral package. In polar summer and winter it does not set."""
    macros = jinja2.Template((PROJECT / "macros" / "gbas.sql").read_text(encoding="utf-8")).module
    ((found_s,),) = duckdb.sql(
        "select " + macros.sunset_s(f"date '{day}'", latitude_deg)
    ).fetchall()
    assert found_s == pytest.approx(3600 * hour, abs=180)


def test_the_threat_model_can_be_taken_by_season(whole):
    model = f"{MODEL[:-1]}, seasons := ['march_equinox', 'june_solstice'])"
    samples = dict(rows(whole, f"select season, sum(samples) from {model} group by all"))
    pooled = value(whole, f"select sum(samples) from {MODEL} where season = 'all'")
    assert samples == {"march_equinox": pooled, "june_solstice": 0}


@pytest.mark.parametrize(
    ("argument", "words"),
    [
        ("periods := [6, 18.1]", "quarter hours"),
        ("periods := []", "quarter hours"),
        ("clock := 'brasilia'", "local, utc, sunset"),
        ("against := 'nonsense'", "threat_bounds"),
        ("night_share := 10", "between 0 and 1"),
    ],
)
def test_a_bad_argument_of_the_verdict_is_explained(whole, argument, words):
    with pytest.raises(duckdb.Error, match=words):
        rows(whole, f"from {VERDICT[:-1]}, {argument})")


def test_a_long_baseline_is_no_evidence(empty_warehouse, tmp_path):
    far = [CENTRE, CENTRE.neighbour("SIMF", 40, 90)]
    simulate(tmp_path, far, [DAY], hours=(22, 23), bubbles=[], truth=False)
    warehouse = copy_of(empty_warehouse, tmp_path)
    ionograd.load(tmp_path / "rinex", warehouse)
    lenient = f"{VERDICT[:-1]}, periods := [22, 23], clock := 'utc', night_share := 0.96,"
    lenient += " evidence := 'pairs')"
    (seen,) = dicts(warehouse, f"from {lenient} where samples > 0")
    assert (seen["verdict"], seen["nights"], seen["nights_needed"]) == ("insufficient", 0, 1)
    assert "shortest baseline is 40." in seen["reason"]


@pytest.mark.real_data
@pytest.mark.slow
def test_one_quiet_day_at_cachoeira_paulista_is_insufficient(tmp_path):
    ionograd.load([*outside("data/brazil-2020").glob("C*")], tmp_path, systems="G")
    cells = dicts(tmp_path, "from threat_verdict(-22.69, -44.99, 50)")
    assert {cell["verdict"] for cell in cells} == {"insufficient"}
    (day,) = (cell for cell in cells if cell["nights"] and cell["period"] == "06–18")
    assert (day["season"], day["share_limit"]) == ("september_equinox", pytest.approx(0.95))
    assert "1 day watched of 29 needed" in day["reason"]
    answer = ionograd.assess((-22.69, -44.99), 90, tmp_path, periods=[6, 18]).answer
    assert "August to October: provisional. Nothing seen on 1 date" in answer
    assert ": open" not in answer and ": closed" not in answer


def test_the_ccdf_can_leave_out_rejected_events(whole, tmp_path):
    warehouse = copy_of(whole, tmp_path)
    event = dicts(
        warehouse, "from events where method = 'time_step' order by abs(peak_vertical_mm_km) desc"
    )[0]
    record_review(warehouse, event["event_id"], "reject")
    steps = """select steps from ccdf(pool := ['station'], include_rejected := ?)
        where season = 'all' and local_hour is null and threshold_mm_km = 0"""
    assert value(warehouse, steps, True) - value(warehouse, steps, False) == event["samples"]


def across_midnight(warehouse):
    return dicts(
        warehouse,
        """from events where start_time < '2013-03-15' and end_time >= '2013-03-15'
        and method = 'time_step' order by event_id""",
    )[0]


@pytest.mark.lengthy
def test_a_review_follows_its_event_and_survives_a_load_and_a_rebuild(
    files, whole, empty_warehouse, tmp_path
):
    warehouse, joined = copy_of(empty_warehouse, tmp_path), across_midnight(whole)
    ionograd.load(files / "morning" / "rinex", warehouse)
    tail = value(
        warehouse,
        "select event_id from events where starts_with(event_id, ?) and start_time <= ?",
        joined["event_id"].rpartition("-")[0],
        joined["end_time"],
    )
    arguments = [IONOGRAD, "load", files / "evening" / "rinex", "-w", warehouse]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as load:
        assert any(line.startswith("Solving") for line in load.stderr)
        record_review(warehouse, tail, "accept", "Made during a load", "first")
        load.communicate()
    assert across_midnight(warehouse)["review"] == "accepted"
    linked = "select event_id, reviewed_event_id, state from reviews"
    assert rows(warehouse, linked) == [(joined["event_id"], tail, "current")]

    command_here("rebuild", "--event-threshold", "3000", "-w", warehouse)
    ((wall, *rest),) = rows(warehouse, linked)
    assert (wall[-2:], *rest) == ("-W", tail, "current")  # the same samples still make a wall

    command_here("forget", "SIM2", "-w", warehouse)
    assert rows(warehouse, linked) == [(None, tail, "orphaned")]
    assert "1 orphaned review" in command_here("status", "-w", warehouse).stdout


def test_a_review_of_one_half_leaves_the_verdict_on_the_other(cluster_warehouse, tmp_path):
    warehouse = copy_of(cluster_warehouse, tmp_path)
    first, second = rows(
        warehouse,
        """select min(event_id), max(event_id) from events where method = 'time_step'
        group by station, satellite, sign(peak_slant_mm_km) having count(*) > 1 order by all""",
    )[0]
    # As if the two had been one event when it was rejected.
    record_review(warehouse, first, "reject", reviewer="first")
    (path,) = (warehouse / "user" / "reviews").iterdir()
    span = {"start_time": "2013-03-14 00:00:00", "end_time": "2013-03-17 00:00:00"}
    path.write_text(json.dumps(json.loads(path.read_text()) | span))
    record_review(warehouse, first, "accept", reviewer="first")
    verdicts = dict(rows(warehouse, "select event_id, review from events"))
    assert (verdicts[first], verdicts[second]) == ("accepted", "rejected")


def test_reviews_keep_history_travel_and_show_conflicts(whole, tmp_path):
    here, there = (copy_of(whole, tmp_path / name) for name in ("here", "there"))
    event, note = across_midnight(whole)["event_id"], "=1+1 <b>'é'</b> [red]"
    record_review(here, event, "accept", reviewer="first")
    command_here("review", event, "reject", "--note", note, "--reviewer", "first", "-w", here)
    record_review(there, event, "accept", reviewer="second")
    command_here("review", "--export", tmp_path / "out.json", "-w", here)
    for said in ("Imported 2 reviews", "Imported 0 reviews"):
        assert said in command_here("review", "--import", tmp_path / "out.json", "-w", there).stderr

    assert rows(
        there, "select reviewer, verdict, note, state from reviews order by reviewed_at"
    ) == [
        ("first", "accepted", "", "superseded"),
        ("first", "rejected", note, "conflicting"),
        ("second", "accepted", "", "conflicting"),
    ]
    assert across_midnight(there)["review"] == "conflicting"
    assert note in command_here("review", event, "-w", there).stdout
    record_review(there, event, "reject", reviewer="second")
    assert across_midnight(there)["review"] == "rejected"


def test_a_bad_review_is_refused_or_shown(whole, tmp_path):
    warehouse = copy_of(whole, tmp_path)
    assert "no event" in command_here("review", "X", "accept", "-w", warehouse, expect=1).stderr
    (tmp_path / "in.json").write_text(json.dumps([{"event_id": "X"}]))
    refused = command_here("review", "--import", tmp_path / "in.json", "-w", warehouse, expect=1)
    assert "Review 1 in" in refused.stderr
    (warehouse / "user" / "reviews" / "damaged.json").write_bytes(b"{\xff")
    assert rows(warehouse, "select review_id, state from reviews") == [("damaged", "unreadable")]
    assert rows(warehouse, "select distinct review from events") == [("unreviewed",)]
