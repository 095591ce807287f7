"""Query results as CSV that a spreadsheet opens safely."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TextIO

_FORMULA_STARTS = ("=", "+", "-", "@")


def _inert(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe. Numbers stay numbers."""
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS):
        return f"'{value}"
    return str(value).lower() if isinstance(value, bool) else value


def write_csv(names: Sequence[str], rows: Iterable[Sequence[Any]], file: TextIO) -> None:
    # Before Python 3.13 the writer quotes only the line breaks that are in its own terminator.
    writer = csv.writer(_EndingInLineFeed(file), lineterminator="\r\n")
    writer.writerow(map(_inert, names))
    writer.writerows(map(_inert, row) for row in rows)


@dataclass(frozen=True)
class _EndingInLineFeed:
    file: TextIO

    def write(self, row: str) -> None:
        self.file.write(row.removesuffix("\r\n") + "\n")
