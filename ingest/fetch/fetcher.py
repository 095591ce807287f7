"""Meets a fetch's needs: from what is there, or else from the first archive that has them."""

import os
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import BinaryIO, Literal, NamedTuple, Self
from urllib.parse import quote, urlsplit

from .checks import check_download
from .listings import listing_url, long_names
from .plan import SPACE_WEATHER_LIFE, Has, Need, Target, is_met, replaced
from .polite_http import DownloadError, MissingError, OutageError, PoliteClient, TurnedAwayError
from .templates import WILDCARD

CONNECTIONS = 2
_CONTENT_ATTEMPTS = 2

Status = Literal["fetched", "present", "missing", "failed"]


class Failure(NamedTuple):
    url: str
    cause: str
    is_outage: bool
    turned_away: bool


@dataclass(frozen=True)
class Outcome:
    need: Need
    status: Status
    paths: tuple[Path, ...] = ()  # the files that meet it, less those that are loaded
    failures: tuple[Failure, ...] = ()  # a later alternative may still have met the need
    gaps: int = 0  # files of a group, such as hours of a day, that the archive lacks

    @property
    def has_data(self) -> bool:
        return bool(self.paths) or self.status == "present"

    @property
    def turned_away(self) -> bool:
        """Whether CelesTrak gave an answer other than 200."""
        asked = any(target.is_celestraks for group in self.need.alternatives for target in group)
        return (asked and self.status == "missing") or any(f.turned_away for f in self.failures)


@dataclass(frozen=True)
class Downloads:
    """The download folder, and the files that came through it and are loaded."""

    folder: Path
    is_loaded: Has = lambda target: False

    def has(self, target: Target) -> bool:
        if self.is_loaded(target):
            return True
        path = self.on_disk(target)
        if path and target.life is not None:
            return _age(path) < target.life
        return path is not None

    def on_disk(self, target: Target) -> Path | None:
        paths = sorted((self.folder / target.path.parent).glob(target.path.name))
        return next((path for path in paths if path.stat().st_size), None)

    def to_load(self, targets: Sequence[Target]) -> tuple[Path, ...]:
        paths = (self.on_disk(target) for target in targets if not self.is_loaded(target))
        return tuple(filter(None, paths))

    def remove_replaced(self, needs: Sequence[Need]) -> list[Path]:
        """A monthly fallback stays: it may be there for a day that is not among the needs."""
        daily = (target for target in replaced(needs, self.has) if target.period)
        paths = [path for target in daily if (path := self.on_disk(target))]
        for path in paths:
            path.unlink()
        return paths


def _age(path: Path) -> timedelta:
    return timedelta(seconds=time.time() - path.stat().st_mtime)


