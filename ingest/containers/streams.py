"""Bytes that arrive in chunks, so that no file has to fit in memory."""

import codecs
import re
from collections.abc import Generator, Iterator
from contextlib import suppress

from .. import limits
from ..limits import LimitError
from ..records import InputError, Remarks

Chunks = Generator[bytes, None, None]
CHUNK_BYTES = limits.MIB
GET_AGAIN = "Download or copy the file again."
_DECIMAL_COMMA = re.compile(rb",(?<=[\d -],)(?=\d)")
_PADDING_BYTES = 10_240  # one record of a tape
HOLE = bytes(256)  # no data has so many zeros in a row, but a broken download or copy has


class CutOffError(InputError):
    """The bytes stop early, but those that came are sound."""


class Stream:
    """Chunks with look-ahead. A fault is raised only once the bytes before it have been read."""

    def __init__(self, chunks: Chunks) -> None:
        self._chunks = chunks
        self._ahead = b""
        self._offset = 0
        self.fault: InputError | None = None

    def _pull(self) -> bytes:
        if self.fault is None:
            try:
                return next(filter(None, self._chunks), b"")
            except InputError as fault:
                self.fault = fault
        return b""

    def peek(self, size: int) -> bytes:
        chunks, lacking = [], size - len(self._ahead) + self._offset
        while lacking > 0 and (chunk := self._pull()):
            chunks.append(chunk)
            lacking -= len(chunk)
        if chunks:
            self._ahead, self._offset = b"".join([self._ahead[self._offset :], *chunks]), 0
        return self._ahead[self._offset : self._offset + size]

    def read_some(self, size: int = CHUNK_BYTES) -> bytes:
        """Up to `size` bytes, and none only at the end."""
        if self._offset == len(self._ahead):
            self._ahead, self._offset = self._pull(), 0
        if not self._ahead and self.fault:
            raise self.fault
        chunk = self._ahead[self._offset : self._offset + size]
        self._offset += len(chunk)
        return chunk

    def step_back(self, size: int) -> None:
        """Return the end of the last `read_some` to the stream."""
        self._offset -= size

    def take(self, size: int) -> Chunks:
        while size > 0:
            chunk = self.read_some(min(size, CHUNK_BYTES))
            if not chunk:
                raise CutOffError(f"The archive is cut off. {GET_AGAIN}")
            size -= len(chunk)
            yield chunk

    def read(self, size: int) -> bytes:
        return b"".join(self.take(size))

    def __iter__(self) -> Iterator[bytes]:
        return iter(self.read_some, b"")

    def close(self) -> None:
        self._chunks.close()


def drain(chunks: Stream | Chunks) -> None:
    for _ in chunks:
        pass


def capped(stream: Stream, limit_bytes: int) -> Chunks:
    size = 0
    for chunk in stream:
        size += len(chunk)
        if size > limit_bytes:
            raise LimitError(f"It unpacks to more than {limit_bytes // limits.MIB:,} MiB")
        yield chunk


def until_cut_off(chunks: Chunks, remarks: Remarks) -> Chunks:
    try:
        yield from chunks
    except CutOffError as fault:
        remarks.damage.append(str(fault))


def from_utf16(stream: Stream) -> Chunks:
    for text in codecs.iterdecode(stream, "utf-16", errors="replace"):
        yield text.encode()


def whole_lines(stream: Stream) -> Chunks:
    """Chunks that end in LF, whatever ended the lines. Only the last may lack it.

    The unfinished line of a stream that is cut off is left out. A hole cuts it off too.
    """
    head = stream.peek(limits.LINE_BYTES)
    if head.startswith(codecs.BOM_UTF8):
        stream.read(len(codecs.BOM_UTF8))
    carriage_return = b"" if b"\n" in head else b"\n"
    rest = b""
    for chunk in stream:
        text = rest + chunk.replace(b"\r", carriage_return)
        hole = text.find(HOLE) if b"\0" in text else -1
        sound = text if hole < 0 else text[:hole]
        _check_line_lengths(sound)
        end = sound.rfind(b"\n") + 1
        rest = text[end:]
        yield text[:end]
        if hole >= 0:
            _require_padding(rest, stream)
            return
    yield rest.rstrip(b"\x1a\0")  # DOS ends a file with the first, tape pads it with the second


def _require_padding(rest: bytes, stream: Stream) -> None:
    """A few zeros after the last whole line are a tape's padding. Others stand for lost text."""
    rest += stream.peek(_PADDING_BYTES)
    with suppress(LimitError):  # read on, since a checksum around the text may refuse all of it
        drain(capped(stream, limits.WHOLE_FILE_BYTES))
    if len(rest) >= _PADDING_BYTES or rest.strip(b"\x1a\0"):
        raise CutOffError(
            f"It is cut off by a run of zero bytes, as a broken download leaves. {GET_AGAIN}"
        )


def _check_line_lengths(text: bytes) -> None:
    start = 0
    while len(text) - start > limits.LINE_BYTES:
        start = text.rfind(b"\n", start, start + limits.LINE_BYTES + 1) + 1
        if not start:
            raise LimitError(f"It has a line of more than {limits.LINE_BYTES:,} bytes")


def with_decimal_points(text: bytes) -> bytes:
    """For formats in fixed columns, which a program may have written in its user's locale."""
    return _DECIMAL_COMMA.sub(b".", text) if b"," in text else text
