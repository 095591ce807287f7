"""Reads RINEX 2, 3 and 4 observations, a piece of text at a time.

Epochs that have as many lines as they announce are read together, by column. Python looks only
at the others: events, damage, and the last one of the file.
"""

import re
from collections.abc import Generator, Iterator, Sequence
from itertools import pairwise

import numpy as np

from .. import limits
from ..containers.streams import GET_AGAIN, Chunks, until_cut_off
from ..limits import LimitError
from ..records import InputError, ObservationBlock, Remarks
from .blocks import Blocks
from .epochs import MOVING, POWER_FAILURE, SLIP_RECORDS, Epochs, find_epochs
from .fields import Ints, Lines
from .header import FIRST_LABEL, LAST_LABEL, Header, split_label
from .rows import EPOCH_PARTS
from .satellite_records import Layout
from .signals import SYSTEMS

_EPOCH_LINE = re.compile(rb"(> \d{4}| [ \d]\d)( [ \d]\d){5}[.,]\d{7}  [01]")
_PIECE_BYTES = 2 * limits.MIB  # large enough to keep numpy busy, small enough for the cache
_FIRST_LABEL = re.compile(FIRST_LABEL.encode())
_VERSION = re.compile(rb" {5}(\d)[.,\d ]{3} {11}O")
_LAST_LINE = re.compile(LAST_LABEL.encode() + rb" *\n", re.IGNORECASE)
_NUMBERS_ONLY = re.compile(rb"[ \d.,*+-]*")


def read_blocks(
    text: Chunks, names: Sequence[str], systems: str, remarks: Remarks
) -> Iterator[ObservationBlock]:
    """`text` comes in whole lines, and `names` are the member's and those around it."""
    header, header_lines, rest = read_header(text, remarks)
    body = _Body(Layout(header, systems), Blocks(names, systems, remarks), systems, header_lines)
    of_stream = Remarks()
    chunks, size = [rest], 0
    for chunk in until_cut_off(text, of_stream):
        chunks.append(chunk)
        size += len(chunk)
        if size >= _PIECE_BYTES and chunk.endswith(b"\n"):
            chunks, size = [(yield from body.read(b"".join(chunks), final=False))], 0
    yield from body.finish(b"".join(chunks), " ".join(of_stream.damage) or None)
    remarks.damage[:0] = filter(None, (body.damage(), body.cut_off))
    if remarks.damage and not body.blocks.rows and (body.has_wanted_systems or not body.epochs()):
        raise InputError(f"No epoch is whole. {remarks.damage[0]}")
    body.blocks.conclude(body.epochs() > 0)


def read_header(text: Chunks, remarks: Remarks) -> tuple[Header, int, bytes]:
    """The header, its number of lines, and what follows it in the last chunk taken."""
    records: list[tuple[str, str]] = []
    for chunk in text:
        for line in re.finditer(rb"[^\n]+\n?|\n", chunk):
            content, label = split_label(line[0])
            if label == LAST_LABEL:
                return Header().updated(records), len(records) + 1, chunk[line.end() :]
            if not label and _EPOCH_LINE.match(line[0]):
                remarks.notes.append(f"The header lacks its {LAST_LABEL} line.")
                return Header().updated(records), len(records), chunk[line.start() :]
            records.append((content[:80], label))
            if len(records) > limits.HEADER_LINES:
                raise LimitError(f"Its header has more than {limits.HEADER_LINES:,} lines")
    raise InputError(f"It is cut off inside its header. {GET_AGAIN}")


