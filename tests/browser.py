"""Headless Chromium for tests. Import the `browser` fixture into a test module or conftest."""

import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
_LOOPBACK = ("127.0.0.1", "localhost")
# No name but loopback resolves, which also silences Chromium's own background requests.
_OFFLINE = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"


@contextmanager
def chromium():
    executable = next(filter(None, map(shutil.which, _NAMES)), None)
    if executable is None:
        pytest.skip("no Chromium on PATH")
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        launched = playwright.chromium.launch(
            executable_path=executable, args=[_OFFLINE, "--no-proxy-server"]
        )
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@dataclass
class Visit:
    page: object
    requests: list = field(default_factory=list)
    """Every address the page asked for, other than its own."""
    errors: list = field(default_factory=list)
    """Console errors and uncaught exceptions."""

    def traces(self, name):
        """The traces that Plotly.js holds for the chart called `name`."""
        return self.page.locator(f'.chart[data-name="{name}"]').evaluate("chart => chart.data")


def visit(browser, target, width=1200, height=900):
    """Open a loopback URL, or a report's Path and wait for its charts. Other hosts are blocked."""
    address = target.resolve().as_uri() if isinstance(target, Path) else target
    page = browser.new_page(viewport={"width": width, "height": height})
    page.set_default_timeout(120_000)
    seen = Visit(page)

    def is_remote(url):
        return urlsplit(url).scheme != "file" and urlsplit(url).hostname not in _LOOPBACK

    page.route(is_remote, lambda route: route.abort())
    page.on("request", lambda request: request.url == address or seen.requests.append(request.url))
    page.on("console", lambda line: line.type == "error" and seen.errors.append(line.text))
    page.on("pageerror", lambda error: seen.errors.append(str(error)))
    page.goto(address)
    if isinstance(target, Path):
        page.wait_for_selector("body[data-charts=drawn]", state="attached")
    return seen
