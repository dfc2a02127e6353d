"""The playground in Chromium, served from a folder below the root of a plain file server on loopback.

PLAYGROUND names what `web/build` has written. SCREENSHOTS=DIR keeps pictures.
"""

import functools
import os
import shutil
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


class Handler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def site():
    if "PLAYGROUND" not in os.environ:
        pytest.skip("PLAYGROUND does not name a built playground")
    return Path(os.environ["PLAYGROUND"]).resolve()


@pytest.fixture(scope="session")
def address(site):
    server = ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=site.parent))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}/{site.name}/"
    server.shutdown()


@pytest.fixture(scope="session")
def browser(site):
    if not CHROMIUM:
        pytest.skip("Chromium is not installed, so the playground was not tried")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


class Tab:
    """The page's parts, by the names that a user sees."""

    def __init__(self, page):
        self.page = page
        self.grammar, self.text, self.console = (
            page.get_by_role("textbox", name=name) for name in ["Grammar", "Text", "Console"]
        )
        self.counts, self.notice = page.locator("#texts .count"), page.get_by_role("alert")
        self.change = page.get_by_role("region", name="Last change")
        self.problems = page.get_by_role("region", name="Problems")
        self.view = page.get_by_role("tabpanel")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=isinstance(name, str))

    def show(self, view, choice=None):
        self.page.get_by_role("tab", name=view).click()
        if choice:
            self.button(choice).click()
        return self.view

    def enter(self, entry):
        """Gives the place of its answer."""
        self.console.fill(entry)
        self.console.press("Enter")
        return self.page.get_by_role("log").locator("> div").last

    def link(self):
        self.button("Share a link").click()
        link = self.page.get_by_label("Link")
        expect(link).to_be_visible()
        return link.input_value()

    def downloaded(self, button):
        with self.page.expect_download() as download:
            self.button(button).click()
        return download.value.suggested_filename, download.value.path().read_bytes()

    def drop(self, files, target="main"):
        make = """files => {
            const transfer = new DataTransfer();
            for (const [name, bytes] of files) transfer.items.add(new File([new Uint8Array(bytes)], name));
            return transfer;
        }"""
        transfer = self.page.evaluate_handle(make, [[name, list(data)] for name, data in files.items()])
        self.page.dispatch_event(target, "drop", {"dataTransfer": transfer})

    def picture(self, name):
        if folder := os.environ.get("SCREENSHOTS"):
            self.page.screenshot(path=f"{folder}/{name}.png")


@pytest.fixture
def visit(browser, address):
    """Opens a tab, in a new profile or beside another. It must see no error, and ask for no other place."""
    faults, contexts = [], []

    def open_tab(link=address, beside=None, **options):
        if not beside:
            contexts.append(browser.new_context(**{"viewport": {"width": 1280, "height": 800}, **options}))
            contexts[-1].on("request", lambda own: own.url.startswith(address) or faults.append(own.url))
        page = (beside.page.context if beside else contexts[-1]).new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on(
            "dialog", lambda dialog: dialog.accept() if dialog.type != "alert" else faults.append("alert")
        )
        page.goto(link)
        expect(page.locator("#texts .count").first).to_be_visible()
        return Tab(page)

    yield open_tab
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def tab(visit):
    tab = visit()
    expect(tab.counts).to_have_text(["2 trees", "5 trees", "1 tree"])
    return tab
