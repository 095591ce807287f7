import ast
import json

import altair as alt
import pytest

from tests.support.reference_pages import DOCS
from tests.support.using import rows


@pytest.mark.slow
def test_the_notebook_draws_the_studys_figures_and_one_more(cluster_warehouse, monkeypatch):
    """As Jupyter runs it: cell after cell, each showing its last expression."""
    monkeypatch.setenv("IONOGRAD_WAREHOUSE", str(cluster_warehouse))
    cells = json.loads((DOCS.parent / "examples" / "study.ipynb").read_bytes())["cells"]
    names, shown = {}, []
    with alt.renderers.enable("default"), alt.data_transformers.enable("default"):
        for cell in (cell for cell in cells if cell["cell_type"] == "code"):
            *statements, last = ast.parse("".join(cell["source"])).body
            exec(ast.unparse(statements), names)
            shown.append(eval(ast.unparse(last), names)._repr_mimebundle_() if shown else None)
    pictures = [bundle["image/svg+xml"] for bundle in shown[1:]]
    assert len(pictures) == 4
    assert all("Simulated data" in picture for picture in pictures)
    assert all("SIM2" in picture for picture in pictures[:3])
    steps = rows(cluster_warehouse, "select count(*) from time_step_gradients")
    assert [(names["shares"]["steps"].sum(),)] == steps
