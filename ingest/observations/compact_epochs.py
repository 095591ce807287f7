"""Follows the epoch lines of Compact RINEX on its way to the decoder.

The decoder takes a lost line for data and notices an epoch too late, so an epoch is passed on
only once the next has begun where it should. Records of unwanted systems are left out here,
which spares the decoder their share of its work.
"""

import re
import sys
from collections.abc import Iterator
from functools import partial
from itertools import chain, compress, islice

from .. import limits
from ..containers.streams import GET_AGAIN, CutOffError, Stream
from ..limits import LimitError
from ..records import InputError
from .signals import SYSTEMS

_CHANGED = re.compile(rb"[^ ]+")
_EPOCH = {
    b"1": re.compile(rb" [ \d.]{27}(\d)([ \d]{3})"),
    b"3": re.compile(rb">[ \d.]{30}(\d)([ \d]{3}) {0,6}"),
}
_PICOSECONDS = re.compile(rb"^([^ ]*) [ \d&]{1,5}$")  # five columns, of which the changed are given
_HEAD_WIDTH = 35  # up to the count, which an event may leave blank
_MOST_EVENT_LINES = 999


def damaged(where: str) -> CutOffError:
    return CutOffError(
        f"The Hatanaka data is damaged{where}, and nothing after that can be decoded. {GET_AGAIN}"
    )


def cut_off() -> CutOffError:
    return CutOffError(f"The Hatanaka data is cut off. {GET_AGAIN}")


