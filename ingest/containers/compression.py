"""gzip, bzip2, xz and Unix compress, unpacked a chunk at a time."""

import bz2
import lzma
import os
import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from types import SimpleNamespace
from typing import Any

import ncompress
from isal import isal_zlib

from .. import limits
from ..limits import LimitError
from ..records import InputError
from .streams import CHUNK_BYTES, GET_AGAIN, HOLE, Chunks, CutOffError, Stream

_PACKED_BYTES = 65_536
_OWN_ZEROS = 4  # a whole file ends in no more: the high bytes of its length, or of its last code
_FAULTS: Any = isal_zlib.error, zlib.error, lzma.LZMAError, OSError
_Unpacker = Callable[[Stream], Chunks]


def find_unpacker(head: bytes) -> _Unpacker | None:
    if head.startswith(b"\x1f\x9d"):
        return _uncompress
    for magic, name, new_decoder in (
        (b"\x1f\x8b", "gzip", partial(isal_zlib.decompressobj, wbits=31)),
        (b"BZh", "bzip2", bz2.BZ2Decompressor),
        (b"\xfd7zXZ\0", "xz", partial(lzma.LZMADecompressor, memlimit=128 * limits.MIB)),
    ):
        if head.startswith(magic):
            return partial(_decode_parts, magic=magic, name=name, new_decoder=new_decoder)
    return None


def decode(stream: Stream, decoder: Any, name: str) -> Chunks:
    """One compressed part, leaving the stream just after it."""
    source, chunk = _BeforeZeros(stream), b""
    while not decoder.eof:
        if len(chunk) == CHUNK_BYTES:  # the decoder may hold more
            packed = getattr(decoder, "unconsumed_tail", b"")
        elif not (packed := source.read(_PACKED_BYTES)):
            yield _ending(decoder, source, name)
            return
        try:
            chunk = decoder.decompress(packed, CHUNK_BYTES)
        except _FAULTS as error:
            raise corrupt(name) from error
        yield chunk
    source.step_back(len(decoder.unused_data))


class _BeforeZeros:
    """A stream's bytes, less the zeros at its very end.

    A broken download has zeros in place of what never came, and they decode to plausible text.
    """

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self._returnable = 0
        self.zeros = 0  # held back
        self.has_hole = False  # a long run of zeros was passed on, because data followed it

    def read(self, size: int) -> bytes:
        while packed := self._stream.read_some(size):
            if not (kept := packed.rstrip(b"\0")):
                self.zeros += len(packed)
                continue
            self._returnable = 0 if self.zeros else len(kept)
            self._stream.step_back(len(packed) - self._returnable)
            if self.zeros:
                kept = bytes(min(self.zeros, size))
                self.zeros -= len(kept)
            self.has_hole |= HOLE in kept
            return kept
        return b""

    def step_back(self, size: int) -> None:
        self._stream.step_back(min(size, self._returnable))


def _ending(decoder: Any, source: _BeforeZeros, name: str) -> bytes:
    """What the zeros at the end decode to. They count only if they complete the part."""
    zeros, chunks = bytes(min(source.zeros, _PACKED_BYTES)), []
    for packed, may_end_checksum in (zeros[:_OWN_ZEROS], True), (zeros[_OWN_ZEROS:], False):
        try:
            chunks.append(decoder.decompress(packed, CHUNK_BYTES))
        except _FAULTS as error:
            if may_end_checksum:
                raise corrupt(name) from error
        if decoder.eof:
            return b"".join(chunks)
    raise corrupt(name) if source.has_hole else _cut_off(name)


def _cut_off(name: str) -> CutOffError:
    return CutOffError(f"The {name} data is cut off. {GET_AGAIN}")


def corrupt(name: str) -> InputError:
    """A decoder notices a changed byte long after it, so nothing before can be trusted."""
    return InputError(f"The {name} data is corrupt, and there is no telling where. {GET_AGAIN}")


def _decode_parts(
    stream: Stream, magic: bytes, name: str, new_decoder: Callable[[], Any]
) -> Chunks:
    for _ in range(limits.COMPRESSED_PARTS):
        yield from decode(stream, new_decoder(), name)
        if stream.peek(len(magic)) != magic:
            if any(chunk.strip(b"\0\r\n \x1a") for chunk in stream):
                raise CutOffError(f"Unreadable bytes follow the {name} data. {GET_AGAIN}")
            return
    raise LimitError(f"It has more than {limits.COMPRESSED_PARTS:,} {name} parts")


def _uncompress(stream: Stream) -> Chunks:
    """ncompress pushes its output, so it runs in a thread and a pipe holds it back."""
    read_end, write_end = os.pipe()
    faults: list[InputError] = []
    packed = _BeforeZeros(stream)

    def read(size: int) -> bytes:
        with suppress(InputError):  # the stream keeps its fault, which is raised below
            if chunk := packed.read(size):
                return chunk
        zeros, packed.zeros = packed.zeros, 0
        if zeros <= _OWN_ZEROS:
            return bytes(zeros)
        faults.append(_cut_off("compress (.Z)"))
        return b""

    def run() -> None:
        with suppress(OSError), os.fdopen(write_end, "wb") as pipe:
            try:
                source: Any = SimpleNamespace(read=read)
                ncompress.decompress(source, pipe)
            except (ValueError, RuntimeError):
                faults.append(corrupt("compress (.Z)"))

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        with os.fdopen(read_end, "rb") as pipe:
            yield from iter(partial(pipe.read, CHUNK_BYTES), b"")
    finally:
        thread.join()
    if packed.has_hole:  # the format has no checksum that would tell
        faults.insert(0, corrupt("compress (.Z)"))
    if fault := stream.fault or next(iter(faults), None):
        raise fault
