"""Checks and edits of tree-sitter grammars, beside `tree-sitter generate` followed by `tree-sitter test`."""

import json
import os
import random
import re
import shutil
import statistics
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from .editing import Repl
from .measure import Bench, Row, faster, output, race
from .sources import Unavailable

PEER = "generate and test"
# What the two commands need. Without the queries, `tree-sitter test` runs only the corpus.
PARTS = ["grammar.js", "tree-sitter.json", "package.json", "test/corpus"]


def copied(bench: Bench, language: str) -> Path:
    checkout = bench.given_tree_sitter and bench.given_tree_sitter / f"tree-sitter-{language}"
    if not checkout or not checkout.exists() or not shutil.which("tree-sitter") or not shutil.which("node"):
        raise Unavailable(
            "The rows on tree-sitter need `tree-sitter` and `node` on the path. Clone\n"
            "tree-sitter/tree-sitter-c and briot/tree-sitter-ada from GitHub into one folder, and name that\n"
            "with `--tree-sitter DIR`."
        )
    folder = bench.folder / checkout.name
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "test").mkdir(parents=True)
    for part in PARTS:
        if (checkout / part).is_dir():
            shutil.copytree(checkout / part, folder / part)
        elif (checkout / part).exists():
            shutil.copy(checkout / part, folder / part)
    return folder


def generate_and_test(folder: Path) -> float:
    """The test compiles the parser, since that is new."""
    environment = {**os.environ, "TREE_SITTER_LIBDIR": str(folder / "lib")}
    start = time.perf_counter()
    for command in ["generate", "test"]:
        subprocess.run(["tree-sitter", command], cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def check(bench: Bench, folder: Path) -> tuple[int, float]:
    """How many tests pass, which must be all, and the seconds."""
    tests = json.loads(output([bench.gramlab, "--json", "check", folder]).splitlines()[-1])
    assert tests["failed"] == tests["skipped"] == 0, tests
    return tests["passed"], race([bench.gramlab, "check", folder])[0]


def edits(bench: Bench, folder: Path, passed: int) -> list[float]:
    """Each gives a random rule one more choice, which begins with a new token."""
    repl, dice, times = Repl(bench, folder), random.Random(1), []
    listing = "\n".join(repl.ask(":rules --all")[0]["modules"][-1]["lines"])
    rules = re.findall(r"(?ms)^(\w+): \$ => ((?:seq|choice|prec).*?),\n(?=\w)", listing)
    for number in range(bench.samples(100)):
        name, rule = dice.choice(rules)
        entry = f"{name}: $ => choice({' '.join(rule.splitlines())}, seq('@{number}', $.identifier))"
        report, seconds = repl.edit(entry, name)
        assert report["tests"]["passed"] + report["tests"]["failed"] == passed, (entry, report)
        times.append(seconds)
        repl.ask(":undo")
    return times


def saves(bench: Bench, folder: Path, passed: int) -> list[float]:
    """The same in the file. An input begins by loading what has been saved, and first reports that edit."""
    file, dice, times = folder / "grammar.js", random.Random(1), []
    repl, original = Repl(bench, folder), file.read_text()
    assert repl.process.stdout
    repl.ask(f":watch {file}")
    repl.process.stdout.readline()
    choices = [match.end() for match in re.finditer(r"\n    \w+: \$ => choice\(", original)]
    for number in range(bench.samples(30)):
        # An author takes longer than this between two saves.
        time.sleep(0.3)
        at = dice.choice(choices)
        file.write_text(f"{original[:at]}seq('@{number}', $.identifier), {original[at:]}")
        report, seconds = repl.edit(":watch", f"'@{number}'")
        assert report["tests"]["passed"] + report["tests"]["failed"] == passed, report
        repl.process.stdout.readline()
        times.append(seconds)
    return times


def c(bench: Bench) -> Iterator[Row]:
    folder = copied(bench, "c")
    theirs = statistics.median(generate_and_test(folder) for _ in range(3))
    passed, ours = check(bench, folder)
    yield faster(f"`gramlab check` of C, with {passed} tests", ours, PEER, theirs, at_least=10)
    edit = statistics.median(edits(bench, folder, passed))
    yield faster("One rule of C edited, with conflicts and tests", edit, PEER, theirs, at_least=200)
    save = statistics.median(saves(bench, folder, passed))
    yield faster("The same as a save of `grammar.js`", save, PEER, theirs, at_least=200)


def ada(bench: Bench) -> Iterator[Row]:
    folder = copied(bench, "ada")
    theirs = generate_and_test(folder)
    passed, ours = check(bench, folder)
    yield faster(f"`gramlab check` of Ada, with {passed} tests", ours, PEER, theirs, at_least=100)
