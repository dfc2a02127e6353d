"""Runs every notebook, whose outputs must be the stored ones. UPDATE=1 stores them anew."""

import json
import os
import re
import shutil
from itertools import pairwise
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from nbconvert import HTMLExporter

FOLDER = Path(__file__).parents[2] / "notebooks"

# What each lesson's prose relies on.
CLAIMS = {
    "01-tour": ["2 → 1 tree", "Settings", 'entry("tabs",list(["4",list(["8"])]))', "on  ELSE"],
    "02-first-and-follow": ["round 2", "is in FOLLOW(Item)", "⇒ ( word word )", "( number )", "only Mine"],
    "03-top-down": [
        "open `Call`",
        "is proved",
        "2 rows, 2 conflicts",
        "4 rows, no conflict",
        "predict T' -> ( E )",
    ],
    "04-bottom-up": [
        "LALR(1) makes 13 of the 14 states",
        "a fresh start",
        "SLR(1) automaton",
        "automaton.tex",
        "state 2 has a conflict after  L  on  =",
        "artefact of LALR",
        "14 states, no conflict",
    ],
    "05-any-grammar": [
        "Earley accepts",
        "CYK accepts",
        "2 tokens decide",
        "this stack dies",
        "in 2 ways",
        "unambiguous",
        "unknown",
    ],
    "06-priorities": ["5 → 1 tree", "6,564,120,420 trees", "infinitely many trees"],
    "07-incremental-tables": ["1 new, 2 changed", "2 new, 1 gone, 2 changed", "replaced", "not expanded yet"],
    "08-modules": ['no token of Sums matches "("', "Names, Loops"],
    "09-scanners": ["with `scanner contextual` it parses", "left context resolves", "4 trees", "%left PLUS"],
    "10-scannerless": ["4 → 1 tree", "1 → 0 trees", 'Fun("x",Apply(', "0.0% as plain LR"],
    "11-incomplete-text": ["can occur", "a * ⟦(b + c)⟧", "1 → 0 errors", "do begin"],
    "12-affixes": ['run ("b", 2)', 'among ("b", "a"*nil) fails', "if { a; b; } c;"],
    "13-changing-grammars": ["is not LR(1)", "does not conserve", 'declare(Type("a")'],
    "14-experiments-in-rust": [
        "12    53     4124",
        '(85, "1", 0)',
        "3 of 6 reduce  Phrase",
        "[14, 27]",
    ],
    "15-one-rule-less-in-rust": ["5 of 14 deletions", "2 ways to read", "\nsentences kept\n</text>"],
}


def has_tag(cell, tag):
    return tag in cell.metadata.get("tags", [])


def shown(notebook):
    """Each cell's outputs, without the compiler's progress.

    evcxr may pass printed lines on after their cell has ended, so the lessons show values instead.
    """
    for cell in notebook.cells:
        outputs = [output for output in cell.get("outputs", []) if output.get("name") != "stderr"]
        fails = any(output.output_type == "error" for output in outputs)
        assert fails == has_tag(cell, "raises-exception"), cell.source
        yield "".join(output.get("text", "") for output in outputs), [o.data for o in outputs if "data" in o]


def install_evcxr():
    spec = {
        "argv": [shutil.which("evcxr_jupyter"), "--control_file", "{connection_file}"],
        "display_name": "Rust",
        "language": "rust",
    }
    folder = Path(os.environ["JUPYTER_DATA_DIR"], "kernels/rust")
    folder.mkdir(exist_ok=True)
    (folder / "kernel.json").write_text(json.dumps(spec))


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)
def test_notebook(path, tmp_path):
    stored, notebook = nbformat.read(path, 4), nbformat.read(path, 4)
    is_rust = notebook.metadata.kernelspec.name == "rust"
    if is_rust:
        install_evcxr()
    options = {"timeout": 1200, "startup_timeout": 300, "record_timing": False, "coalesce_streams": True}
    NotebookClient(
        notebook, resources={"metadata": {"path": FOLDER if is_rust else tmp_path}}, **options
    ).execute()
    text = "\n".join(
        stream + "\n".join(data.get("text/plain") or data["text/html"] for data in rich)
        for stream, rich in shown(notebook)
    )
    assert [claim for claim in CLAIMS[path.stem] if claim not in text] == []
    assert "<svg" in HTMLExporter().from_notebook_node(notebook)[0]
    if os.environ.get("UPDATE"):
        for cell in filter(lambda cell: "outputs" in cell, notebook.cells):
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
        nbformat.write(notebook, path)
    else:
        assert list(shown(notebook)) == list(shown(stored))


@pytest.mark.parametrize("path", sorted(FOLDER.glob("0[2-5]-*.ipynb")), ids=lambda path: path.stem)
def test_the_solutions_pass_their_checks(path, tmp_path):
    notebook = nbformat.read(path, 4)
    cells = notebook.cells
    checks = []
    for at, answer in enumerate(cells):
        if has_tag(answer, "answer"):
            # An answer may be its own check.
            *_, check, solution = cells[at : at + (3 if cells[at + 1].cell_type == "code" else 2)]
            answer.source, check.metadata.tags = solution.source.split("```")[1], []
            checks.append(check)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    reports = [[output.data for output in check.outputs if "data" in output] for check in checks]
    assert len(reports) >= 2 and all("passed: " in own[-1]["text/plain"] for own in reports)


def test_the_lessons_are_in_one_order():
    names = [path.name for path in sorted(FOLDER.glob("*.ipynb"))]
    assert re.findall(r"\(([^()]+\.ipynb)\)", (FOLDER / "README.md").read_text()) == names
    for name, following in pairwise(names):
        assert nbformat.read(FOLDER / name, 4).cells[-1].source.endswith(f"({following})")
