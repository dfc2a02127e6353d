"""JupyterLab in a real browser, which is the client that sends cell ids. SCREENSHOTS=DIR keeps pictures."""

import json
import os
import re
import secrets
import shutil
import subprocess
import time
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "apputils-extension/themes": {"adaptive-theme": True},
}


@pytest.fixture
def lab(tmp_path):
    """The address of a notebook with two cells, on loopback."""
    cells = [nbformat.v4.new_code_cell(code) for code in ["E -> E + E | E * E | n", ":parse n + n * n"]]
    metadata = {"kernelspec": {"name": "gramlab", "display_name": "gramlab"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), tmp_path / "sums.ipynb")
    for plugin, values in SETTINGS.items():
        file = Path(
            os.environ["JUPYTER_CONFIG_DIR"], f"lab/user-settings/@jupyterlab/{plugin}.jupyterlab-settings"
        )
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(values))
    token = secrets.token_hex()
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--LabApp.extension_manager=readonly",
    ]
    server = subprocess.Popen(
        ["jupyter-lab", *options], cwd=tmp_path, env={**os.environ, "JUPYTER_TOKEN": token}
    )
    try:
        note = Path(os.environ["JUPYTER_RUNTIME_DIR"], f"jpserver-{server.pid}.json")
        while not (note.exists() and note.read_text().endswith("}")):
            assert server.poll() is None
            time.sleep(0.1)
        yield f"{json.loads(note.read_text())['url']}doc/tree/sums.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait()


@pytest.mark.skipif(
    not CHROMIUM, reason="Chromium is not installed, so JupyterLab was not tried in a browser"
)
@pytest.mark.parametrize("theme", ["light", "dark"])
def test_an_edited_cell_replaces_its_rules(lab, theme):
    expect.set_options(timeout=90_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        page = browser.new_page(color_scheme=theme, viewport={"width": 900, "height": 780})
        page.goto(lab)
        expect(page.get_by_text("gramlab | Idle")).to_be_attached()
        rules, parse = page.locator(".jp-CodeCell").nth(0), page.locator(".jp-CodeCell").nth(1)

        def run(cell, text=None):
            cell.locator(".cm-content").click()
            if text:
                cell.locator(".cm-content").fill(text)
            page.keyboard.press("Control+Enter")
            return expect(cell.locator(".jp-OutputArea"))

        run(rules).to_contain_text("4 shift/reduce")
        run(parse).to_contain_text("2 trees")
        expect(parse.get_by_role("img")).to_have_accessible_name(re.compile("side by side.*shared forest"))
        expect(rules.locator(".cm-line span").first).to_have_text("E")
        expect(parse.locator(".cm-line span")).to_have_text([":parse"])
        if folder := os.environ.get("SCREENSHOTS"):
            page.screenshot(path=f"{folder}/lab-{theme}.png")
        run(rules, "E -> E + E | n").to_contain_text("- E -> E * E")
        run(parse).to_contain_text('no token of Main matches "*"')
        rules.locator("summary").click()
        expect(rules.get_by_role("img", name="the graph of states")).to_contain_text("gone")
        run(parse, ":trace n + n + n").to_contain_text("GLR")
        expect(parse.get_by_role("img")).to_have_accessible_name(re.compile("shift"))
        parse.get_by_role("radio").nth(1).click()
        expect(parse.get_by_role("img")).to_have_accessible_name(re.compile("reduce E -> n"))
        parse.get_by_role("radio").last.click()
        expect(parse.get_by_role("img")).to_have_accessible_name(re.compile("accept"))
        if folder:
            page.screenshot(path=f"{folder}/trace-{theme}.png")
        rules.locator(".cm-content").click()
        for key in ["Escape", "d", "d"]:
            page.keyboard.press(key)
        expect(page.locator(".jp-CodeCell")).to_have_count(1)
        run(page.locator(".jp-CodeCell"), ":rules").to_contain_text("- E -> E + E")
