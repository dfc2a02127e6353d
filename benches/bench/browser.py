"""The playground in Chromium, beside the same engine as a native program."""

import functools
import gzip
import json
import random
import re
import shutil
import statistics
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from .editing import Repl
from .measure import ROOT, Bench, Row, slower
from .sources import Unavailable

Request = dict[str, object]


class Handler(SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


@contextmanager
def served(site: Path) -> Iterator[Page]:
    """An empty page beside the playground's files."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        raise Unavailable("The rows on the playground need Chromium.")
    server = ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=str(site)))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.goto(f"http://127.0.0.1:{server.server_port}/logo.svg")
        yield page
    server.shutdown()


class Engines:
    """The playground's worker and the native engine, which are asked the same in turn."""

    def __init__(self, bench: Bench, site: Path, page: Page) -> None:
        assets = [f"/assets/{next(site.glob(f'assets/{name}')).name}" for name in ["worker-*.js", "*.xz"]]
        self.worker = page.evaluate_handle((ROOT / "tests/web/worker.js").read_text(), assets)
        self.native = subprocess.Popen(
            [bench.binaries / "examples/native"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def ask(self, *requests: Request) -> tuple[float, float]:
        """The seconds in the browser, and natively. The two must answer alike."""
        assert self.native.stdin and self.native.stdout
        lines, in_browser, natively = [json.dumps(request) for request in requests], 0.0, 0.0
        replies = self.worker.evaluate("(ask, requests) => ask(requests)", lines)
        for line, (reply, seconds) in zip(lines, replies, strict=True):
            print(line, file=self.native.stdin, flush=True)
            assert self.native.stdout.readline() == reply + "\n" and "error: " not in reply, reply
            in_browser += seconds
            natively += float(self.native.stdout.readline())
        return in_browser, natively


def row(work: str, times: list[tuple[float, float]], at_most: float | None = None) -> Row:
    in_browser, natively = (statistics.median(own) for own in zip(*times, strict=True))
    return slower(work, in_browser, "natively", natively, at_most)


def browser(bench: Bench) -> Iterator[Row]:
    site = bench.folder / "playground"
    build = subprocess.run([ROOT / "web/build", site], stdout=subprocess.DEVNULL)
    if build.returncode == 3:
        raise Unavailable("The rows on the playground need the tools that `web/build` has named.")
    build.check_returncode()
    contents = [path.read_bytes() for path in site.rglob("*") if path.is_file()]
    plain, packed = sum(map(len, contents)), sum(min(len(own), len(gzip.compress(own))) for own in contents)
    yield Row(
        "The playground's files, with gzip", f"{plain / 1e6:.2f} MB without", packed / 1e6, " MB", at_most=2
    )

    name, text, dice = bench.grammar.name, bench.grammar.read_text(), random.Random(1)
    follow: Request = {"kind": "follow", "grammar": {"file": name}}
    repl = Repl(bench, bench.grammar)
    with served(site) as page, repl.process:
        engines = Engines(bench, site, page)
        engines.ask({"kind": "put", "name": name, "text": text}, {"kind": "eval", "text": f":load {name}"})
        edits = []
        for _ in range(bench.samples(600)):
            edits.append(engines.ask({"kind": "eval", "text": repl.random_edit(dice)}))
            engines.ask({"kind": "eval", "text": ":undo"})
        yield row("One rule added or deleted, in the playground's worker", edits, 3)

        engines.ask(follow)
        lines, keystrokes = text.split("\n"), []
        places = [number for number, line in enumerate(lines) if re.match(r"\s*\| ", line)]
        for at in dice.sample(places, bench.samples(100)):
            typed = "\n".join([*lines[:at], "| a_expr IDENT", *lines[at:]])
            keystrokes.append(engines.ask({"kind": "put", "name": name, "text": typed}, follow))
        yield row("A change of the text there, until its report", keystrokes, 3)

        entries: list[Request] = [
            {"kind": "run", "text": f"a_expr: IDENT{' ICONST' * n}"} for n in range(1, 10)
        ]
        yield row(
            "A rule at its console, which also patches the file", [engines.ask(own) for own in entries], 3
        )
        engines.native.communicate()
