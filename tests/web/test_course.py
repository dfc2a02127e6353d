"""The lessons and the built-in grammars, as a student meets them."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect


def choose(tab, door, name):
    tab.button(door).click()
    tab.page.get_by_role("dialog").get_by_role("button", name=name, exact=isinstance(name, str)).click()


@pytest.mark.parametrize("number", [2, 3, 4, 5, 6])
def test_a_lesson_runs_and_its_solutions_pass(tab, number):
    choose(tab, "Course", re.compile(f"Lesson {number}"))
    for at, run in enumerate(tab.button("Run").all()):
        run.click()
        answer = tab.page.locator(".answer").nth(at)
        expect(answer.locator(".gramlab").first).to_be_visible()
        assert "error:" not in answer.inner_text()
    expect(tab.grammar).to_contain_text("->")
    solutions = tab.page.locator("#lesson details pre").all_text_contents()
    assert len(solutions) == tab.button(re.compile("Open exercise")).count() == {2: 3, 6: 0}.get(number, 2)
    for at, solution in enumerate(solutions):
        tab.show("Lesson")
        tab.button(f"Open exercise {at + 1}").click()
        expect(tab.view).to_contain_text(re.compile(r"\d of \d checks pass"))
        script = tab.downloaded("Download")[1].decode()
        # The answer is the paragraph that begins as the solution does.
        beginning = re.escape(
            solution.split("\n")[0] if solution.startswith("module") else ":assert nullable"
        )
        tab.grammar.fill(re.sub(f"(?m)^{beginning}.*\n(.+\n)*", solution.replace("\\", r"\\"), script))
        expect(tab.view).to_contain_text("All checks pass")


def test_each_built_in_grammar_opens(tab):
    for grammar in Path("core/grammars").iterdir():
        choose(tab, "Examples", grammar.stem)
        expect(tab.change).to_contain_text("states")
        expect(tab.counts.first).to_have_text(re.compile(r"^[1-9]\d* tree"))
