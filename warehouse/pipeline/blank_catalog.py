"""An empty catalog with today's views. The user's cache folder keeps it for new warehouses.

Defining the views takes longer than loading a day's file, and copying them takes no time.
"""

from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from shutil import copyfile
from tempfile import TemporaryDirectory

import duckdb
import platformdirs

from ..settings import Settings
from ..storage.checksums import checksum
from ..storage.constants import constant_macros
from ..storage.disk import replacing
from ..storage.layers import digest
from ..storage.migrations import create_manifest
from ..storage.project import Project
from .stored_models import renew_views, views_hash

# The code that makes a catalog. An edit to it must not be answered from the cache.
_MAKERS = ("storage/*.sql", "storage/*.py", "pipeline/*.py")


def _stem(project_hash: str) -> Path:
    code = sorted(path for pattern in _MAKERS for path in Path(__file__).parents[1].glob(pattern))
    name = digest(views_hash(project_hash), version("duckdb"), [checksum(path) for path in code])
    return platformdirs.user_cache_path("ionograd") / f"catalog-{name}"


def _sealed(stem: Path, catalog: Path) -> Path:
    """Its name holds its checksum, so that a damaged one is passed over."""
    return stem.with_name(f"{stem.name}-{digest(checksum(catalog))}.duckdb")


def find_blank_catalog(project_hash: str) -> Path | None:
    stem = _stem(project_hash)
    with suppress(OSError):
        for path in stem.parent.glob(f"{stem.name}-*.duckdb"):
            if path == _sealed(stem, path):
                return path
    return None


def keep_blank_catalog(project_hash: str, project: Project) -> None:
    """A cache that can't be written only costs time."""
    with suppress(OSError, duckdb.IOException), TemporaryDirectory(prefix="ionograd-") as folder:
        with duckdb.connect(made := Path(folder, "blank.duckdb")) as db:
            db.execute("begin")
            create_manifest(db)
            db.execute("; ".join(constant_macros(Settings()).values()))
            renew_views(db, project, is_new=True)
            db.execute("commit; checkpoint")
        with replacing(_sealed(_stem(project_hash), made)) as scratch:
            copyfile(made, scratch)