class _Body:
    """What is known of a file's records so far."""

    def __init__(self, layout: Layout, blocks: Blocks, systems: str, lines_before: int) -> None:
        self.layout = layout
        self.blocks = blocks
        self.has_wanted_systems = False
        self.cut_off: str | None = None
        self._systems = systems
        self._lines_before = lines_before
        self._header_lines = lines_before
        self._useful_lines = 0
        self._header_changes = 0
        self._damaged_places = 0
        self._first_damaged_line = 0
        self._times_waiting: Ints = np.empty(0, np.int64)
        self._times_sent: Ints = np.empty(0, np.int64)
        self._last_record: tuple[str, int, int] | None = None

    def read(self, text: bytes, final: bool) -> Generator[ObservationBlock, None, bytes]:
        """Returns the text that must wait for more: the last epoch may go on."""
        if self.blocks.is_full() and not final:
            yield from self._flush()
        text = _with_headers_on_new_lines(text)
        while True:
            end = _end_of_other_version(text, self.layout.is_rinex2)
            lines = Lines(text[:end])
            used, header = self._read_under_one_header(lines, final or end is not None)
            text = text[lines.starts[used] :]
            self._lines_before += used
            self._check_limits()
            if header is None:
                break
            yield from self._flush()
            self._change_header(header)
        if len(text) > limits.EPOCH_BYTES:
            raise LimitError(f"It runs on for {limits.EPOCH_BYTES // 2**20} MiB without an epoch")
        return text

    def finish(self, text: bytes, cut_off: str | None) -> Iterator[ObservationBlock]:
        """Reads the last epoch, which may be cut short, or only lack its last newline."""
        self.cut_off = cut_off
        end = text.rfind(b"\n") + 1
        rest = yield from self.read(text[:end], final=False)
        last_line = text[end:]
        ending, in_doubt = self._ending(rest, last_line)
        self._last_record = None
        yield from self.read(ending, final=True)
        if in_doubt:
            self._drop_last_epoch_if_short()
        yield from self._flush()

    def _drop_last_epoch_if_short(self) -> None:
        if self._last_record:
            system, number, time_ns = self._last_record
            if self.blocks.ends_short(system, number):
                self.blocks.drop_epoch(time_ns)
                self._mark_cut_off()

    def _ending(self, rest: bytes, last_line: bytes) -> tuple[bytes, bool]:
        """The last lines made whole, and whether the last record may have lost its end."""
        if last_line.strip():
            is_epoch_line = len(find_epochs(Lines(last_line + b"\n"), self.layout.header.version))
            if is_epoch_line or split_label(last_line)[1] or self.layout.ends_whole(last_line):
                rest += last_line + b"\n"
            else:
                self._mark_cut_off()
        lines = Lines(rest)
        last = find_epochs(lines, self.layout.header.version)[-1:]
        lacking = int((last.line + self.layout.epoch_lines(last.count)).sum()) - len(lines)
        # Editors strip blank lines from the end, and in RINEX 2 those may belong to a record.
        if 0 < lacking < self.layout.record_lines and not self.cut_off:
            return rest + b"\n" * lacking, True
        return rest, bool(last_line) and lacking == 0 and not self.cut_off

    def _mark_cut_off(self) -> None:
        self.cut_off = self.cut_off or f"It is cut off inside an epoch. {GET_AGAIN}"

    def _read_under_one_header(self, lines: Lines, final: bool) -> tuple[int, Header | None]:
        """How many lines were used, and the new header if one stopped the reading."""
        epochs = find_epochs(lines, self.layout.header.version)
        bounds = np.append(epochs.line, len(lines))
        if not final:
            ready = len(epochs) - _parts_of_last(epochs)
            bounds = epochs.line[: ready + 1] if len(epochs) else np.zeros(1, np.int64)
            epochs = epochs[:ready]
        if header := self._stray_lines(lines, 0, bounds[0], excused=0):
            return int(bounds[0]), header
        needed = self.layout.epoch_lines(epochs.count)
        whole = (epochs.flag <= POWER_FAILURE) & (np.diff(bounds) == needed)
        stop = len(epochs)
        for index in np.flatnonzero(~whole):
            whole[index], header = self._irregular(
                lines, epochs[index : index + 1], int(needed[index]), int(bounds[index + 1])
            )
            if header:
                stop = index + 1
                break
        self._read_epochs(lines, epochs[:stop][whole[:stop]])
        return int(bounds[stop]), header

    def _irregular(
        self, lines: Lines, epoch: Epochs, needed: int, stop: int
    ) -> tuple[bool, Header | None]:
        """Whether its records can be used, and the new header if lines after it bring one."""
        first, flag = int(epoch.line[0]), epoch.flag[0]
        if flag == SLIP_RECORDS:
            return False, self._stray_lines(lines, min(first + needed, stop), stop, excused=0)
        if flag > POWER_FAILURE:
            if flag == MOVING:
                self.blocks.note("An event says that the antenna moves; it is taken as fixed.")
            return False, self._stray_lines(lines, first + 1, stop, excused=int(epoch.count[0]))
        if first + needed > stop and stop == len(lines):
            self._mark_cut_off()
            return False, None
        if first + needed < stop and self._ends_cleanly(lines, epoch, first + needed, stop):
            return True, self._stray_lines(lines, first + needed, stop, excused=0)
        self._mark_damage(first)
        return False, self._stray_lines(lines, first + 1, stop, excused=stop)

    def _ends_cleanly(self, lines: Lines, epoch: Epochs, end: int, stop: int) -> bool:
        """If records run on past the epoch's end, there is no telling which are its own."""
        following = next(filter(bytes.strip, lines.between(end, stop)), b"")
        if self.layout.is_record(following):
            return False
        records = lines.between(end - int(epoch.count[0]) * self.layout.record_lines, end)
        check = _NUMBERS_ONLY.fullmatch if self.layout.is_rinex2 else self.layout.is_record
        return all(map(check, records))

    def _stray_lines(self, lines: Lines, first: int, stop: int, excused: int) -> Header | None:
        """Header lines take effect. Other text is damage, beyond the first `excused` lines."""
        records = []
        damaged = in_header = False
        for at, line in enumerate(lines.between(first, stop)):
            if not line.strip(b" \t\x1a"):
                continue
            content, label = split_label(line)
            if label:
                records.append((content, label))
                in_header = label == FIRST_LABEL or (in_header and label != LAST_LABEL)
            elif at >= excused and not damaged and not (in_header and _is_text(line)):
                damaged = True
                self._mark_damage(first + at)
        if records and (header := self.layout.header.updated(records)) != self.layout.header:
            return header
        return None

    def _read_epochs(self, lines: Lines, epochs: Epochs) -> None:
        epochs = self._without_repeats(epochs)
        located = self.layout.locate(lines, epochs)
        self._note_systems(
            {chr(letter) for letter in np.flatnonzero(np.bincount(located.system[located.named]))}
        )
        found = list(self.layout.read(lines, epochs, located))
        bad = ~located.named
        for _, own, _, unreadable in found:
            bad[own] |= unreadable
        if bad.any():
            self._mark_damage(int(located.line[bad][0]), len(np.unique(located.epoch[bad])))
            if self.layout.is_rinex2:  # its records don't name their satellites
                bad = np.isin(located.epoch, located.epoch[bad])
        for system, own, records, _ in found:
            self.blocks.add(system, records[~bad[own]] if bad.any() else records)
            if self.layout.has_undeclared_values(lines, system, located.line[own]):
                self.blocks.note("Records hold more values than the header has types for.")
        if len(bad):
            time_ns = int(epochs.time_ns[located.epoch[-1]])
            self._last_record = chr(located.system[-1]), int(located.number[-1]), time_ns

    def _note_systems(self, seen: set[str]) -> None:
        self.has_wanted_systems |= not seen.isdisjoint(self._systems)
        for system in sorted(seen - set(SYSTEMS)):
            self.blocks.note(f"Satellites of the unknown system {system} are left out.")
        for system in sorted(seen & set(self._systems)):
            if not self.layout.header.types.get(system):
                self.blocks.note_damage(
                    f"The header lists no observation types for system {system}, so its records "
                    "are left out. Add the list to the header."
                )

    def _without_repeats(self, epochs: Epochs) -> Epochs:
        """Drops what an earlier block had. Within a block, repeats merge satellite by satellite."""
        sent = _among(epochs.time_ns, self._times_sent)
        times, first, parts = np.unique(epochs.time_ns, return_index=True, return_counts=True)
        new = ~sent[first] & ~_among(times, self._times_waiting)
        if new.sum() < len(epochs):
            self.blocks.note(
                "Some epochs are repeated. A satellite's records are joined; "
                "where they disagree, the first is used."
            )
        lines = self.layout.epoch_lines(epochs.count[first]) * np.minimum(parts, EPOCH_PARTS)
        self._useful_lines += int(lines[new].sum())
        self._times_waiting = _merged(self._times_waiting, times[new])
        return epochs[~sent]

    def _flush(self) -> Iterator[ObservationBlock]:
        self._times_sent = _merged(self._times_sent, self._times_waiting)
        self._times_waiting = self._times_waiting[:0]
        return self.blocks.flush(self.layout.header, self.layout.slots)

    def _change_header(self, header: Header) -> None:
        if header.marker.upper() != self.layout.header.marker.upper():
            self._times_sent = self._times_sent[:0]  # another site may have the same times
        self._header_changes += 1
        self.layout = Layout(header, self._systems)

    def _check_limits(self) -> None:
        idle_lines = self._lines_before - self._header_lines - self._useful_lines
        if idle_lines > limits.IDLE_LINES + self._useful_lines:
            raise LimitError(
                f"More than {limits.IDLE_LINES:,} of its lines add no whole, new epoch"
            )
        if self.epochs() > limits.EPOCHS:
            raise LimitError(f"It has more than {limits.EPOCHS:,} epochs")
        if self._header_changes > limits.HEADER_CHANGES:
            raise LimitError(f"Its header changes more than {limits.HEADER_CHANGES:,} times")

    def _mark_damage(self, line: int, places: int = 1) -> None:
        number = self._lines_before + line + 1
        self._first_damaged_line = min(self._first_damaged_line or number, number)
        self._damaged_places += places

    def damage(self) -> str | None:
        if not self._damaged_places:
            return None
        others = self._damaged_places - 1
        where = f"line {self._first_damaged_line}" + (f" and {others:,} more" if others else "")
        return (
            f"Records are left out that are unreadable or don't fit their epoch line and the "
            f"header's types ({where}). Get the file again, or mend it there."
        )

    def epochs(self) -> int:
        return len(self._times_sent) + len(self._times_waiting)