class CompactEpochs:
    """Iterates as tidy Compact RINEX: the header, and then an epoch at a time."""

    def __init__(self, text: Stream, systems: str) -> None:
        self.open_ended = False  # the text lacks its last newline
        self._lines = chain.from_iterable(
            map(self._split, iter(partial(text.read_some, sys.maxsize), b""))
        )
        self._line_number = 0
        self._blank_lines = 0
        self._unwanted = {ord(system) for system in SYSTEMS if system not in systems}
        self._version = b""
        self._has_picoseconds = False
        self._epoch_line = bytearray()
        self._satellites = b""
        self._kept = [True]  # the clock's line, then each satellite's
        self._kept_satellites = b""
        self._width = 0

    def _split(self, text: bytes) -> Iterator[bytes]:
        lines = text.split(b"\n")
        self.open_ended = bool(lines[-1])
        return map(bytes.rstrip, lines if self.open_ended else lines[:-1])

    def _take(self, count: int) -> list[bytes]:
        lines = list(islice(self._lines, count))
        self._line_number += len(lines)
        return lines

    def __iter__(self) -> Iterator[bytes]:
        header = self._header()
        self._version = header[0].lstrip()[:1]
        if self._version not in _EPOCH:
            raise InputError("Its Hatanaka version is not 1 or 3. Convert it to plain RINEX.")
        # Version 3.1 only adds picoseconds to the clock's line. The decoder knows 3.0.
        self._has_picoseconds = header[0].split()[0] == b"3.1"
        if self._has_picoseconds:
            header[0] = header[0].replace(b"3.1", b"3.0", 1)
        yield _joined(header)
        held: list[bytes] | None = []
        try:
            while line := self._take(1):
                following = self._following(line[0])
                if following is None:
                    line_number = self._line_number
                    if not self._take(1):
                        raise cut_off()
                    held = None
                    raise damaged(f" by line {line_number}")
                if following:
                    yield _joined(held)
                    held = following
        except CutOffError:
            yield _joined(held or [])
            raise
        self.open_ended &= self._kept[-1]
        yield _joined(held)

    def _header(self) -> list[bytes]:
        header: list[bytes] = []
        for _ in range(limits.HEADER_LINES):
            if not (line := self._take(1)):
                raise cut_off()
            header += map(_upper_labels, filter(None, line))
            if line[0].upper().endswith(b"END OF HEADER"):
                return header
        raise LimitError(f"Its header has more than {limits.HEADER_LINES:,} lines")

    def _following(self, line: bytes) -> list[bytes] | None:
        """The lines of the epoch that `line` opens, or None if it opens none."""
        if line[-20:].upper() == b"CRINEX VERS   / TYPE":
            if line.lstrip()[:1] != self._version:
                raise CutOffError(
                    "A file of another Hatanaka version is joined on, and is left out. "
                    "Load the files one by one."
                )
            self._has_picoseconds = line.split()[0] == b"3.1"
            return self._joined_file()
        if (line.startswith(b"&") and self._version == b"3") or not (line or self._epoch_line):
            return self._pass_over(1)  # an escape line, or a blank before the first epoch
        found = _EPOCH[self._version].match(self._apply(line).ljust(_HEAD_WIDTH))
        if not found:
            return None
        count, is_event = int(found[2].replace(b" ", b"") or 0), found[1] > b"1"
        if not (is_event or found[2].strip()):
            return None
        lines = self._take(count if is_event else count + 1)
        if not line and not any(lines):
            return self._pass_over(len(lines) + 1)
        if self._has_picoseconds and not is_event and lines:
            lines[0] = _PICOSECONDS.sub(rb"\1", lines[0])
        if not is_event and lines and b" " in lines[0]:  # where the clock's one number belongs
            return None
        if len(lines) < count + (not is_event):
            raise cut_off()
        if is_event:
            self._epoch_line.clear()
            return [line, *map(_upper_labels, lines)]
        self._choose(bytes(self._epoch_line[found.end() :][: 3 * count]).ljust(3 * count))
        lines = list(compress(lines, self._kept))
        if b"".join(lines).translate(None, b"0123456789 &-"):  # the decoder would guess a number
            raise damaged(f" by line {self._line_number}")
        return [self._rewritten(line, found), *lines]

    def _apply(self, line: bytes) -> bytes:
        """An epoch line gives only what changed: a blank keeps a column and & blanks it."""
        if line.startswith((b">", b"&")):
            self._epoch_line.clear()
        self._epoch_line += b" " * (len(line) - len(self._epoch_line))
        for change in _CHANGED.finditer(line):
            self._epoch_line[change.start() : change.end()] = change[0].replace(b"&", b" ")
        return bytes(self._epoch_line)

    def _choose(self, satellites: bytes) -> None:
        if satellites != self._satellites:
            names = [satellites[at : at + 3] for at in range(0, len(satellites), 3)]
            wanted = [name[0] not in self._unwanted for name in names]
            self._satellites, self._kept = satellites, [True, *wanted]
            self._kept_satellites = b"".join(compress(names, wanted))

    def _rewritten(self, line: bytes, found: re.Match[bytes]) -> bytes:
        """The epoch line for the satellites kept, as a change to every column but the first."""
        gap = b"" if self._version == b"1" else b" " * 6
        kept = self._kept_satellites
        text = b"%s%3d%s%s" % (found.string[1 : found.end(1)], len(kept) // 3, gap, kept)
        width, self._width = self._width, len(text)
        if line.startswith((b">", b"&")):
            return line[:1] + text
        return b" " + text.ljust(width).replace(b" ", b"&")

    def _pass_over(self, count: int) -> list[bytes]:
        self._blank_lines += count
        if self._blank_lines > limits.IDLE_LINES:
            raise LimitError(f"More than {limits.IDLE_LINES:,} of its lines are blank")
        return []

    def _joined_file(self) -> list[bytes]:
        """The header of a file joined on with `cat`, as an event that brings header lines."""
        header = [line for line in self._header()[1:] if not line.endswith(b"# OF OBS")]
        header = header[:_MOST_EVENT_LINES]
        self._epoch_line.clear()
        opening = b"&".ljust(28) if self._version == b"1" else b">".ljust(31)
        return [opening + b"4%3d" % len(header), *header]


def _upper_labels(line: bytes) -> bytes:
    """The decoder knows a header line's label, and the system of its types, only in capitals."""
    label = line[60:].upper()
    return line.upper() if label.endswith((b"TYPE", b"TYPES")) else line[:60] + label


def _joined(lines: list[bytes]) -> bytes:
    return b"\n".join([*lines, b""])
