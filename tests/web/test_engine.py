"""The engine gives the same reports, pictures included, in the browser and in NATIVE_ENGINE."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

NATIVE = os.environ.get("NATIVE_ENGINE", "target/debug/examples/native")
TRANSCRIPTS = sorted(Path("tests/transcripts").glob("*.txt"))


def entries(transcript):
    found = re.findall(r"(?m)^[\w/-]+> (.*(?:\n\.\.\. .*)*)", transcript.read_text())
    return [entry.replace("\n... ", "\n") for entry in found]


@pytest.fixture(scope="module")
def files():
    """The requests that hand over what transcripts load."""
    paths = [path for path in Path("tests/files").rglob("*") if path.is_file()]
    return [{"kind": "put", "name": str(path), "text": path.read_text(errors="replace")} for path in paths]


@pytest.fixture(scope="module")
def page(browser, address):
    page = browser.new_page()
    page.goto(address + "logo.svg")
    yield page
    page.close()


@pytest.mark.parametrize("transcript", TRANSCRIPTS, ids=lambda path: path.stem)
def test_a_transcript_has_the_same_reports(page, site, address, files, transcript):
    requests = [
        json.dumps(own) for own in files + [{"kind": "eval", "text": own} for own in entries(transcript)]
    ]
    assert len(requests) > len(files)
    with subprocess.Popen([NATIVE], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as native:
        expected = native.communicate("\n".join(requests))[0].split("\n")[:-1:2]
    assets = [f"{address}assets/{next(site.glob(f'assets/{name}')).name}" for name in ["worker-*.js", "*.xz"]]
    worker = page.evaluate_handle(Path("tests/web/worker.js").read_text(), assets)
    replies = worker.evaluate("(ask, requests) => ask(requests)", requests)
    for request, reply, (own, _) in zip(requests, expected, replies, strict=True):
        assert own.split("><") == reply.split("><"), request
