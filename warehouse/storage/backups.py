"""The spare: a copy of the catalog under `data/`, from which a lost or stale one is restored.

Its name holds the catalog's checksum, and the state that the catalog publishes. Every catalog lists
its earlier states, so one that does not know the spare's is out of date, or another warehouse's.
A spare is written as `.next` before its catalog is published, and becomes `.spare` afterwards.
"""

import re
import shutil
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from .checksums import checksum, storing
from .disk import flush

SPARES = "data/catalog"
# Marks the files under `data/` as those of a first load, which have no catalog yet.
UNPUBLISHED = f"{SPARES}/unpublished"
_NAME = re.compile(r"(\d+)-(\w+)-(\w{64})\.(?:spare|next)")


class Spare(NamedTuple):
    number: int
    state: str
    sha256: str
    path: Path

    @property
    def is_final(self) -> bool:
        return self.path.suffix == ".spare"

    def is_intact(self) -> bool:
        found = checksum(self.path)
        return found is not None and found.sha256 == self.sha256


def find_spares(root: Path) -> list[Spare]:
    """The latest first."""
    named = ((_NAME.fullmatch(path.name), path) for path in (root / SPARES).glob("*"))
    return sorted((Spare(int(n[1]), n[2], n[3], path) for n, path in named if n), reverse=True)


def last_published(spares: list[Spare]) -> Spare | None:
    return next((spare for spare in spares if spare.is_final), None)


def was_published(root: Path) -> bool:
    """Whether this folder has had a catalog. Release 0.1.0 kept no spare."""
    stored = ("observations/station=*/year=*/*.parquet", "products/??/*.parquet")
    holds_data = any(any((root / "data").glob(pattern)) for pattern in stored)
    is_first_load = (root / UNPUBLISHED).exists()
    return (holds_data and not is_first_load) or last_published(find_spares(root)) is not None


def write_spare(root: Path, catalog: Path, number: int, state: str) -> None:
    written = checksum(catalog)
    assert written
    path = f"{SPARES}/{number}-{state}-{written.sha256}.next"
    with storing(root, path) as scratch:
        shutil.copyfile(catalog, scratch)
        flush([scratch])


def settle_spares(root: Path, states: Collection[str]) -> None:
    """Keep the latest spare of the published catalog's states, and drop what it replaces."""
    spares = find_spares(root)
    own = next((spare for spare in spares if spare.state in states), None)
    if own and not own.is_final:
        own.path.replace(own.path.with_suffix(".spare"))
    for spare in spares:
        if spare != own and (spare.state in states or not spare.is_final):
            spare.path.unlink()
    if states:
        (root / UNPUBLISHED).unlink(missing_ok=True)
