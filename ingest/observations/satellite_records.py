"""Where the satellites' records stand after an epoch line, and what they hold."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..limits import LimitError
from .epochs import POWER_FAILURE, Epochs
from .fields import (
    BLANK,
    FIELD_WIDTH,
    ZERO,
    Bools,
    Bytes,
    Floats,
    Ints,
    Lines,
    integers,
    read_values,
)
from .header import Header
from .rows import Records
from .signals import SYSTEMS, slots

_SATELLITES_PER_LINE, _FIELDS_PER_LINE = 12, 5  # in RINEX 2
_RINEX2_RECORD = re.compile(rb"(?: {14}..)*[ \d-]{10}[.,]\d{3}")
_RINEX3_RECORD = re.compile(rb"[A-Z ][ \d]\d(?:$|[ \d-]{10}[ .,])")


@dataclass(frozen=True)
class Located:
    """One entry for each record."""

    epoch: Ints
    line: Ints
    system: Bytes
    number: NDArray[np.uint8]
    named: Bools  # False where no satellite's name stands


class Layout:
    """The shape of the records under one header."""

    def __init__(self, header: Header, systems: str) -> None:
        if any(len(types) > limits.TYPES for types in header.types.values()):
            raise LimitError(f"Its header lists more than {limits.TYPES} observation types")
        self.header = header
        self.is_rinex2 = header.version < 3
        self.first_column = 0 if self.is_rinex2 else 3
        types = len(header.types.get("G", ()))
        self.record_lines = max(-(-types // _FIELDS_PER_LINE), 1) if self.is_rinex2 else 1
        self.slots = {
            system: found
            for system in SYSTEMS
            if system in systems
            and (found := slots(system, header.types.get(system, ()), header.version))
        }

    def epoch_lines(self, count: Ints) -> Ints:
        """How many lines an epoch takes, its own included."""
        return self._opening_lines(count) + count * self.record_lines

    def _opening_lines(self, count: Ints) -> Ints:
        if self.is_rinex2:
            return np.maximum(-(-count // _SATELLITES_PER_LINE), 1)
        return np.ones_like(count)

    def is_record(self, line: bytes) -> bool:
        return (_RINEX2_RECORD if self.is_rinex2 else _RINEX3_RECORD).match(line) is not None

    def ends_whole(self, line: bytes) -> bool:
        """Whether this is a record's line that does not stop inside a value."""
        width = len(line.rstrip()) - self.first_column
        return self.is_record(line) and not 0 < width % FIELD_WIDTH < FIELD_WIDTH - 2

    def locate(self, lines: Lines, epochs: Epochs) -> Located:
        epoch = np.repeat(np.arange(len(epochs)), epochs.count)
        place = np.arange(len(epoch)) - (np.cumsum(epochs.count) - epochs.count)[epoch]
        line = (epochs.line + self._opening_lines(epochs.count))[epoch] + place * self.record_lines
        name_line, column = line, 0
        if self.is_rinex2:
            name_line = epochs.line[epoch] + place // _SATELLITES_PER_LINE
            column = 32 + 3 * (place % _SATELLITES_PER_LINE)
        system, tens, units = (lines.column(name_line, column + at) for at in range(3))
        system[system == BLANK] = ord(self.unlettered_system())
        number = integers(np.stack((tens, units)).T)
        named = (system - ord("A") < 26) & (units - ZERO < 10) & (number >= 0)
        return Located(epoch, line, system, number.astype(np.uint8), named)

    def unlettered_system(self) -> str:
        """GPS by the standard, but some writers of one-system files leave out their own letter."""
        return self.header.file_system if self.header.file_system in ("R", "E") else "G"

    def read(
        self, lines: Lines, epochs: Epochs, located: Located
    ) -> Iterator[tuple[str, Ints, Records, Bools]]:
        """For each wanted system: its places in `located`, its records, and the unreadable."""
        records_of = np.bincount(located.system, minlength=256)
        if (
            sum(records_of[ord(s)] * len(own) for s, own in self.slots.items())
            > limits.VALUES_AT_ONCE
        ):
            raise LimitError("Its header lists far more types than its records fill")
        for system, own_slots in self.slots.items():
            own = np.flatnonzero((located.system == ord(system)) & located.named)
            if not len(own):
                continue
            columns = np.array([column for column, _, _ in own_slots])
            values, lock_digits, unreadable = read_values(
                lines, *self._places(located.line[own], columns)
            )
            values = self.unscaled(system, values)
            epoch = located.epoch[own]
            failure = epochs.flag[epoch] == POWER_FAILURE
            records = Records(
                epochs.time_ns[epoch], located.number[own], failure, values, lock_digits
            )
            yield system, own, records, np.logical_or.reduce(unreadable)

    def unscaled(self, system: str, values: Floats) -> Floats:
        """Divides each slot's row by the header's scale factor, in place."""
        for row, (column, _, _) in enumerate(self.slots[system]):
            if (scale := self.header.scale(system, self.header.types[system][column])) != 1:
                values[row] /= scale
        return values

    def has_undeclared_values(self, lines: Lines, system: str, record_line: Ints) -> bool:
        types = len(self.header.types[system])
        if self.is_rinex2 and types % _FIELDS_PER_LINE == 0:
            return False
        line, column = self._places(record_line, np.array([types]))
        return bool((lines.column(line, column + 10) == ord(".")).any())

    def _places(self, record_line: Ints, columns: Ints) -> tuple[Ints, Ints]:
        down = np.zeros_like(columns)
        if self.is_rinex2:
            down, columns = np.divmod(columns, _FIELDS_PER_LINE)
        return record_line + down[:, None], (self.first_column + FIELD_WIDTH * columns)[:, None]
