"""Markers of finished jobs, which let a load that was stopped go on where it was."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ...storage.checksums import is_as_written
from ...storage.disk import replacing
from ...storage.layers import digest


def _path(root: Path, name: str) -> Path:
    return root / "work" / "receipts" / f"{name}.json"


def write_job_marker(root: Path, name: str, result: Any, files: Iterable[str]) -> None:
    """`result` is plain values, and `files` are what the job wrote, relative to the warehouse."""
    body = json.dumps({"result": result, "files": list(files)})
    with replacing(_path(root, name)) as scratch:
        scratch.write_text(f"{digest(body)}\n{body}", encoding="utf-8")


def read_job_marker(root: Path, name: str) -> Any:
    """The job's result, or None unless it finished, and the marker and its files are unchanged."""
    try:
        seal, _, body = _path(root, name).read_text("utf-8", "replace").partition("\n")
    except FileNotFoundError:
        return None
    if seal != digest(body):
        return None
    marker = json.loads(body)
    whole = all(is_as_written(root, path) for path in marker["files"])
    return marker["result"] if whole else None
