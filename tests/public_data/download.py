"""`make data`: downloads the files of registry.csv. See docs/development.md."""

import csv
import gzip
import hashlib
import shutil
import sys
import tempfile
import zlib
from pathlib import Path
from urllib.parse import quote

import pooch

from tests.support.outside import DOWNLOADS

HERE = Path(__file__).parent
# For a file kept in Git LFS the first address gives a pointer, and the second the file.
HOSTS = ("https://raw.githubusercontent.com", "https://media.githubusercontent.com/media")
LFS_POINTER = b"version https://git-lfs"
PATIENCE_S = 60


def registry():
    with (HERE / "registry.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def download(entries, folder, hosts):
    """Brings in what is absent or damaged, and returns why each of the rest could not be had."""
    failures = {}
    for entry in entries:
        target = folder / entry["file"]
        if not _is_sound(entry, target):
            try:
                _keep(entry, _retrieve(entry, hosts), target)
            except OSError as error:
                failures[entry["file"]] = str(error)
    return failures


def _packed_here(entry):
    """Tests name a few files .gz that are published plain. Their hash is of the plain text."""
    return entry["file"].endswith(".gz") and not entry["path"].endswith(".gz")


def _is_sound(entry, target):
    try:
        content = target.read_bytes()
        content = gzip.decompress(content) if _packed_here(entry) else content
    except (OSError, EOFError, zlib.error):
        return False
    return entry["sha256"] in ("", hashlib.sha256(content).hexdigest())


def _retrieve(entry, hosts):
    reasons = []
    for host in hosts:
        url = f"{host}/{entry['repository']}/{entry['commit']}/{quote(entry['path'])}"
        downloader = pooch.HTTPDownloader(timeout=PATIENCE_S)
        try:
            with tempfile.TemporaryDirectory() as scratch:
                path = pooch.retrieve(
                    url, entry["sha256"] or None, "file", scratch, None, downloader
                )
                content = Path(path).read_bytes()
            if not content.startswith(LFS_POINTER):
                return content
            reasons.append(f"{url}: only a Git LFS pointer")
        except (OSError, ValueError) as error:  # pooch raises ValueError for a wrong hash
            reasons.append(f"{url}: {error}")
    raise OSError("\n  ".join(reasons))


def _keep(entry, content, target):
    target.parent.mkdir(parents=True, exist_ok=True)
    unfinished = target.with_name(f".{target.name}.part")
    unfinished.write_bytes(gzip.compress(content, mtime=0) if _packed_here(entry) else content)
    unfinished.replace(target)


def main(folder=DOWNLOADS, hosts=HOSTS):
    pooch.get_logger().setLevel("WARNING")
    entries = registry()
    print(f"Downloading the public test data into {folder}", flush=True)
    failures = download(entries, folder, hosts)
    (folder / "data").mkdir(parents=True, exist_ok=True)
    shutil.copyfile(HERE / "CREDITS.md", folder / "data" / "CREDITS.md")
    for file, reason in failures.items():
        print(f"{file}:\n  {reason}", file=sys.stderr)
    print(f"{len(entries) - len(failures)} of {len(entries)} files are there.")
    if failures:
        print("Run `make data` again to ask for the others.")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
