"""Opens a report in headless Chromium, and reads the figures of one without it."""

import shutil
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import pytest
from playwright.sync_api import sync_playwright

from fsw.build import is_compiled
from hil.report.opening import page_of, write_report
from hil.report.page import Page

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")

needs_browser = pytest.mark.skipif(
    CHROMIUM is None or not is_compiled(),
    reason="needs Chromium, and the compiled build: a page is the same for either",
)


@contextmanager
def chromium():
    flags = ["--disable-background-networking", "--enable-unsafe-swiftshader"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=flags)


@contextmanager
def opened(browser, folder, width=1300):
    """A folder's report, drawn whole. It must raise no error, fetch nothing and run no text."""
    address, errors, requests = write_report(Path(folder)).resolve().as_uri(), [], []
    with browser.new_page(viewport={"width": width, "height": 900}) as page:
        page.set_default_timeout(120_000)
        page.on("console", lambda note: errors.append(note.text) if note.type == "error" else None)
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        drawn = page.locator(".js-plotly-plot:has(.trace, .hm, .gl-container canvas)")
        if plots := page.locator(".plotly-graph-div").count():
            drawn.nth(plots - 1).wait_for()
        yield page
        assert page.locator(".no-webgl").count() == 0
        assert page.evaluate("window.ran") is None
    assert errors == []
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [address]


class Drawn:
    """A folder's report: its `html` with no plots in it, and its `figures` by title."""

    def __init__(self, folder):
        with mock.patch.object(Page, "plot") as plot:
            self.html = page_of(Path(folder)).html().partition("<main>")[2]
        self.figures = {call.args[0]: call.args[1] for call in plot.call_args_list}

    def trace(self, title, name):
        """The one trace whose name begins so."""
        (found,) = (each for each in self.figures[title].data if each.name.startswith(name))
        return found
