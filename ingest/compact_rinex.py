"""Hatanaka's Compact RINEX, expanded by the crx2rnx program of the hatanaka package.

The package's own function holds the whole file in memory and gives nothing of a damaged one,
so the program runs here as a pipe.
"""

import os
import re
import subprocess
import tempfile
import threading
from contextlib import suppress
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import IO

from .records import InputError
from .streams import CHUNK_BYTES, GET_AGAIN, Chunks, CutOffError, Stream, whole_lines

_FIRST_LINE = re.compile(rb"(?:\xef\xbb\xbf)?\s*\d\.\d +COMPACT RINEX FORMAT")
_LEADING_BLANK_LINES = re.compile(rb"\A\s*\n")


def is_compact(head: bytes) -> bool:
    return _FIRST_LINE.match(head) is not None


def expand(stream: Stream) -> Chunks:
    """Plain RINEX. Like its source, it may end without a newline."""
    feeder = _Feeder(stream)
    with tempfile.TemporaryFile() as messages:
        with _start(messages) as process:
            assert process.stdout
            thread = threading.Thread(target=feeder.feed, args=(process.stdin,), daemon=True)
            thread.start()
            last = b""
            try:
                for chunk in iter(partial(process.stdout.read, CHUNK_BYTES), b""):
                    yield last
                    last = chunk
                process.wait()
            finally:
                process.kill()
                thread.join()
        messages.seek(0)
        complaint = messages.read(1000).decode("latin-1")
    fault = feeder.fault or _fault(process.returncode, complaint, feeder)
    yield last.removesuffix(b"\n") if feeder.open_ended and not fault else last
    if fault:
        raise fault


def _start(messages: IO[bytes]) -> subprocess.Popen[bytes]:
    package = find_spec("hatanaka")  # importing it takes as long as reading a day
    folder = Path(package.origin).parent if package and package.origin else Path()
    program = folder.absolute() / "bin" / ("crx2rnx.exe" if os.name == "nt" else "crx2rnx")
    try:
        return subprocess.Popen(
            [program, "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=messages
        )
    except OSError as error:
        raise InputError(
            f"The Hatanaka decoder can't start ({error.strerror}). Reinstall the hatanaka package."
        ) from error


class _Feeder:
    """Writes tidy lines to crx2rnx, which takes padding and outer blank lines for damage."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self.fault: InputError | None = None
        self.open_ended = False
        self.last_line_with_text = 0

    def feed(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:  # crx2rnx closes the pipe when it meets damage
            try:
                self._write(pipe)
            except InputError as fault:
                self.fault = fault

    def _write(self, pipe: IO[bytes]) -> None:
        lines = 0
        for text in filter(None, whole_lines(self._stream)):
            if not lines:
                text = _LEADING_BLANK_LINES.sub(b"", text)
            if not text.endswith(b"\n"):
                self.open_ended = True
                text += b"\n"
            if b" \n" in text:
                text = b"\n".join([line.rstrip(b" ") for line in text.split(b"\n")])
            lines += text.count(b"\n")
            if filled := len(text.rstrip(b"\n")):
                self.last_line_with_text = lines - (len(text) - filled) + 1
            pipe.write(text)


def _fault(status: int, complaint: str, feeder: _Feeder) -> InputError | None:
    if status == 0:
        return None
    if "truncated" in complaint:
        return CutOffError(f"The Hatanaka data is cut off. {GET_AGAIN}")
    line = re.search(r"line (\d+)", complaint)
    if line and int(line[1]) > feeder.last_line_with_text:
        return None
    where = f" at line {line[1]}" if line else ""
    return CutOffError(
        f"The Hatanaka data is damaged{where}, and nothing after that can be decoded. {GET_AGAIN}"
    )
