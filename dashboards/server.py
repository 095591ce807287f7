"""Starts Streamlit on the dashboard, with nothing that reaches the network."""

import ipaddress
import json
import socket
from dataclasses import asdict, dataclass
from pathlib import Path

from ..warehouse.errors import WarehouseError

_OPTIONS = {
    "browser.gatherUsageStats": "false",
    "client.disableDataExport": "true",  # its CSV would let a note run as a formula
    "client.showErrorLinks": "false",
    "client.toolbarMode": "minimal",
    "global.developmentMode": "false",
    "global.disableWidgetStateDuplicationWarning": "true",  # the URL sets every value
    "logger.hideWelcomeMessage": "true",
    "logger.level": "warning",
    "runner.magicEnabled": "false",
    "runner.postScriptGC": "false",  # a full collection after every run delays the next one
    "server.fileWatcherType": "none",
    "server.headless": "true",
    "server.showEmailPrompt": "false",
    "theme.light.primaryColor": "#0072B2",
    "theme.light.textColor": "#1f2933",
    "theme.light.secondaryBackgroundColor": "#f3f5f7",
    "theme.dark.primaryColor": "#2b8cc7",
    "theme.dark.textColor": "#e3e8ee",
    "theme.dark.backgroundColor": "#0e1117",
    "theme.dark.secondaryBackgroundColor": "#1b212a",
    "theme.baseFontSize": "15",
}


@dataclass(frozen=True)
class Access:
    """The warehouse, and what visitors may do besides looking."""

    warehouse: str
    reviews: bool
    console: bool
    private: bool = True  # then the visitor is taken for the account that runs the server


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def access_for(warehouse: Path, host: str, allow_reviews: bool, allow_sql: bool) -> Access:
    private = is_loopback(host)
    return Access(str(warehouse.resolve()), private or allow_reviews, private or allow_sql, private)


def require_free(host: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise WarehouseError(
            f"The dashboard can't listen on {host}, port {port}: {error.strerror}. "
            "Choose another with --port or --host."
        ) from None


def _forbid_address_lookups() -> None:
    """To judge an unknown origin, Streamlit would ask a web service for this machine's address.

    It has no option against that. Pages that we served ourselves pass before the look-up.
    """
    from streamlit import net_util

    for name in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, name, lambda: None)


def serve(access: Access, host: str, port: int) -> None:
    """Runs until it is interrupted."""
    from streamlit.web.cli import main

    _forbid_address_lookups()
    options = _OPTIONS | {"server.address": host, "server.port": port}
    flags = [f"--{name}={value}" for name, value in options.items()]
    if is_loopback(host):
        # Else a web page could reach it under a name of its own that resolves to loopback.
        flags += [f"--server.allowedHosts={name}" for name in (host, "localhost")]
    script = Path(__file__).with_name("app.py")
    main(["run", str(script), *flags, "--", json.dumps(asdict(access))], standalone_mode=False)
