"""The compiled models. dbt compiles them once, and the user's cache folder keeps the result."""

import hashlib
import json
import os
import subprocess
import sys
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

import platformdirs

from ..errors import WarehouseError
from ..storage.disk import replacing
from ..storage.layers import digest
from ..storage.project import Node, Project

PROJECT = Path(__file__).parents[2] / "models"

_SCRIPT = Path(__file__).with_name("dbt_compile.py")
_FOLDERS = ("staging", "intermediate", "marts", "docs", "macros", "seeds", "tests")
_QUIET_DBT = {
    "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
    "DO_NOT_TRACK": "1",
    "DBT_LOG_LEVEL": "none",
    "DBT_LOG_LEVEL_FILE": "none",
    "DBT_WRITE_JSON": "false",
    "DBT_POPULATE_CACHE": "false",
}


def project_hash() -> str:
    """Changes with anything that could change what dbt compiles."""
    files = [path for folder in _FOLDERS for path in (PROJECT / folder).rglob("[!.]*.*")]
    contents = {
        path.relative_to(PROJECT).as_posix(): _sha256(path.read_bytes())
        for path in (PROJECT / "dbt_project.yml", *files)
    }
    tools = version("dbt-core"), version("dbt-duckdb"), _sha256(_SCRIPT.read_bytes())
    return digest(contents, tools)


def compiled_project() -> Project:
    with closing(Compiler()) as compiler:
        return compiler.project()


class Compiler:
    """`start` lets dbt work while a load reads and solves, and `project` waits for it."""

    def __init__(self) -> None:
        self.hash = project_hash()
        self._cache = platformdirs.user_cache_path("ionograd") / f"models-{self.hash}.json"
        self._compiled: bytes | None = None
        self._project: Project | None = None
        self._dbt: _Dbt | None = None

    def start(self) -> None:
        self._compiled = self._compiled or self._cached()
        if self._compiled is None and self._dbt is None:
            self._dbt = _Dbt()

    @property
    def is_ready(self) -> bool:
        """Whether `project` would not have to wait."""
        return self._compiled is not None

    def project(self) -> Project:
        self.start()
        if self._compiled is None:
            assert self._dbt
            self._compiled = self._dbt.output()
            if project_hash() != self.hash:
                raise WarehouseError(
                    f"The models in {PROJECT} changed while the command ran. Run it again."
                )
            with suppress(OSError), replacing(self._cache) as scratch:
                scratch.write_bytes(self._seal(self._compiled) + b"\n" + self._compiled)
        self._project = self._project or Project([Node(**n) for n in json.loads(self._compiled)])
        return self._project

    def close(self) -> None:
        if self._dbt:
            self._dbt.close()

    def _cached(self) -> bytes | None:
        try:
            seal, _, compiled = self._cache.read_bytes().partition(b"\n")
        except OSError:
            return None
        return compiled if seal == self._seal(compiled) else None

    def _seal(self, compiled: bytes) -> bytes:
        """Tells a whole file of this project from a damaged one, or another project's."""
        return _sha256(self.hash.encode() + compiled).encode()


class _Dbt:
    """One run of dbt, in a scratch folder."""

    def __init__(self) -> None:
        self._scratch = TemporaryDirectory(prefix="ionograd-dbt-")
        folder = self._scratch.name
        self._output, self._log = Path(folder, "nodes.json"), Path(folder, "log")
        inherited = {k: v for k, v in os.environ.items() if "DBT_" not in k}
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-P", _SCRIPT, PROJECT, self._output],
                cwd=folder,
                env=inherited | _QUIET_DBT | {"DBT_TARGET_PATH": folder, "DBT_LOG_PATH": folder},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def output(self) -> bytes:
        if self._process.wait():
            said = "\n".join(self._log.read_text(errors="replace").strip().splitlines()[-6:])
            raise WarehouseError(
                f"dbt could not compile the models in {PROJECT}, so the warehouse is as it was:\n"
                f"{said or 'It stopped, perhaps for lack of memory.'}\n"
                "Put that right and run the command again: finished jobs are not repeated."
            )
        return self._output.read_bytes()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._scratch.cleanup()


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
