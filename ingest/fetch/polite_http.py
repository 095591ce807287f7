"""HTTP that goes easy on archives: back-off, Retry-After, and giving up on a host that is down."""

import io
import ssl
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from typing import BinaryIO

import httpx

from ..limits import GIB

ATTEMPTS = 4
FIRST_BACK_OFF_S = 1.0
LONGEST_WAIT_S = 300.0
FAILURES_BEFORE_GIVING_UP = 3
MOST_BYTES = 2 * GIB
_TIMEOUT = httpx.Timeout(60, connect=15)
_MISSING = (404, 410)
_PASSING = (408, 425, 429, 500, 502, 503, 504)


class MissingError(Exception):
    """The archive has no such file, which is normal."""


class DownloadError(Exception):
    """A file could not be had, for another reason than its absence."""


class OutageError(DownloadError):
    """The archive or the network is in trouble, which usually passes by itself."""


class TurnedAwayError(DownloadError):
    """A host that wants no second try answered with something other than the file."""


class _PassingError(OutageError):
    def __init__(self, cause: str, retry_after_s: float = 0.0) -> None:
        super().__init__(cause)
        self.retry_after_s = retry_after_s


@dataclass
class _Host:
    quiet_until: float = 0.0  # on the monotonic clock
    failures: int = 0  # files in a row that ran out of attempts
    given_up: str | None = None
    distrusted: str | None = None


class PoliteClient:
    """Safe to share between threads. A wait that a host asks of one thread holds for all."""

    def __init__(self, on_wait: Callable[[str, float], None]) -> None:
        self._on_wait = on_wait
        self._hosts: dict[str, _Host] = {}
        self._stopped = threading.Event()
        self._http = httpx.Client(
            follow_redirects=True,
            timeout=_TIMEOUT,
            headers={"User-Agent": f"ionograd/{version('ionograd')}"},
        )

    def download(self, url: str, file: BinaryIO) -> None:
        """Fills `file` with the whole body, or raises MissingError or DownloadError."""
        name = url.split("/")[2].rpartition("@")[2]
        host = self._hosts.setdefault(name, _Host())
        for attempt in range(1, ATTEMPTS + 1):
            self._wait_for(host)
            try:
                return self._attempt(url, file, host)
            except _PassingError as error:
                wait_s = error.retry_after_s
                if wait_s > LONGEST_WAIT_S:
                    host.given_up = f"{name} asks us to stay away for {wait_s / 60:,.0f} minutes"
                elif attempt < ATTEMPTS:
                    wait_s = max(wait_s, FIRST_BACK_OFF_S * 2 ** (attempt - 1))
                    self._on_wait(f"{name}: {error}", wait_s)
                else:
                    host.failures += 1
                    if host.failures >= FAILURES_BEFORE_GIVING_UP:
                        host.given_up = f"{name} kept failing ({error}), so it was left alone"
                host.quiet_until = max(host.quiet_until, time.monotonic() + wait_s)
                if attempt == ATTEMPTS:
                    raise OutageError(f"{name}: {error}, {ATTEMPTS} times") from error
        return None

    def download_once(self, url: str, file: BinaryIO) -> None:
        """One request, for a host that asks programs to stop at any answer but 200."""
        self._check_running()
        self._attempt(url, file, _Host(), once=True)

    def read(self, url: str) -> bytes:
        page = io.BytesIO()
        self.download(url, page)
        return page.getvalue()

    def stop(self) -> None:
        """Ends every wait and download with DownloadError."""
        self._stopped.set()

    def close(self) -> None:
        self._http.close()

    def _wait_for(self, host: _Host) -> None:
        while not host.given_up and (wait_s := host.quiet_until - time.monotonic()) > 0:
            if self._stopped.wait(wait_s):
                break
        self._check_running()
        if host.given_up:
            raise OutageError(host.given_up)
        if host.distrusted:
            raise DownloadError(host.distrusted)

    def _check_running(self) -> None:
        if self._stopped.is_set():
            raise DownloadError("the fetch was stopped")

    def _attempt(self, url: str, file: BinaryIO, host: _Host, once: bool = False) -> None:
        file.seek(0)
        file.truncate()
        try:
            with self._http.stream("GET", url, follow_redirects=not once) as response:
                if response.status_code in _MISSING:
                    host.failures = 0
                _check_status(response, once)
                for chunk in response.iter_bytes():
                    self._check_running()
                    file.write(chunk)
                    if file.tell() > MOST_BYTES:
                        raise DownloadError(f"it is over {MOST_BYTES // GIB} GiB")
        except (httpx.TooManyRedirects, httpx.UnsupportedProtocol, httpx.InvalidURL) as error:
            raise DownloadError(f"its address leads nowhere ({error})") from error
        except httpx.RequestError as error:
            if fault := _certificate_fault(error):
                host.distrusted = (
                    f"the certificate of {error.request.url.host} can't be verified ({fault}). "
                    "Check this computer's clock. Behind a proxy that inspects HTTPS, set "
                    "SSL_CERT_FILE to a file with its certificate authority"
                )
                raise DownloadError(host.distrusted) from error
            cause = str(error) or type(error).__name__
            raise _PassingError(f"the connection failed ({cause})") from error
        host.failures = 0


def _certificate_fault(error: BaseException | None) -> str | None:
    while error and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return error.verify_message if error else None


def _check_status(response: httpx.Response, once: bool) -> None:
    status = f"HTTP {response.status_code} {httpx.codes.get_reason_phrase(response.status_code)}"
    if response.status_code in _MISSING:
        raise MissingError
    if once and response.status_code != httpx.codes.OK:
        raise TurnedAwayError(f"{response.url.host} answered {status}")
    if response.status_code in _PASSING:
        raise _PassingError(status, _retry_after_s(response.headers.get("Retry-After", "")))
    if response.status_code != httpx.codes.OK:
        raise DownloadError(f"{response.url.host} answered {status}")


def _retry_after_s(header: str) -> float:
    """The header holds seconds or a date."""
    if header.isdecimal():
        return float(header)
    try:
        until = parsedate_to_datetime(header)
    except (ValueError, OverflowError):
        return 0.0
    return (until.replace(tzinfo=until.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
