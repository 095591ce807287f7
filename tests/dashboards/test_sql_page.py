from urllib.parse import urlencode

from ionograd.warehouse.query.cookbook import cookbook
from tests.dashboards.tabs import Tab
from tests.support.using import dicts


def test_a_result_stands_only_under_its_own_query(cluster_warehouse):
    query = "select 6 * 7 as answer"
    tab = Tab(cluster_warehouse, "sql").click("Run", Query=query)
    copied = Tab(cluster_warehouse, "sql?" + urlencode(tab.parameters))
    assert (copied.value("Query"), copied.text()) == (query, tab.text())
    assert "answer 42" in tab.text()

    tab.parameters.clear()  # as Back does
    assert tab.run().value("Query") == next(iter(cookbook().values()))
    assert "answer 42" not in tab.text()
    assert not tab.app.get("download_button")


def test_numbers_keep_every_digit_and_text_stays_text(cluster_warehouse):
    query = f"select 2.8e-5, {2**70}, 1234567890.0123456789::decimal(30, 10), null, '<b>'"
    tab = Tab(cluster_warehouse, "sql").click("Run", Query=query)
    assert f"2.8e-05 {2**70} 1234567890.0123456789 null <b>" in tab.text()


def test_an_empty_box_is_called_empty(cluster_warehouse):
    assert "no query" in Tab(cluster_warehouse, "sql").click("Run", Query=" ").text()


def test_a_macro_lists_its_columns(cluster_warehouse):
    html = Tab(cluster_warehouse, "sql?table=threat_model()").html()
    (row,) = dicts(cluster_warehouse, "from threat_model(-15.9, -47.9, 100) limit 1")
    assert [column for column in row if f"<b>{column}</b>" not in html] == []


def test_a_list_is_written_as_in_sql(cluster_warehouse):
    query = "select [date '2024-01-10', null] as days, {'on': true, 'codes': ['A']} as parts"
    tab = Tab(cluster_warehouse, "sql").click("Run", Query=query)
    assert "[2024-01-10, null] {on: true, codes: [A]}" in tab.text()