def _is_text(line: bytes) -> bool:
    """Whether a line of a joined file's header has words where a label belongs."""
    return line[60:].lower() != line[60:].upper()


def _joined_headers(text: bytes) -> Iterator[re.Match[bytes]]:
    """The first line of each file that is joined on."""
    for label in _FIRST_LABEL.finditer(text):
        if found := _VERSION.match(text, max(label.start() - 60, 0), label.start()):
            yield found


def _with_headers_on_new_lines(text: bytes) -> bytes:
    """The file before may have lacked its last newline."""
    starts = [found.start() for found in _joined_headers(text)]
    cuts = [at for at in starts if text[max(at - 8, 0) : at].rpartition(b"\n")[2].strip()]
    return b"\n".join(text[first:end] for first, end in pairwise([0, *cuts, len(text)]))


def _end_of_other_version(text: bytes, is_rinex2: bool) -> int | None:
    """Where the header ends of a joined file whose epoch lines have the other shape."""
    for found in _joined_headers(text):
        if (found[1] < b"3") != is_rinex2:
            last_line = _LAST_LINE.search(text, found.end())
            return last_line.end() if last_line else None
    return None


def _parts_of_last(epochs: Epochs) -> int:
    """How many epochs at the end share one time, and so must stay in one block."""
    same = epochs.time_ns[-EPOCH_PARTS:] == epochs.time_ns[-1:]
    return int(np.cumprod(same[::-1]).sum())


def _among(values: Ints, ordered: Ints) -> np.ndarray:
    return np.searchsorted(ordered, values, "right") > np.searchsorted(ordered, values)


def _merged(first: Ints, second: Ints) -> Ints:
    return np.sort(np.concatenate((first, second)), kind="stable")
