"""A report as its reader gets it, in words and cells. Its pictures, which are slow, stay blank."""

import re
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from markupsafe import Markup

from ionograd.dashboards.report import document


def plain(html):
    return " ".join(Markup(re.sub(r"</(p|td|th|dt|dd|li|h\d)>", " ", html)).striptags().split())


def number(text):
    return float(text.replace(",", "").replace("−", "-"))


@dataclass(frozen=True)
class Report:
    html: str

    @property
    def text(self):
        return plain(self.html)

    def section(self, name):
        return plain(re.search(f'<h2 id="section-{name}"[^>]*>(.*?)</section>', self.html, re.S)[1])

    def sentences(self, name):
        """What the section works out in words. The airport's advice is that of `assess`."""
        body = re.search(f'<h2 id="section-{name}"(.*?)</section>', self.html, re.S)
        kind = r'(?: class="answer conclusion")?' if name == "summary" else ' class="finding"'
        prose = re.sub("<nav>.*</nav>", "", body[1] if body else "", flags=re.S)
        return plain(" ".join(re.findall(f"<p{kind}>(.*?)</p>", prose, re.S)))

    def rows(self, name):
        """Each a dict of the cells' text by heading. A table that is not printed has none."""
        found = re.search(f'<div class="table[ a-z]*" id="{name}">(.*?)</table>', self.html, re.S)
        if not found:
            return []
        head, *body = (
            [plain(cell) for cell in re.findall("<t[hd] .*?</t[hd]>", row, re.S)]
            for row in re.findall("<tr>(.*?)</tr>", found[1], re.S)
        )
        return [dict(zip(head, row, strict=True)) for row in body]

    def numbers(self, name, heading):
        return [number(row[heading]) for row in self.rows(name) if row[heading] != "–"]

    def said(self, section, pattern):
        """The numbers at each # of a sentence, or None if the section does not say it."""
        found = re.search(pattern.replace("#", r"([\d,]+(?:\.\d+)?)"), self.section(section))
        return found and [number(each) for each in found.groups()]


def read_report(warehouse, **options):
    with TemporaryDirectory() as folder, patch.object(document, "svg", return_value=""):
        document.write_report(warehouse, Path(folder, "report.html"), **options)
        html = Path(folder, "report.html").read_text(encoding="utf-8")
    return Report(re.sub("<(details|style)>.*?</\\1>", "", html, flags=re.S))
