"""A macro's argument is understood, refused with a remedy, or warned of."""

import tomllib

import duckdb
import pytest

import ionograd
from ionograd.warehouse.pipeline.compiler import PROJECT
from ionograd.warehouse.query.console import run_select
from ionograd.warehouse.query.pitfalls import warnings_for
from tests.support.using import command_here, rows

RULES = tomllib.loads((PROJECT / "macros" / "arguments.toml").read_text(encoding="utf-8"))
WRONG = {
    "first_day": "'10/01/2024'",
    "last_day": "20240110",
    "seasons": "['winter']",
    "from_hour": "-2",
    "to_hour": "30",
    "periods": "[6, 18.1]",
    "clock": "'brasilia'",
    "pool": "'stations'",
    "at_step_s": "7.5",
    "include_rejected": "null",
    "include_flares": "null",
    "nominal_only": "null",
    "pool_years": "null",
    "over_mm_km": "-10",
    "confidence": "95",
    "resamples": "1",
    "tail_probability": "0.9999",
    "site_latitude_deg": "115",
    "site_longitude_deg": "null",
    "radius_km": "'nan'::double",
    "against": "null",
    "named": "' '",
    "evidence": "'walls'",
    "f107_range_sfu": "[250, 150]",
    "thresholds_mm_km": "[20, 100]",
    "for_shell_km": "350000",
    "night_share": "10",
    "margin": "-0.1",
    "min_depth_tecu": "null",
    "min_observed_fraction": "80",
}
NEEDED = ("over_mm_km", "site_latitude_deg", "site_longitude_deg", "radius_km")


@pytest.fixture(scope="module")
def db(cluster_warehouse):
    with ionograd.connect(cluster_warehouse) as db:
        yield db


@pytest.fixture(scope="module")
def macros(db):
    listed = "select function_name, parameters from duckdb_functions() where not internal"
    return dict(db.sql(f"{listed} and schema_name = 'main' order by len(parameters)").fetchall())


def test_every_argument_of_every_macro_has_a_meaning_and_a_check(macros):
    names = {name for parameters in macros.values() for name in parameters}
    assert names == RULES.keys()
    assert all(rule["meaning"] and rule.keys() & {"valid", "idle"} for rule in RULES.values())
    assert {name for name, rule in RULES.items() if "valid" in rule} == WRONG.keys()


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_value_is_refused_even_if_no_row_is_asked_for(db, macros, name):
    macro = next(macro for macro, parameters in macros.items() if name in parameters)
    given = {each: "10" for each in NEEDED if each in macros[macro]} | {name: WRONG[name]}
    call = ", ".join(f"{each} := {value}" for each, value in given.items())
    with pytest.raises(duckdb.Error, match=f"{name} can't be"):
        db.execute(f"from {macro}({call}) where false").fetchall()


def test_one_value_stands_for_a_list_in_either_case(db):
    def steps(arguments):
        return db.execute(f"select sum(steps) from ccdf({arguments})").fetchall()[0][0]

    listed = steps(
        "['SIM2'], ['G'], seasons := ['march_equinox'], hours := [21], pool := ['system']"
    )
    assert listed > 0
    assert steps("'sim2', 'g', seasons := 'March_Equinox', hours := 21, pool := 'system'") == listed


def test_a_bound_is_named_in_either_case(db):
    assert db.sql("select distinct bound from store.bound_segments('CONUS')").fetchall() == [
        ("conus",)
    ]


def test_arguments_may_come_from_the_rest_of_the_query(db):
    query = "select count(*) from (values (100), ({})) as given (k), tail_probability(k, 'SIM2')"
    assert db.execute(query.format(200)).fetchall() == [(2,)]
    with pytest.raises(duckdb.Error, match="multiples of 10"):
        db.execute(query.format(205)).fetchall()


@pytest.mark.parametrize(
    ("query", "warning"),
    [
        ("from ccdf(['sim2', 'SMIA'])", "In stations, nothing is selected by SMIA."),
        ("from overbound(systems := ['GPS'])", "by GPS. Write G (GPS)"),
        ("from ccdf(hours := range(22, 25))", "by 24. Hours"),
        ("from ccdf(last_day := '2013-03-14', first_day := '2013-03-15')", "after last_day"),
        ("select 1; from ccdf(last_day := '2012-01-01')", "before the first day"),
        ("select sum(steps) from gradient_ccdf where season = 'all'", "gradient_counts"),
        ("select max(vtec_tecu) from vtec", "well_levelled"),
        ("select avg((state = 'disturbed')::int) from nights", "not observed"),
        ("from events order by peak_slant_mm_km desc", "has a sign"),
        ("from ccdf('sim2', 'g', '2013-03-15', '2013-03-15', hours := [23, 0])", None),
        ("from events where station in ('SIM2', 'sima')", "No station sima is loaded"),
        ("select count(*) from time_step_gradients where kp between 5 and 9", "Kp and F10.7"),
        (
            "from events as e, stations as s where e.station = s.station and s.station = 'SIM2'",
            None,
        ),
        ("from stations as each, ccdf([each.station])", None),
        ("select sum(steps) from gradient_ccdf where season = 'all' and local_hour is null", None),
        ("select max(vtec_tecu) from vtec where above_mask and well_levelled", None),
        ("select avg(disturbed::int) from nights", None),
        ("select peak_slant_mm_km from events order by abs(peak_slant_mm_km)", None),
        ("set variable n = 1; show tables; pivot events on method; from range(3)", None),
    ],
)
def test_a_query_that_may_mislead_gets_a_warning(db, query, warning):
    assert [warning in each for each in warnings_for(db, query)] == [True] * bool(warning)


def test_sql_and_the_console_warn_and_still_answer(cluster_warehouse):
    query = "select distinct station from ccdf(stations := ['SIM2', 'SMIA'])"
    done = command_here("sql", query, "--format", "csv", "-w", cluster_warehouse)
    assert (done.stdout.split(), "SMIA" in done.stderr) == (["station", "SIM2"], True)
    answer = run_select(cluster_warehouse, query)
    assert (answer.rows, "SMIA" in answer.warnings[0]) == ([["SIM2"]], True)


@pytest.mark.parametrize("by_connect", [True, False])
def test_a_second_warehouse_never_answers_from_the_first(
    cluster_warehouse, empty_warehouse, by_connect
):
    first = cluster_warehouse / "warehouse.duckdb"
    db = ionograd.connect(cluster_warehouse) if by_connect else duckdb.connect(first, True)
    with db:
        db.execute(f"attach '{empty_warehouse}/warehouse.duckdb' as old (read_only)")
        with pytest.raises(duckdb.Error, match="use old"):
            db.execute("from old.tail_probability(200)").fetchall()
        with pytest.raises(duckdb.Error, match="set variable root"):
            db.execute("from old.reviews").fetchall()
        events = "select count(*), count(review) from events"
        assert db.execute(events).fetchall() == rows(cluster_warehouse, events)
        db.execute(f"use old; set variable root = '{empty_warehouse}'")
        assert db.execute("from tail_probability(200)").fetchall() == []
        assert db.execute("from reviews").fetchall() == []
