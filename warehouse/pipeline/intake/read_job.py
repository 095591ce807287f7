"""The job that reads one input file into stored pieces and products."""

import hashlib
import io
import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from ....ingest.members import read_members
from ....ingest.records import (
    OBSERVATIONS,
    SATELLITE,
    SIGNAL,
    InputError,
    Member,
    ObservationBlock,
    Product,
    Site,
)
from ...storage.checksums import storing
from ...storage.layers import OBSERVED, Unit, digest, part_path, product_path
from ...storage.parquet import encode, write_unit
from ...user.stations import StationRule, renamed
from ..running.job_markers import read_job_marker, write_job_marker

_PIECE_ROWS = 2_000_000  # bounds memory on 1 Hz files
_DAY_NS = 86_400 * 10**9
_EARLY_NS = 20_000_000  # an epoch this close before midnight is the next day's first
_GAP_NS = 300 * 10**9  # a longer gap lets another file fill in
_LONE_EPOCH_INTERVAL_S = 30.0
_SYSTEM_OF = np.array([name[0] for name in SATELLITE.categories])
_BAND_OF = np.array([int(name[0]) for name in SIGNAL.categories])
_VALUE_MODULUS = 1_000_003
ORBIT_TIMES = {"kepler": "toe", "glonass": "toe", "precise": "gps_time"}
_TIME_COLUMNS = {
    **{table: (column, column) for table, column in ORBIT_TIMES.items()},
    "code_biases": ("start_time", "end_time"),
    "tec_maps": ("utc_time", "utc_time"),
    "space_weather": ("day", "day"),
}


@dataclass(frozen=True)
class ReadTask:
    root: Path
    path: Path
    systems: str
    reader: str
    rules: tuple[StationRule, ...]
    recipe: str
    known_sha256: str | None  # of what is loaded from this path with this recipe

    def __str__(self) -> str:
        return str(self.path)


@dataclass
class Reading:
    """What came of one member, in plain values."""

    member: str
    kind: str
    outcome: str = "read"  # or partial, refused, foreign
    reason: str | None = None
    pieces: list[dict[str, Any]] = field(default_factory=list)
    products: list[dict[str, Any]] = field(default_factory=list)


def read_file(task: ReadTask) -> tuple[str | None, list[Reading] | None]:
    """The file's sha256 and its readings, which are None if it is the file already loaded."""
    try:
        with task.path.open("rb") as file:
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        reason = f"It can't be opened ({error.strerror}). Check the path and its permissions."
        return None, [Reading("", "unknown", "refused", reason)]
    if sha256 == task.known_sha256:
        return sha256, None
    name = digest(sha256, str(task.path), task.recipe, task.reader)
    if done := read_job_marker(task.root, name):
        return sha256, [Reading(**fields) for fields in done]
    members = read_members(task.path, systems=task.systems, reader=task.reader)
    readings = [store_member(task, member) for member in members]
    if all(reading.outcome != "refused" for reading in readings):
        files = [path for reading in readings for path in _files_of(reading)]
        write_job_marker(task.root, name, [asdict(reading) for reading in readings], files)
    return sha256, readings


def _files_of(reading: Reading) -> list[str]:
    return [product_path(product["product"]) for product in reading.products] + [
        part_path("observations", piece["station"], int(piece["day"][:4]), piece["piece"])
        for piece in reading.pieces
    ]


def store_member(task: ReadTask, member: Member) -> Reading:
    reading = Reading(member.name, member.kind)
    try:
        for item in _gathered(member.content):
            if isinstance(item, Product):
                reading.products.append(store_product(task.root, item))
            else:
                site = renamed(item.site, task.rules, task.path, member.name)
                reading.pieces += _store_pieces(task.root, site, item.rows)
    except InputError as error:
        outcome = "foreign" if member.foreign else "refused"
        return Reading(member.name, member.kind, outcome, _sentence(str(error)))
    remarks = [*member.remarks.damage, *member.remarks.notes]
    outcome = "partial" if member.remarks.damage else "read"
    return replace(reading, outcome=outcome, reason=" ".join(map(_sentence, remarks)) or None)


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:].removesuffix(".") + "."


def _gathered(
    content: Iterator[ObservationBlock | Product],
) -> Iterator[ObservationBlock | Product]:
    """Join the reader's blocks, so that an ordinary day is one piece however it was packed."""
    blocks: list[ObservationBlock] = []
    for item in content:
        if isinstance(item, Product):
            yield item
        elif item.rows.height:
            full = sum(block.rows.height for block in blocks) >= _PIECE_ROWS
            if blocks and (full or item.site != blocks[0].site):
                yield _joined(blocks)
                blocks = []
            blocks.append(item)
    if blocks:
        yield _joined(blocks)


