import csv
import io

from hypothesis import example, given
from hypothesis import strategies as st

from ionograd.warehouse.query.exports import write_csv


@given(st.lists(st.text('\r\n\t ",=@a'), min_size=2, max_size=2))
@example(["seen\r=1+1", "\r=1+1"])
def test_any_text_stays_one_cell_and_no_formula(row):
    file = io.StringIO(newline="")
    write_csv(["note", "reviewer"], [row], file)
    assert file.getvalue().startswith("note,reviewer\n")
    _, read = csv.reader(io.StringIO(file.getvalue(), newline=""))
    assert [cell.removeprefix("'") for cell in read] == row
    assert not any(cell.lstrip().startswith(("=", "@")) for cell in read)
