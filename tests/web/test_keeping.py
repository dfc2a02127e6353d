"""Nothing that was typed is lost, and a link is only data."""

import base64
import json
import re
import zlib

import pytest
from playwright.sync_api import expect

# The first link and the first stored project that there were. They must open in every release.
FIRST = {
    "title": "First",
    "files": [{"name": "grammar", "text": "S -> a S b | ε\n"}],
    "grammar": {"file": "grammar", "lexer": None, "notation": None},
    "module": None,
    "texts": ["a b", "b"],
    "view": "Sets",
    "choice": 1,
    "lesson": None,
}
ENDLESS = ":parse " + "a " * 3000
CUBIC = "S -> S S S | S S | a\n"


def fragment(content):
    packer = zlib.compressobj(wbits=-15)
    packed = packer.compress(json.dumps(content).encode()) + packer.flush()
    return "#1." + base64.urlsafe_b64encode(packed).decode().rstrip("=")


def with_grammar(text, **more):
    return {**FIRST, "files": [{"name": "grammar", "text": text}], **more}


def test_work_survives_a_reload_and_a_new_tab(tab, visit):
    tab.enter(":set table lazy")
    expect(tab.page.get_by_role("log").locator(".gramlab")).to_be_visible()
    tab.text.fill("x x")
    tab.grammar.fill("S -> x | S x")
    tab.page.reload()
    expect(tab.grammar).to_have_text("S -> x | S x")
    expect(tab.counts.first).to_have_text("1 tree")
    expect(tab.change).to_contain_text("so far")
    tab.console.press("ArrowUp")
    expect(tab.console).to_have_text(":set table lazy")
    expect(visit(beside=tab).text).to_have_text("x x")


def test_two_tabs_keep_both_versions(tab, visit):
    tab.grammar.fill("S -> start")
    tab.link()
    other = visit(beside=tab)
    tab.grammar.fill("S -> one")
    tab.link()
    other.grammar.fill("S -> two")
    expect(other.notice).to_contain_text("Both versions are kept")
    other.button("Open…").click()
    expect(other.page.get_by_role("dialog").locator("code")).to_have_text(["S -> two", "S -> one"])


def test_a_link_carries_the_grammar_the_texts_and_the_view(tab, visit):
    tab.grammar.fill("S -> é S | ε")
    tab.text.fill("é é")
    tab.show("Sets")
    link = tab.link()
    expect(tab.page).to_have_url(link)
    student = visit(link)
    expect(student.grammar).to_have_text("S -> é S | ε")
    expect(student.counts).to_have_text(["1 tree", "0 trees", "0 trees"])
    expect(student.view).to_contain_text("nullable")


def test_what_the_first_release_wrote_still_opens(visit, address):
    tab = visit(address + fragment(FIRST))
    expect(tab.counts).to_have_text(["1 tree", "0 trees"])
    expect(tab.view).to_contain_text("round")
    stored = {
        "time": 1,
        "project": {**with_grammar("S -> kept"), "history": [], "settings": [], "isFromLink": False},
    }
    tab.page.evaluate("json => localStorage.setItem('gramlab.project.1.1-1', json)", json.dumps(stored))
    expect(visit(beside=tab).grammar).to_have_text("S -> kept")


def test_a_link_leaves_the_visitors_work_and_files_alone(tab, visit, address):
    tab.drop({"secret.gram": b"S -> mine\n"})
    expect(tab.grammar).to_have_text("S -> mine")
    script = "S -> a\n:save secret.gram\n:sets --output a.tex\n:parse --file secret.gram\n"
    tab.page.goto(address + fragment(with_grammar(script, view="Checks", settings=[":save b.gram"])))
    expect(tab.view).to_contain_text("cannot read secret.gram: there is no such file")
    expect(tab.page.get_by_label("File", exact=True).locator("option")).to_have_count(1)
    tab.grammar.fill("S -> changed")
    tab.link()
    expect(visit(beside=tab).grammar).to_have_text("S -> mine")
    tab.page.go_back()
    expect(tab.grammar).to_have_text("S -> mine")
    tab.page.go_forward()
    expect(tab.grammar).to_have_text("S -> changed")


def test_a_bad_link_is_refused_with_its_reason(tab, address):
    tab.grammar.fill("S -> mine")
    for link, reason in [
        (fragment(with_grammar("#" * 2_000_000)), "too large.*1 MB"),
        ("#1." + "A" * 100_000, "too large.*100,000"),
        (fragment(with_grammar("S -> a", texts=["a"] * 300)), "too large.*200"),
        (fragment(FIRST)[:-20], "cut short"),
        (fragment({**FIRST, "files": 7}), "not in the form"),
        ("#2.AAAA", "newer gramlab"),
    ]:
        tab.page.goto(address + link)
        expect(tab.notice).to_contain_text(re.compile(f"The link was not opened.*{reason}"))
        expect(tab.grammar).to_have_text("S -> mine")