def _joined(blocks: list[ObservationBlock]) -> ObservationBlock:
    if len(blocks) == 1:
        return blocks[0]
    key = ["satellite", "signal", "gps_time"]
    rows = pl.concat(block.rows for block in blocks).sort(key, maintain_order=True)
    repeated = pl.all_horizontal(pl.col(name) == pl.col(name).shift() for name in key)
    return ObservationBlock(blocks[0].site, rows.filter(~repeated.fill_null(False)))


def _store_pieces(root: Path, site: Site, rows: pl.DataFrame) -> list[dict[str, Any]]:
    times_ns = rows["gps_time"].to_physical()
    epochs_ns = times_ns.unique().sort().to_numpy()
    interval_s = _interval_s(epochs_ns)
    days, epochs = np.unique((epochs_ns + _EARLY_NS) // _DAY_NS, return_counts=True)
    pieces = []
    for number, epochs_of_day in zip(days.tolist(), epochs.tolist(), strict=True):
        day = date(1970, 1, 1) + timedelta(days=number)
        of_day = (
            rows if len(days) == 1 else rows.filter((times_ns + _EARLY_NS) // _DAY_NS == number)
        )
        encoded = encode(of_day, OBSERVATIONS)
        sha256 = content_sha256(encoded)
        piece = digest(asdict(site), interval_s, sha256)
        write_unit(root, OBSERVED, "observations", Unit(site.station, day, piece), piece, encoded)
        pieces.append(
            asdict(site)
            | {
                "piece": piece,
                "content_sha256": sha256,
                "day": day.isoformat(),
                "position_m": site.position_m and list(site.position_m),
                "glonass_channels": json.dumps(dict(site.glonass_channels), sort_keys=True),
                "interval_s": interval_s,
                "epochs": epochs_of_day,
                "spans": _spans(of_day, interval_s),
                "held": False,
                "value_sum": _value_sum(encoded),
            }
        )
    return pieces


def _interval_s(epochs_ns: np.ndarray) -> float:
    """The commonest spacing. Headers lie about it."""
    spacings_s = np.round(np.diff(epochs_ns) / 1e9, 2)
    values, counts = np.unique(spacings_s[spacings_s > 0], return_counts=True)
    return float(values[counts.argmax()]) if len(values) else _LONE_EPOCH_INTERVAL_S


def content_sha256(encoded: pl.DataFrame) -> str:
    sha256 = hashlib.sha256()
    for column in encoded.get_columns():
        values = column.to_physical().fill_null(strategy="zero").to_numpy()
        sha256.update(np.ascontiguousarray(values).data)
    return sha256.hexdigest()


def _value_sum(encoded: pl.DataFrame) -> int:
    """Knows the same codes and phases again, under any header, time tags or split into days."""
    values = pl.selectors.starts_with("code_m", "phase_cycles")
    return sum(encoded.select((values % _VALUE_MODULUS).sum()).row(0))


def product_name(table: str, simulated: bool, packed: bytes) -> str:
    return digest(table, simulated, hashlib.sha256(packed).hexdigest())


def _spans(rows: pl.DataFrame, interval_s: float) -> list[dict[str, Any]]:
    """The stretches that each system covers, reaching half an interval past their epochs."""
    satellites = rows["satellite"].to_physical().to_numpy()
    times_ns = rows["gps_time"].to_physical()
    signals = rows["signal"].to_physical()
    has_phase = rows["phase_cycles"].is_not_null()
    interval_ns = round(interval_s * 1e9)
    spans = []
    # Rows are sorted by satellite, so each system is one slice.
    bounds = np.searchsorted(satellites, np.unique(_SYSTEM_OF, return_index=True)[1])
    for first, last in zip(bounds, [*bounds[1:], len(satellites)], strict=True):
        if first == last:
            continue
        epochs_ns = times_ns[first:last].unique().sort().to_numpy()
        phases = signals[first:last].filter(has_phase[first:last]).unique().to_numpy()
        gaps = np.flatnonzero(np.diff(epochs_ns) > max(_GAP_NS, 2 * interval_ns)) + 1
        spans += [
            {
                "system": str(_SYSTEM_OF[satellites[first]]),
                "start_ns": int(run[0]) - interval_ns // 2,
                "end_ns": int(run[-1]) + interval_ns // 2,
                "dual": len(set(_BAND_OF[phases])) > 1,
            }
            for run in np.split(epochs_ns, gaps)
        ]
    return spans


def store_product(root: Path, product: Product) -> dict[str, Any]:
    packed = io.BytesIO()
    product.rows.write_parquet(packed)
    name = product_name(product.table, product.simulated, packed.getvalue())
    with storing(root, product_path(name)) as scratch:
        scratch.write_bytes(packed.getvalue())
    first, last = (
        pl.col(column).cast(pl.Datetime("us")) for column in _TIME_COLUMNS[product.table]
    )
    first_time, last_time = product.rows.select(
        first=first.min(),
        last=last.max(),
    ).row(0)
    return {
        "product": name,
        "contents": product.table,
        "first_time": first_time and first_time.isoformat(),
        "last_time": last_time and last_time.isoformat(),
        "simulated": product.simulated,
    }
