import ast
import re
from pathlib import Path
from xml.etree import ElementTree

import polars as pl

from ionograd.dashboards.figures.exhibits import html_table

ODD = 'Our "x"><em>RAW</em>'


def test_a_columns_name_its_values_and_its_links_stay_text():
    table = ElementTree.fromstring(html_table(pl.DataFrame({ODD: [ODD]}), 1, {ODD: str}))
    assert {each.tag for each in table.iter()} == {"table", "thead", "tbody", "tr", "th", "td", "a"}
    (cell,) = table.iter("td")
    assert table.findtext(".//th") == cell.get("class") == cell[0].get("href") == ODD
    assert cell[0].text == ODD


def test_only_templates_put_values_into_html():
    folder = Path(__file__).parents[2] / "dashboards"
    by_hand = [
        (path.name, node.lineno)
        for path in folder.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.JoinedStr) and re.search(r"</(?!tspan)\w+>", ast.unparse(node))
    ]
    assert by_hand == []
    assert not [p for p in folder.rglob("*.html") if re.search(rb"\| *safe\b", p.read_bytes())]
