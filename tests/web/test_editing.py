"""Typing, fixes, views, the console and files."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

CALC = Path("tests/files/calc.y").read_text()


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_the_first_screen_shows_trees_and_fixes(visit, theme):
    tab = visit(color_scheme=theme)
    expect(tab.view.get_by_role("img")).to_have_accessible_name(re.compile("side by side"))
    expect(tab.problems.get_by_role("button", name="Fix").first).to_be_visible()
    ground = "rgb(255, 255, 255)" if theme == "light" else "rgb(22, 25, 30)"
    expect(tab.page.locator("body")).to_have_css("background-color", ground)
    tab.picture(f"playground-{theme}")
    tab.button(re.compile("theme")).click()
    tab.page.reload()
    expect(tab.page.locator("body")).not_to_have_css("background-color", ground)


def test_everything_follows_the_keys(tab):
    tab.text.fill("n - n - n")
    expect(tab.counts.first).to_have_text("0 trees")
    expect(tab.text.locator(".cm-lintRange-error")).to_have_text(["-", "-"])
    tab.grammar.press("Control+End")
    tab.grammar.press_sequentially("| E - E", delay=20)
    expect(tab.counts.first).to_have_text("0 → 2 trees")
    expect(tab.change).to_contain_text("+ E -> E - E")
    expect(tab.change).to_contain_text("reused")
    expect(tab.problems).to_contain_text("9 shift/reduce")
    expect(tab.view).to_contain_text("[[n - n] - n]")


def test_an_error_is_marked_and_the_last_grammar_goes_on_answering(tab):
    tab.grammar.fill('E ::= "n"\nF ::= ( "x"\n')
    expect(tab.problems).to_contain_text("line 2")
    expect(tab.change).to_contain_text("the last version that could be read")
    expect(tab.counts.first).to_have_text("2 trees")
    expect(tab.enter("E -> m")).to_contain_text("has an error")


def test_a_fix_is_written_into_the_grammar_and_can_be_undone(tab):
    tab.grammar.fill("# 𝄞 and é come first\nE -> E + E | n\n")
    tab.text.fill("n + n + n")
    expect(tab.grammar.locator(".cm-lintRange-warning")).to_have_text("E + E")
    tab.button(re.compile(r"Fix: .*\{left\}")).click()
    expect(tab.grammar).to_contain_text("E -> E + E {left} | n")
    expect(tab.counts.first).to_have_text("2 → 1 tree")
    expect(tab.problems).to_be_empty()
    tab.grammar.press("Control+z")
    tab.button(re.compile(r"Fix \d: .*\{right\}")).click()
    expect(tab.grammar).to_contain_text("E -> E + E {right} | n")


def test_names_and_commands_are_completed(tab):
    tab.grammar.fill("Statement -> go\n")
    expect(tab.change).to_contain_text("+ Statement -> go")
    tab.grammar.press_sequentially("S -> Stat")
    tab.page.get_by_role("option", name="Statement").click()
    expect(tab.grammar).to_contain_text("S -> Statement")
    tab.console.press_sequentially(":ambi")
    expect(tab.page.get_by_role("option", name=":ambiguity")).to_be_visible()


def test_every_view_answers(tab):
    tab.grammar.fill(
        "module A\nE -> n T\nT -> + n T | ε\nmodule B\nimport A\nstart E\nE -> ( E )\n:assert ll1\n"
    )
    tab.text.fill("n + n")
    expect(tab.change).to_contain_text("E -> ( E )")
    for view in tab.page.get_by_role("tab").all_inner_texts():
        tab.show(view)
        for choice in tab.page.locator("#choices > button:visible").all() or [None]:
            if choice:
                choice.click()
            expect(tab.view.locator(".gramlab").first).to_be_visible()
            assert ("error:" in tab.view.inner_text()) == bool(choice and "tool" in choice.inner_text()), view
    tab.page.get_by_label("Module", exact=False).first.select_option("A")
    expect(tab.show("Modules", "Restricted parser")).to_contain_text(
        re.compile(r"A \*37.*10 states in the shared table")
    )
    tab.text.fill("( n )")
    expect(tab.counts.first).to_have_text("0 trees")


def test_the_console_takes_commands_and_writes_its_edits_into_the_grammar(tab):
    tab.grammar.fill("E -> E + n | n  # sums\n")
    expect(tab.enter(":rewrite left-recursion")).to_contain_text("- E -> E + n")
    expect(tab.grammar).to_contain_text("ε")
    tab.enter(":undo")
    expect(tab.grammar).to_have_text("E -> E + n | n  # sums")
    tab.enter(":example n + n")
    expect(tab.counts).to_have_count(4)
    tab.enter(":parse <<END")
    expect(tab.console).to_have_text(":parse <<END")
    tab.console.press_sequentially("n\nEND\n", delay=200)
    expect(tab.page.get_by_role("log").locator("> div").last).to_contain_text("1 tree")
    tab.enter(":export bison sums.y")
    assert b"%%" in tab.downloaded("Download sums.y")[1]


def test_a_pasted_grammar_is_read_and_downloaded_in_its_own_notation(tab):
    tab.grammar.fill(CALC)
    tab.text.fill("NUM + NUM * NUM")
    expect(tab.page.get_by_label("Notation")).to_contain_text("Bison (found)")
    expect(tab.grammar.locator("span", has_text="%left").first).to_be_visible()
    expect(tab.enter("exp: exp '/' exp")).to_contain_text("8 shift/reduce")
    name, content = tab.downloaded("Download")
    assert name == "grammar.y"
    assert content.decode().replace("   | exp '/' exp\n", "") == CALC


def test_dropped_files_belong_together_and_keep_their_line_ends(tab):
    grammar = CALC.replace("\n", "\r\n").encode()
    lexer = b"/* caf\xe9 */\n%%\n[0-9]+ return NUM;\n[-+*] return yytext[0];\n"
    tab.drop({"scan.l": lexer, "calc.y": grammar})
    expect(tab.notice).to_contain_text(re.compile("windows-1252.*scan.l for its lexer"))
    tab.drop({"one.txt": b"1+2*3", "two.txt": b"1+"}, target="#texts ol")
    expect(tab.counts).to_have_text(["1 tree", "0 trees"])
    assert tab.downloaded("Download") == ("calc.y", grammar)


def test_of_a_tree_sitter_grammar_the_json_is_read(tab):
    grammar = Path("tests/files/tree-sitter-lists/src/grammar.json").read_bytes()
    tab.drop({"grammar.js": b"module.exports = grammar({});", "grammar.json": grammar})
    expect(tab.notice).to_contain_text("grammar.json is taken for the grammar")
    tab.text.fill("[1 [2]] # done")
    expect(tab.counts).to_have_text(["1 tree"])
    assert tab.downloaded("Download") == ("grammar.json", grammar)


def test_a_missing_import_can_be_dropped_later(tab):
    tab.drop({"P.g4": b"parser grammar P;\noptions { tokenVocab = Words; }\ns : W+ ;\n"})
    expect(tab.change).to_contain_text("Words")
    tab.drop({"Words.g4": b"lexer grammar Words;\nW : [a-z]+ ;\nS : ' ' -> skip ;\n"})
    tab.text.fill("two words")
    expect(tab.counts).to_contain_text(["1 tree"])


def test_pictures_and_latex_are_downloaded(tab):
    name, content = tab.downloaded("Download as SVG")
    assert name == "trees.svg" and content.startswith(b"<svg")
    tab.show("Table", "SLR(1)")
    name, content = tab.downloaded("Download as LaTeX")
    assert name == "table.tex" and b"\\begin{tabular}" in content


def test_the_keyboard_reaches_everything(tab):
    expect(tab.problems.get_by_role("button", name="Fix").first).to_be_visible()
    reached = []
    while "Console" not in reached and len(reached) < 60:
        tab.page.keyboard.press("Tab")
        reached.append(
            tab.page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.textContent")
        )
    assert {"Open…", "Grammar", "Text", "Trees", "Download as SVG", "Console"} <= set(reached)
    for key in ["Alt+4", "ArrowRight"]:
        tab.page.keyboard.press(key)
    expect(tab.view).to_contain_text("shift/reduce")
    for key in ["Alt+2", "Tab", "Enter"]:
        tab.page.keyboard.press(key)
    expect(tab.counts.first).to_have_text("2 → 1 tree")
    expect(tab.grammar).to_be_focused()


def test_a_tablet_needs_no_sideways_scrolling(visit):
    tab = visit(viewport={"width": 768, "height": 1024}, has_touch=True, is_mobile=True)
    tab.problems.get_by_role("button", name="Fix").first.tap()
    expect(tab.counts.first).to_have_text("2 → 1 tree")
    tab.page.get_by_role("tab", name="Automaton").tap()
    expect(tab.view.get_by_role("img")).to_be_visible()
    assert tab.page.evaluate("document.documentElement.scrollWidth") == 768
    assert tab.button("Open…").bounding_box()["height"] >= 38
    tab.picture("tablet")


def test_a_half_written_line_leaves_the_notation_alone(tab):
    tab.grammar.fill("E -> E + E {left} | n\nT")
    expect(tab.problems).to_contain_text("line 2: this line is neither")
    expect(tab.page.get_by_label("Notation")).to_contain_text("gramlab (found)")


def test_a_lexer_and_an_importer_join_what_is_there(tab):
    tab.grammar.fill(CALC)
    tab.text.fill("1+2")
    for pattern, count in [(b"[0-9]+", "1 tree"), (b"[a-z]+", "0 trees")]:
        tab.drop({"scan.l": b"%%\n" + pattern + b" return NUM;\n[-+*] return yytext[0];\n"})
        expect(tab.counts.first).to_contain_text(count)
    tab.drop({"Words.g4": b"lexer grammar Words;\nW : [a-z]+ ;\n"})
    expect(tab.grammar).to_contain_text("lexer grammar")
    tab.drop({"P.g4": b"parser grammar P;\noptions { tokenVocab = Words; }\ns : W ;\n"})
    expect(tab.notice).to_contain_text("P.g4 is taken for the grammar")
    tab.text.fill("word")
    expect(tab.counts).to_have_text(["1 tree"])


def test_a_long_report_is_shown_whole_on_request(tab):
    tab.grammar.fill("S -> " + " | ".join(f"a{n} b{n}" for n in range(60)))
    tab.show("Table")
    tab.button("Show all").click()
    expect(tab.view).to_contain_text("r60")


def test_a_page_opened_as_a_file_says_how_to_serve_it(tab, browser, site):
    expect(tab.page.get_by_text("needs a file server")).to_be_hidden()
    with browser.new_context() as context:
        page = context.new_page()
        page.goto((site / "index.html").as_uri())
        expect(page.get_by_text("needs a file server")).to_be_visible()
