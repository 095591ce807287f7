"""Orbits, biases, maps and space weather: tell the format from the bytes, and read it."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ..limits import LimitError
from ..records import PRODUCT_SCHEMAS, SIMULATED_COMMENT, InputError, Kind, Product, Remarks
from .bias_sinex import read_bias_sinex
from .dcb_text import read_code_dcb
from .ionex import read_ionex
from .navigation import read_navigation
from .sp3 import read_sp3
from .space_weather import is_space_weather, read_space_weather
from .text import DOWNLOAD_AGAIN, Tables, decode

HEAD_BYTES = 8192
MOST_LINES = 2_000_000  # a merged day of navigation has about 120,000


class _Format(NamedTuple):
    kind: Kind
    opening: re.Pattern[str]
    read: Callable[[str, Remarks], Tables]


_FORMATS = (
    _Format(
        "navigation",
        # The type should be N, but some writers name the system in its place.
        re.compile(
            r"\s*[0-9.]+ +(?:[NGHEJL]\b|[^OM ].{0,39}NAV|NAV"
            r"|(?:[CIRS]: *)?(?:BEIDOU|BDS|COMPASS|IRNSS|GPS|GLONASS|GALILEO|QZSS|SBAS))"
            r".*RINEX VERSION"
        ),
        read_navigation,
    ),
    _Format("sp3", re.compile(r"\s*#[A-Z ][PV ][0-9]{4} [ 0-9][0-9] "), read_sp3),
    _Format("biases", re.compile(r"\s*%=BIA"), read_bias_sinex),
    _Format("biases", re.compile(r"\s*[0-9.]+ +I.*IONEX VERSION"), read_ionex),
    _Format(
        "biases",
        re.compile(
            r"\s*(?:\S.*\n\s*){0,3}(?:DIFFERENTIAL \(.{2,9}\) CODE BIASES|PRN\b.* VALUE \(NS\))"
        ),
        read_code_dcb,
    ),
)


def product_kind(head: bytes) -> Kind | None:
    """What the first 8 KiB of an unpacked file show it to be; None for anything but a product."""
    if found := _format_of(head):
        return found.kind
    return "space_weather" if is_space_weather(head[:HEAD_BYTES]) else None


def read_products(data: bytes, remarks: Remarks) -> list[Product]:
    """Every table that has rows. A file that holds nothing but damage is refused."""
    found = Remarks()
    tables = _read_tables(data, found)
    simulated = SIMULATED_COMMENT.encode() in data
    products = []
    for table, rows in tables.items():
        schema = PRODUCT_SCHEMAS[table]
        if rows.height:
            rows = rows.select(schema.names()).cast(schema).unique(maintain_order=True)
            products.append(Product(table, rows, simulated))
    if found.damage and not products:
        raise InputError(f"it has no usable record: {'; '.join(found.damage)}. {DOWNLOAD_AGAIN}")
    if not products and not found.notes:
        found.notes.append("it has a header and no records")
    remarks.damage += found.damage
    remarks.notes += found.notes
    return products


def _format_of(data: bytes) -> _Format | None:
    head = decode(data[:HEAD_BYTES])
    return next((each for each in _FORMATS if each.opening.match(head)), None)


def _read_tables(data: bytes, remarks: Remarks) -> Tables:
    if found := _format_of(data):
        text = decode(data)
        if text.count("\n") > MOST_LINES:
            raise LimitError(f"It has more than {MOST_LINES:,} lines")
        return found.read(text, remarks)
    if is_space_weather(data[:HEAD_BYTES]):
        return read_space_weather(data, remarks)
    raise InputError(
        "it does not start like RINEX navigation, SP3, Bias-SINEX, DCB, IONEX or CelesTrak's "
        "space weather CSV. Check that it is the file that you meant."
    )
