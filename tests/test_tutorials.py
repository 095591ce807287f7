"""Each tutorial's commands run, print the lines that it quotes, and write its files."""

import re
import shlex

import pytest

from tests.support.outside import outside
from tests.support.reference_pages import DOCS
from tests.support.using import command

pytestmark = pytest.mark.slow


def follow(tutorial, folder):
    page = (DOCS / "start" / tutorial).read_text(encoding="utf-8")
    printed = ""
    for script in re.findall(r"```sh\n(.*?)```", page, re.S):
        for line in script.replace("\\\n", "").splitlines():
            program, *arguments = shlex.split(line)
            assert program == "ionograd"
            printed += command(*arguments, cwd=folder).stdout
    quoted = "".join(re.findall(r"```text\n(.*?)```", page, re.S)).splitlines()
    assert quoted and [line for line in quoted if line not in printed] == []
    written = re.findall(r" -o (\S+)", page)
    assert written and all((folder / name).stat().st_size for name in written)


def test_a_night_over_belem(tmp_path):
    (tmp_path / "test-data").symlink_to(outside("data/belem-2024-rinex3").parents[1])
    follow("first-night.md", tmp_path)


@pytest.mark.lengthy
def test_an_airport_s_answer(tmp_path):
    follow("airport.md", tmp_path)
    assert "CAT I availability" in (tmp_path / "airport.html").read_text(encoding="utf-8")
