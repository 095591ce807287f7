"""What a report's file holds for a later verification: its record, and its printed passages."""

import hashlib
import json
import re
import unicodedata
from dataclasses import dataclass, field
from decimal import Decimal
from html.parser import HTMLParser
from typing import Any

import polars as pl

from ..figures.exhibits import Figure
from ..markup import fragment

_RECORD = "ionograd-record"
_UNPRINTED = {"svg", "details", "style", "title"}
_BLOCKS = {"p", "li", "tr", "dd", "h1", "h2", "h3", "figcaption"}
# Not the parts of a date, a time or a name.
_NUMBER = re.compile(
    r"(?<![\w:.-])−?\d+(?:,\d{3})*(?:\.\d+)?(?:e[+-]\d+|×10⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)?(?!\w|[:-]\d)"
)
# Another processor may round a stored value the other way, and so move a few of many samples over
# a threshold.
_ROUNDING_SHARE = Decimal("0.001")


def drawn_data(figure: Figure) -> str:
    """A picture can't be compared within rounding, so a few figures of its rows stand for it."""
    frame = figure.result.frame
    means = frame.select(pl.selectors.float().abs().mean()).rows()
    sizes = "".join(f", {mean:.1e}" for row in means for mean in row if mean is not None)
    return f"{figure.title}. Rows drawn, and their mean sizes: {len(frame)}{sizes}"


@dataclass
class Printed(HTMLParser):
    """`passages` has each section's paragraphs, captions and rows, under the section's id."""

    passages: dict[str, list[str]] = field(default_factory=dict)
    record: str | None = None
    _section: str = ""
    _words: list[str] = field(default_factory=list)
    _unprinted: int = 0

    @classmethod
    def of(cls, html: str) -> "Printed":
        printed = cls()
        HTMLParser.__init__(printed)
        printed.feed(html)
        return printed

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = dict(attrs)
        self._unprinted += tag in _UNPRINTED
        if tag == "meta" and given.get("name") == _RECORD:
            self.record = given.get("content")
        elif tag == "h2":
            self._section = (given.get("id") or "").removeprefix("section-")
        elif drawn := given.get("data-drawn"):
            self.passages.setdefault(self._section, []).append(drawn)

    def handle_endtag(self, tag: str) -> None:
        self._unprinted -= tag in _UNPRINTED
        if tag in _BLOCKS:
            passage = " ".join("".join(self._words).split()).removesuffix(" |")
            self.passages.setdefault(self._section, []).append(passage)
            self._words.clear()
        elif tag in ("td", "th", "dt"):
            self._words.append(" | ")

    def handle_data(self, data: str) -> None:
        if not self._unprinted:
            self._words.append(data)

    @property
    def digest(self) -> str:
        return hashlib.sha256(json.dumps(self.passages).encode()).hexdigest()


def with_record(html: str, record: dict[str, Any]) -> str:
    content = json.dumps(record | {"printed": Printed.of(html).digest}, default=str)
    return html.replace("</head>", fragment("head_end", key=_RECORD, content=content), 1)


def without_numbers(passage: str) -> str:
    return _NUMBER.sub("#", passage)


def differ_by_rounding(then: str, now: str) -> bool:
    """Whether the words are the same, and each number within its last digit or a thousandth."""
    if without_numbers(then) != without_numbers(now):
        return False
    for one, other in zip(_numbers(then), _numbers(now), strict=True):
        last_digit = Decimal(1).scaleb(max(int(each.as_tuple().exponent) for each in (one, other)))
        if abs(one - other) > max(last_digit, _ROUNDING_SHARE * abs(one)):
            return False
    return True


def _numbers(passage: str) -> list[Decimal]:
    texts = (unicodedata.normalize("NFKC", text) for text in _NUMBER.findall(passage))
    return [Decimal(t.replace("×10", "e").replace("−", "-").replace(",", "")) for t in texts]