def test_markup_stays_text(visit, address):
    script, image = "<script>alert(1)</script>", "<img/src=x/onerror=alert(2)>"
    grammar = f"S -> S {script} S | {image}\n:assert 1 {script}\n"
    content = {
        **FIRST,
        "title": image,
        "files": [{"name": image, "text": grammar}],
        "grammar": {"file": image},
        "texts": [f"{image} {script} {image} {script} {image}", script],
    }
    tab = visit(address + fragment(content))
    expect(tab.counts).to_have_text(["2 trees", "0 trees"])
    expect(tab.problems.get_by_role("button", name=script).first).to_be_visible()
    expect(tab.enter(f":parse {script}")).to_contain_text(f'unexpected "{script}"')
    for view in tab.page.get_by_role("tab").all_inner_texts():
        expect(tab.show(view)).to_contain_text(re.compile("<script>|<img"))
        expect(tab.page.locator("body script, main img:not(.cm-widgetBuffer), [onerror]")).to_have_count(0)
    tab.button("Open…").click()
    expect(tab.page.get_by_role("dialog")).to_contain_text(image)
    tab.page.keyboard.press("Escape")
    tab.show("Trees")
    assert b"<script" not in tab.downloaded("Download as SVG")[1]


def test_a_long_entry_can_be_stopped(tab):
    tab.grammar.fill(CUBIC)
    tab.enter(":set forest-limit 400000000")
    answer = tab.enter(ENDLESS)
    tab.button("Stop").click()
    expect(answer).to_contain_text("Stopped")
    expect(tab.enter(":parse a a a")).to_contain_text("3 trees")
    expect(tab.enter(":set")).to_contain_text("400000000")
    expect(tab.grammar).to_have_text(CUBIC.strip())


def test_typing_overtakes_a_long_parse(tab):
    tab.grammar.fill(CUBIC)
    tab.text.fill("a " * 3000)
    expect(tab.button("Stop")).to_be_visible()
    tab.grammar.fill("S -> S a | a")
    expect(tab.counts.first).to_have_text("1 tree")
    expect(tab.change).to_contain_text("- S -> S S S")


@pytest.mark.parametrize("lack", ["memory", "stack"])
def test_a_failure_of_the_engine_loses_nothing(visit, address, site, lack):
    # The worker's own script runs after a few lines that make its engine fail sooner than a real one would.
    sabotage = {
        "memory": "exports.memory.grow(32768 - 600)",
        "stack": """const deep = () => 1 + deep();
            const answer = () => (/a a a a a a/.test(last) ? deep() : exports.answer());
            return { exports: { ...exports, answer } }""",
    }[lack]
    prelude = f"""let last = ""; addEventListener("message", ({{ data }}) => {{ last = data.request ?? "" }});
        const instantiate = WebAssembly.instantiate;
        WebAssembly.instantiate = async (...given) => {{
            const made = await instantiate(...given), {{ exports }} = made;
            if (given[1]?.worker) {{ {sabotage} }}
            return made;
        }};"""
    [worker] = site.glob("assets/worker-*.js")
    tab = visit(address + fragment(with_grammar(CUBIC, texts=["a a a"])))
    body = f"{{ {prelude} }}\n{worker.read_text()}"
    tab.page.context.route(
        f"**/{worker.name}", lambda route: route.fulfill(body=body, content_type="text/javascript")
    )
    tab.page.reload()
    expect(tab.enter(ENDLESS)).to_contain_text(f"The engine ran out of {lack}")
    tab.text.fill("a a a a")
    expect(tab.counts).to_have_text(["10 trees"])
    expect(tab.grammar).to_have_text(CUBIC.strip())


def test_trying_ones_own_link_leaves_the_original(tab, visit):
    tab.page.get_by_label("Title").fill("Homework")
    tab.grammar.fill("E -> E + n | n")
    trial = visit(tab.link(), beside=tab)
    expect(trial.page).to_have_title("Homework · gramlab")
    trial.enter(":rewrite left-recursion")
    expect(trial.grammar).to_contain_text("ε")
    trial.link()
    expect(visit(beside=tab).grammar).to_have_text("E -> E + n | n")


def test_a_command_keeps_the_file_that_it_replaces_and_never_writes_again(tab):
    tab.drop({"g.gram": b"E -> E + n | n\n", "a.txt": b"n + n"})
    expect(tab.grammar).to_have_text("E -> E + n | n")
    for entry in [":open --file a.txt", ":write", ":replace n", ":write"]:
        expect(tab.enter(entry).locator(".gramlab")).to_be_visible()
    expect(tab.notice).to_contain_text("kept in a.txt.bak")
    tab.page.get_by_label("File", exact=True).select_option("a.txt")
    tab.grammar.fill("n +")
    tab.console.fill(":parse --file a.txt")
    tab.page.reload()
    expect(tab.console).to_have_text(":parse --file a.txt")
    tab.button("Enter").click()
    expect(tab.page.get_by_role("log")).to_contain_text("ends too soon")


def test_a_removed_text_can_be_brought_back(tab):
    tab.button("Remove number 2").click()
    expect(tab.counts).to_have_text(["2 trees", "1 tree"])
    tab.button("Undo").click()
    expect(tab.counts).to_have_text(["2 trees", "1 tree", "5 trees"])
    tab.enter('example "n"')
    expect(tab.counts).to_have_count(4)
    tab.enter(":examples drop all")
    expect(tab.counts).to_have_count(1)


def test_one_stop_ends_both_the_count_and_the_view(tab):
    tab.grammar.fill(CUBIC)
    tab.text.fill("a " * 3000)
    expect(tab.page.get_by_role("status")).to_have_text("Parsing a text…")
    tab.button("Stop").click()
    expect(tab.view).to_contain_text("Stopped")
    expect(tab.counts.first).to_have_text("not counted")
