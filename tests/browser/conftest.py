"""The example site in Chromium, served under a sub-path as GitHub Pages serves it."""

import functools
import io
import json
import os
import re
import shutil
import sys
import threading
from contextlib import contextmanager
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect, sync_playwright

SUB_PATH = "/rt-monitor/"
DEVICES = {
    "phone": {"viewport": {"width": 390, "height": 844}, "has_touch": True},
    "desktop": {"viewport": {"width": 1280, "height": 900}},
}
# The first needs less than half the time.
CHROMIUMS = ("chromium-headless-shell", "chromium", "chromium-browser")
NO_OTHER_HOSTS = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
# The whole Chromium draws its own toolbar and starts spare processes even when nobody sees it.
# Without them, a page costs about half as much. It ignores the names that it does not know.
LEAN = (
    *("--disable-gpu", "--in-process-gpu", "--disable-software-rasterizer", "--kiosk"),
    "--disable-site-isolation-trials",
    "--enable-features=NetworkServiceInProcess2",
    "--disable-features=RenderDocument,ProactivelySwapBrowsingInstance,PaintHolding,InitialWebUI,"
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIReloadButton,SpareRendererForSitePerProcess,"
    "Translate,HttpsUpgrades,OptimizationHints,MediaRouter",
)
BLANK = "blank.html"
EXTRAS = {
    BLANK: b"<link rel=icon href=data:,>"
    b"<script>localStorage.clear(); sessionStorage.clear()</script>",
    "axe.js": AXE_SCRIPT.encode(),
}
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