class Fetcher:
    """A context manager. Leaving it early, as on Ctrl-C, ends the downloads under way."""

    def __init__(self, downloads: Downloads, on_wait: Callable[[str, float], None]) -> None:
        self._downloads = downloads
        self._client = PoliteClient(on_wait)
        self._pool = ThreadPoolExecutor(CONNECTIONS)
        # Days share monthly files, and stations share listings: each is asked for once.
        self._locks: dict[str, threading.Lock] = defaultdict(threading.Lock)
        self._errors: dict[str, Exception] = {}
        self._listings: dict[str, frozenset[str]] = {}
        self._long_names: dict[str, str] = {}
        self._fetched: set[Path] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.stop()
        self._pool.shutdown(cancel_futures=True)
        self._client.close()

    def meet(self, needs: Sequence[Need]) -> Iterator[Outcome]:
        for future in [self._pool.submit(self._meet, need) for need in needs]:
            # Once polars is imported, Ctrl-C no longer ends a wait that has no timeout.
            while not wait([future], timeout=0.2).done:
                pass
            yield future.result()

    def _meet(self, need: Need) -> Outcome:
        has = self._downloads.has
        groups = need.alternatives
        if is_met(need, has):
            groups = [targets for targets in groups if all(map(has, targets))]
        failures: list[Failure] = []
        for targets in groups:
            got, failed = self._obtain_group(targets, need)
            failures += failed
            if got:
                paths = self._downloads.to_load(got)
                status = "fetched" if self._fetched.intersection(paths) else "present"
                gaps = len(targets) - len(got) - len(failed)
                return Outcome(need, "failed" if failed else status, paths, tuple(failures), gaps)
        return Outcome(need, "failed" if failures else "missing", (), tuple(failures))

    def _obtain_group(
        self, targets: Sequence[Target], need: Need
    ) -> tuple[list[Target], list[Failure]]:
        got, failures = [], []
        for target in targets:
            try:
                got.append(self._obtain(target, need))
            except MissingError:
                pass
            except DownloadError as error:
                kinds = isinstance(error, OutageError), isinstance(error, TurnedAwayError)
                failures.append(Failure(target.url, str(error), *kinds))
            # The first file of a group is the one that matters, but any hour of a day is of use.
            if not got and not target.is_part_of_day:
                break
        return got, failures

    def _obtain(self, target: Target, need: Need) -> Target:
        if self._downloads.has(target):
            return target
        target = self._resolved(target, need)
        # After a failure on one of CelesTrak's files, its other is not asked for.
        key = urlsplit(target.url).netloc if target.is_celestraks else target.url
        with self._locks[key]:
            if not self._downloads.has(target):
                self._once(key, lambda: self._save(target, need))
        return target

    def _once(self, url: str, request: Callable[[], None]) -> None:
        if url not in self._errors:
            try:
                return request()
            except (MissingError, DownloadError) as error:
                self._errors[url] = type(error)(*error.args)
        raise type(self._errors[url])(*self._errors[url].args)

    def _resolved(self, target: Target, need: Need) -> Target:
        """With the station's long name, which the listing of the file's folder tells once."""
        if WILDCARD not in target.url or need.station is None:
            return target
        code = need.station
        if code not in self._long_names:
            names = sorted(name for name in self._listed(target.url) if name.startswith(code))
            if not names:
                raise MissingError
            if len(names) > 1:
                raise DownloadError(f"{code} could be {' or '.join(names)}; ask for one by name")
            self._long_names[code] = names[0]
        rest = self._long_names[code].removeprefix(code)
        path = target.path.with_name(target.path.name.replace(WILDCARD, rest))
        return replace(target, url=target.url.replace(WILDCARD, rest), path=path)

    def _listed(self, file_url: str) -> frozenset[str]:
        url = listing_url(file_url)
        with self._locks[url]:
            if url not in self._listings:
                self._once(url, lambda: self._listings.update({url: long_names(self._client, url)}))
        return self._listings[url]

    def _save(self, target: Target, need: Need) -> None:
        """Only a checked file ever has its real name, so whatever is there can be skipped."""
        folder = self._downloads.folder
        path = folder / target.path
        # Beside the tree, not in it, so that a missing day leaves no empty folders.
        ending = ".".join(("part", *target.path.parts))
        partial = folder / f".{os.getpid()}.{ending}"
        try:
            for leftover in folder.glob(f".*.{ending}"):
                leftover.unlink(missing_ok=True)
            self._download_checked(target, partial, need)
            path.parent.mkdir(parents=True, exist_ok=True)
            partial.replace(path)
            self._fetched.add(path)
        except OSError as error:
            raise DownloadError(f"it can't be saved in {folder} ({error.strerror})") from error
        finally:
            partial.unlink(missing_ok=True)

    def _download_checked(self, target: Target, partial: Path, need: Need) -> None:
        # A damaged file must not displace a fallback that is already there.
        rivals = (group[0] for group in need.alternatives if target not in group)
        flawless = not need.station and any(map(self._downloads.has, rivals))
        download, attempts = self._client.download, _CONTENT_ATTEMPTS
        if target.is_celestraks:
            download, attempts = self._download_unless_turned_away, 1
        for attempt in range(1, attempts + 1):
            with partial.open("wb") as file:
                download(target.url, file)
                file.flush()
                os.fsync(file.fileno())
            try:
                return check_download(partial, target, need, flawless=flawless)
            except DownloadError:
                if attempt == attempts:
                    raise
        return None

    def _download_unless_turned_away(self, url: str, file: BinaryIO) -> None:
        """The folder remembers a refusal, since users run a failed command again at once."""
        mark = self._downloads.folder / f".turned-away.{quote(urlsplit(url).hostname or '')}"
        if mark.exists() and _age(mark) < SPACE_WEATHER_LIFE:
            raise TurnedAwayError(mark.read_text("utf-8"))
        mark.unlink(missing_ok=True)
        try:
            self._client.download_once(url, file)
        except TurnedAwayError as error:
            hours = SPACE_WEATHER_LIFE / timedelta(hours=1)
            cause = f"{error}, so it is left alone for {hours:g} hours. A browser will show why"
            mark.write_text(cause, "utf-8")
            raise TurnedAwayError(cause) from error
