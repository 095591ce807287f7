"""Fixed columns of many lines at once, straight from the bytes."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ..containers.streams import with_decimal_points

Bytes = NDArray[np.uint8]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Floats = NDArray[np.float64]

BLANK, ZERO = ord(" "), ord("0")
FIELD_WIDTH = 16  # F14.3, then the loss-of-lock and strength digits
_VALUE_WIDTH, _POINT = 14, 10
_VALUE_BITS = 2**_VALUE_WIDTH - 1
_KEEP_FIRST = np.tril(np.full((FIELD_WIDTH + 1, FIELD_WIDTH), 0xFF, np.uint8), -1)


class Lines:
    """Text that ends in a newline. Columns beyond the end of a line read as blanks.

    `text` is as it was written, and the columns have points for its decimal commas.
    """

    def __init__(self, text: bytes) -> None:
        self.text = text + b" " * FIELD_WIDTH
        self._bytes = np.frombuffer(with_decimal_points(self.text), np.uint8)
        self.ends = np.flatnonzero(self._bytes == ord("\n"))
        self.starts = np.concatenate(([0], self.ends + 1))  # with one for the end of the text

    def __len__(self) -> int:
        return len(self.ends)

    def between(self, first: int, stop: int) -> list[bytes]:
        return self.text[self.starts[first] : self.starts[stop]].split(b"\n")[:-1]

    def column(self, lines: Ints | slice, column: Ints | int) -> Bytes:
        ends = self.ends[lines]
        found = self._bytes[np.minimum(self.starts[:-1][lines] + column, ends)]
        found[found == ord("\n")] = BLANK
        return found

    def columns(self, lines: Ints, width: int) -> Bytes:
        """The first `width` columns, one row per line."""
        return self.column(lines[:, None], np.arange(width))

    def padded(self, lines: Ints, width: int) -> Bytes:
        """As `columns`, and faster for a few long lines."""
        spans = map(slice, self.starts[lines].tolist(), self.ends[lines].tolist())
        rows = np.array(list(map(self.text.__getitem__, spans)), f"S{width}").view(np.uint8)
        return np.maximum(rows, BLANK).reshape(-1, width)

    def fields(self, lines: Ints, column: Ints | int) -> Bytes:
        """One row of 16 bytes per field, with zero for a blank and for what a line lacks."""
        ends = self.ends[lines]
        starts = np.minimum(self.starts[lines] + column, ends).ravel()
        widths = np.minimum(np.broadcast_to(ends, lines.shape).ravel() - starts, FIELD_WIDTH)
        windows = np.ndarray(len(self.text) - FIELD_WIDTH, "V16", self._bytes, strides=(1,))
        chars = windows[starts].view(np.uint8).reshape(-1, FIELD_WIDTH)
        chars ^= BLANK
        chars &= _KEEP_FIRST.take(widths, axis=0)
        return chars


def integers(chars: Bytes) -> Ints:
    """The digits of each row as one number, blanks aside; -1 where anything else stands."""
    columns = np.ascontiguousarray(chars.T)
    is_digit = columns - ZERO < 10
    numbers = np.zeros(len(chars), np.int64)
    for digit, shift in zip((columns - ZERO) * is_digit, is_digit * np.uint8(9) + 1, strict=True):
        numbers *= shift
        numbers += digit
    numbers[~(is_digit | (columns == BLANK)).all(axis=0)] = -1
    return numbers


def _sign_places() -> NDArray[np.uint16]:
    """For each pattern of digits that F14.3 can have, the bit of the column for its sign."""
    places = np.zeros(2**_VALUE_WIDTH, np.uint16)
    for first in range(_POINT + 1):
        digits = (_VALUE_BITS >> first << first) ^ (1 << _POINT)
        places[digits] = 1 << (first - 1 if first else _VALUE_WIDTH)
    return places


_SIGN_PLACES = _sign_places()


def read_values(lines: Lines, rows: Ints, columns: Ints) -> tuple[Floats, Bytes, Bools]:
    """Values (0 where missing), loss-of-lock digits, and what is unreadable, shaped like `rows`.

    Each row of `rows` holds the lines of one observation type.
    """
    chars = lines.fields(rows, columns)
    digits = chars - np.uint8(ZERO ^ BLANK)
    is_digit = digits < 10
    digit_bits, filled_bits = _bits(is_digit), _bits(chars != 0)
    sign_bits = _bits(chars == ord("-") ^ BLANK)
    sign_place = _SIGN_PLACES.take(digit_bits)
    regular = (
        (sign_place != 0)
        & (chars[:, _POINT] == ord(".") ^ BLANK)
        & (filled_bits == digit_bits | (sign_bits & sign_place) | 1 << _POINT)
    )
    digits *= is_digit.view(np.uint8)
    lock_digits = digits[:, _VALUE_WIDTH].copy().reshape(rows.shape)
    values = _thousandths(digits) / 1000
    np.negative(values, out=values, where=sign_bits != 0)
    odd = (filled_bits != 0) & ~regular
    unreadable = odd.reshape(rows.shape)
    if odd.any():
        habitual = unreadable.sum(axis=1) > regular.reshape(rows.shape).sum(axis=1)
        values[odd], odd[odd] = _odd_values(chars[odd], np.repeat(habitual, rows.shape[1])[odd])
    return values.reshape(rows.shape), lock_digits, unreadable


def _bits(mask: Bools) -> NDArray[np.uint16]:
    """One bit for each column of the value."""
    return np.packbits(mask.ravel(), bitorder="little").view(np.dtype("<u2")) & np.uint16(
        _VALUE_BITS
    )


def _thousandths(digits: Bytes) -> Ints:
    words = digits.view("<u8")
    last = words[:, 1]  # two digits, the point, three decimals and the two flags
    words[:, 1] = (last & 0xFFFF) << 24 | (last & 0xFFFFFF000000) << 16
    words = joined_digits(words)
    return (words[:, 0] * 100_000 + words[:, 1]).view(np.int64)


def joined_digits(words: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Eight digits, one to a byte, as a number: joins neighbours, pairs, then fours, in place."""
    for bits, power, keep in ((8, 10, 0x00FF00FF00FF00FF), (16, 100, 0x0000FFFF0000FFFF)):
        words *= (power << bits) + 1
        words >>= bits
        words &= keep
    words *= (10_000 << 32) + 1
    words >>= 32
    return words


def _odd_values(chars: Bytes, habitual: Bools) -> tuple[Floats, Bools]:
    """Numbers that are not F14.3 count where the writer always has them so.

    A lone one means that a byte was lost or gained, and then its digits can't be trusted.
    """
    printable = np.clip(chars[:, :_VALUE_WIDTH] ^ BLANK, BLANK - 1, 127).astype(np.uint8)
    texts = pl.Series(printable.view(f"S{_VALUE_WIDTH}").ravel()).cast(pl.String)
    numbers = texts.str.extract(r"^ *([-+]?\d*\.\d*|0)$").cast(pl.Float64, strict=False)
    values = numbers.fill_null(0).to_numpy()
    no_value = texts.str.contains(r"^ *(\*+|(?i:-?nan)|-?0*\.?0+|0\.) *$").to_numpy()
    sound = numbers.is_not_null().to_numpy() & habitual
    return np.where(sound, values, 0), ~(sound | no_value)