class SubPathHandler(SimpleHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def end_headers(self):
        self.send_header("Cache-Control", "max-age=600")
        super().end_headers()

    def send_head(self):
        if content := EXTRAS.get(self.path.removeprefix(SUB_PATH)):
            self.send_response(200)
            self.send_header("Content-Type", self.guess_type(self.path) + "; charset=utf-8")
            self.send_header("Content-Length", len(content))
            self.end_headers()
            return io.BytesIO(content)
        if self.path.startswith(SUB_PATH):
            return super().send_head()
        return self.send_error(404)

    def translate_path(self, path):
        return super().translate_path("/" + path.removeprefix(SUB_PATH))

    def log_message(self, *_):
        """The page fixtures report the requests that fail."""


class Server(ThreadingHTTPServer):
    # A page asks for many modules at once, and a refused connection costs a second.
    request_queue_size = 64

    def handle_error(self, request, client_address):
        # A page that closes hangs up on its connections.
        if not isinstance(sys.exception(), ConnectionError):
            super().handle_error(request, client_address)


@pytest.fixture(scope="session")
def site_url(example_site):
    handler = functools.partial(SubPathHandler, directory=example_site)
    with Server(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{SUB_PATH}"
        server.shutdown()


@pytest.fixture(scope="session")
def browser():
    chromium = next(filter(None, map(shutil.which, CHROMIUMS)), None)
    if not chromium:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=[NO_OTHER_HOSTS, *LEAN])


class Tab:
    """A page that notes what it asks for, and what goes wrong in it."""

    def __init__(self, browser, site_url, device, **options):
        # West of Greenwich, a date that is not read as UTC shows as the day before.
        usual = {"base_url": site_url, "timezone_id": "America/Los_Angeles", **DEVICES[device]}
        # The layout stays the same, with a sixteenth of the pixels to paint.
        usual["device_scale_factor"] = 0.25
        self.site_url, self.problems, self.requests = site_url, [], []
        self.page = browser.new_context(**usual | options).new_page()
        self.page.set_default_timeout(15_000)
        self.page.on("console", self.on_console)
        self.page.on("pageerror", lambda error: self.problems.append(f"script: {error}"))
        self.page.on("requestfailed", self.on_failure)
        self.page.on("request", self.on_request)

    def on_console(self, message):
        # An answer of 404 or 503 comes here too.
        if message.type == "error":
            self.problems.append(f"console: {message.text} {message.location['url']}")

    def on_failure(self, request):
        # Leaving a page cancels what it was still loading.
        if request.failure != "net::ERR_ABORTED":
            self.problems.append(f"{request.failure}: {request.url}")

    def on_request(self, request):
        if request.url.startswith(self.site_url):
            self.requests.append(urlsplit(request.url).path.removeprefix(SUB_PATH))
        elif not request.url.startswith(("data:", "blob:")):
            self.problems.append(f"foreign request: {request.url}")

    def reset(self):
        """A blank page of the same site keeps the process, the cache and the compiled scripts."""
        self.page.goto(BLANK)
        self.page.unroute_all()
        self.page.emulate_media(media="screen", color_scheme="light")
        self.page.mouse.move(0, 0)


@pytest.fixture(scope="session")
def shared_tab(browser, site_url):
    """One for each device, since a new one costs more than most tests."""
    return functools.cache(functools.partial(Tab, browser, site_url))


@pytest.fixture
def problems():
    """What went wrong in the page. A test that provokes a fault checks this list and clears it."""
    return []


@pytest.fixture
def fetched():
    """The paths of the site that the page has asked for."""
    return []


@pytest.fixture
def open_page(browser, site_url, shared_tab, problems, fetched):
    """`with open_page("phone") as page`. With any of Playwright's options, it is a new one.

    Addresses are relative to the site's root. The block fails on a console error, on a failed or
    foreign request, and if the page that it ends on scrolls sideways.
    """

    @contextmanager
    def opened(device, **options):
        tab = Tab(browser, site_url, device, **options) if options else shared_tab(device)
        tab.problems, tab.requests = problems, fetched
        try:
            yield tab.page
            assert tab.page.evaluate(OVERFLOW) <= 0, f"{tab.page.url} scrolls sideways"
        finally:
            tab.page.context.close() if options else tab.reset()
        assert not problems

    return opened


@pytest.fixture(params=DEVICES)
def page(request, open_page):
    """Runs the test at phone width and at desktop width."""
    with open_page(request.param) as page:
        yield page


@pytest.fixture
def phone(open_page):
    with open_page("phone") as page:
        yield page


@pytest.fixture
def desktop(open_page):
    with open_page("desktop") as page:
        yield page


@pytest.fixture(scope="session")
def site_json(example_site):
    """Reads one of the site's JSON files."""
    return lambda path: json.loads((example_site / path).read_text("utf-8"))


class Chart:
    """The page's interactive chart, handled as a visitor handles it."""

    def __init__(self, page, address):
        page.goto(address)
        self.page = page
        self.element = page.locator("[data-chart]")
        self.plot = self.element.locator(".chart-plot")
        self.readout = self.element.locator(".chart-readout")
        self.note = self.element.locator(".chart-note")
        self.element.and_(page.locator("[data-state]")).wait_for()

    def period(self):
        calendars = (self.element.locator(f"[name={end}] + input") for end in ("from", "to"))
        return tuple(calendar.input_value() for calendar in calendars)

    def type_date(self, label, text):
        field = self.page.get_by_label(label)
        field.fill(text)
        field.press("Enter")
        return field

    def pieces(self, selector):
        """How many separate bars, arrows or strokes these marks have."""
        paths = self.plot.locator(selector).all()
        return sum(path.get_attribute("d").count("M") for path in paths)

    def spot(self, share):
        """The point on the screen that lies this share of the way through the period."""
        self.plot.scroll_into_view_if_needed()
        panel = self.plot.locator("svg svg").first
        left, width = (float(panel.get_attribute(name)) for name in ("x", "width"))
        box = self.plot.bounding_box()
        return box["x"] + left + share * width, box["y"] + box["height"] / 2

    def hover(self, share):
        self.page.mouse.move(*self.spot(share))

    def rows(self):
        """The read-out's value and detail, by label."""
        expect(self.readout).to_be_visible()
        cells = self.readout.locator(".chart-readout-rows > :not(p)").all_text_contents()
        return {cells[i + 1]: (cells[i + 2], cells[i + 3]) for i in range(0, len(cells), 4)}

    def expect_in_address(self, text):
        expect(self.page).to_have_url(re.compile(f"[?&]{re.escape(text)}(&|#|$)"))


@pytest.fixture
def open_chart():
    """`open_chart(page, address)` waits until the chart is drawn, or has given up."""
    return Chart
