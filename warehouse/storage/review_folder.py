"""The folder of reviews. A search by pattern finds nothing in a folder that it can't read."""

import os
from pathlib import Path

from ..errors import WarehouseError

REVIEWS = "user/reviews"


def review_files(root: Path) -> list[Path]:
    folder = root / REVIEWS
    try:
        names = os.listdir(folder)  # noqa: PTH208
    except OSError as error:
        remedy = "Check that it is a folder, and that you may read it."
        if isinstance(error, FileNotFoundError):
            remedy = (
                "Put it back or mount its disk, or run `ionograd review --import` on an export. If "
                "there never were any reviews, make an empty folder there."
            )
        raise WarehouseError(
            f"The reviews in {folder} can't be read ({error.strerror}). {remedy}"
        ) from None
    return [folder / name for name in sorted(names) if name.endswith(".json")]


def folder_fault(root: Path) -> str | None:
    """Why the reviews can't be listed, with the remedy."""
    try:
        review_files(root)
    except WarehouseError as error:
        return str(error)
    return None
