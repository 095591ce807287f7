"""The dashboard as its users start it, in real Chromium."""

import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support.outside import missing
from tests.support.using import IONOGRAD

PAGES = {
    "Overview": "",
    "Climatology": "climatology",
    "A night": "night",
    "Threat model": "threat",
    "Airport": "airport",
    "Event review": "review",
    "Data quality": "quality",
    "SQL": "sql",
}
PATIENCE_MS = 90_000
_DEBOUNCE_MS = 300  # a slider sends its value after 200 ms
expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        missing("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])
        yield browser
        browser.close()


@contextmanager
def serving(warehouse):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    arguments = [IONOGRAD, "dashboard", "-w", str(warehouse), "--port", str(port)]
    server = subprocess.Popen(arguments, stdout=subprocess.DEVNULL)
    try:
        while not _listens(port):
            assert server.poll() is None
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}/"
    finally:
        server.terminate()
        server.wait()


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def settle(page):
    """Wait until the page's script has run and its charts are drawn."""
    page.wait_for_function(
        """() => document.querySelector('h1')
            && document.querySelector('[data-test-script-state=notRunning]')
            && !document.querySelector('[data-testid=stSkeleton], [data-stale=true]')
            && [...document.querySelectorAll('[data-testid=stVegaLiteChart]')]
                .every(chart => chart.querySelector('svg.marks, canvas'))""",
        timeout=PATIENCE_MS,
    )
    assert page.get_by_test_id("stException").all_inner_texts() == []


def settle_after(page, act):
    """The run that an action starts takes a moment to show, and some actions start none."""
    page.evaluate(
        """() => {
            window.ran = false;
            const app = document.querySelector('[data-test-script-state]');
            new MutationObserver(() => { window.ran = true })
                .observe(app, {attributeFilter: ['data-test-script-state']});
        }"""
    )
    act()
    # The watch for a load runs every few seconds, which ends the wait if nothing else does.
    page.wait_for_function("window.ran !== false")
    page.wait_for_timeout(_DEBOUNCE_MS)
    settle(page)


def press(page, key):
    """A key of Event review, once the keys are on."""
    page.wait_for_selector("body[data-keys=on]", state="attached")
    settle_after(page, lambda: page.keyboard.press(key))


def visit(page, address):
    page.goto(address)
    settle(page)


def exhibit(page, name):
    return page.locator(f".st-key-exhibit-{name}")


def choose(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option, exact=True).click()
    page.keyboard.press("Escape")
