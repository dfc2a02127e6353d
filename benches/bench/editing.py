"""Edits of a large Bison grammar, timed from outside through a pipe."""

import json
import random
import re
import statistics
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .measure import Bench, Command, Row, faster, race, shown, slower
from .sources import Unavailable

STATEMENT = "SELECT IDENT FROM IDENT WHERE IDENT = ICONST"
TEN_RULES = """%token SELECT FROM WHERE IDENT ICONST
%left '='
%left '+'
%left '*'
%%
stmt : SELECT a_expr | SELECT a_expr FROM IDENT | SELECT a_expr FROM IDENT WHERE a_expr ;
a_expr : a_expr '=' a_expr | a_expr '+' a_expr | a_expr '*' a_expr | c_expr ;
c_expr : IDENT | ICONST | '(' a_expr ')' ;
"""


class Repl:
    """`gramlab --json` with the grammar loaded."""

    def __init__(self, bench: Bench, grammar: Path) -> None:
        self.process = subprocess.Popen(
            [bench.gramlab, "--json"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self.module: str = self.ask(f":load {grammar}")[0]["module"]
        self.rules: list[tuple[str, list[str]]] = []
        head = ""
        for line in self.ask(":rules --all")[0]["modules"][-1]["lines"]:
            if rule := re.fullmatch(r"(?:(\S+):| *\|) (.*?)(?: %prec \S+)?", line):
                head = rule[1] or head
                # A mid-rule action is a rule of its own, and would make one edit two.
                if "{$@" not in line:
                    self.rules.append((head, rule[2].split()))

    def ask(self, entry: str) -> tuple[Any, float]:
        """The report, and the seconds until all of it had arrived."""
        assert self.process.stdin and self.process.stdout
        start = time.perf_counter()
        self.process.stdin.write(f"{entry}\n".encode())
        self.process.stdin.flush()
        line = self.process.stdout.readline()
        seconds = time.perf_counter() - start
        report = json.loads(line)
        assert report["kind"] != "error", (entry, report)
        return report, seconds

    def edit(self, entry: str, claim: str = "") -> tuple[Any, float]:
        """Like `ask`, for an edit whose report must be whole and must list a change that contains `claim`."""
        report, seconds = self.ask(entry)
        assert report["states"]["complete"] and report["conflicts"] is not None, (entry, report)
        assert any(claim in change["text"] for change in report["changes"]), (entry, report)
        return report, seconds

    def trees(self, text: str) -> int:
        return int(self.ask(f":parse {text}")[0]["trees"])

    def random_edit(self, dice: random.Random) -> str:
        """Deletes one of the rules, or adds one whose head and symbols are drawn from theirs."""
        head, body = dice.choice(self.rules)
        if dice.random() < 0.5:
            return f":delete {head}: {' '.join(body)}"
        while (head, body) in self.rules:
            body = [dice.choice(dice.choice(self.rules)[1]) for _ in range(dice.randint(1, 4))]
            body = [symbol for symbol in body if symbol != "%empty"] or ["%empty"]
        return f"{head}: {' '.join(body)}"

    def edit_at_random(self, dice: random.Random) -> tuple[Any, float]:
        entry = self.random_edit(dice)
        report, seconds = self.edit(entry)
        is_deletion = entry.startswith(":delete")
        assert report["rules"] == {"added": int(not is_deletion), "removed": int(is_deletion)}, entry
        return report, seconds

    def resident_bytes(self) -> int:
        return int(Path(f"/proc/{self.process.pid}/status").read_text().split("VmRSS:")[1].split()[0]) * 1024


def bison(bench: Bench, *options: str) -> Command:
    return ["bison", "-Wnone", *options, "-o", bench.folder / "large.c", bench.grammar]


def postgresql(bench: Bench) -> Repl:
    """For the edits that are written in that grammar's own symbols."""
    repl = Repl(bench, bench.grammar)
    if not {"stmt", "a_expr"} <= {head for head, _ in repl.rules}:
        repl.process.communicate()
        raise Unavailable(f"{bench.grammar.name} is not PostgreSQL's grammar. Leave out `--grammar`.")
    return repl


def against_loading(bench: Bench, grammar: Path, times: dict[str, list[float]]) -> Iterator[Row]:
    [loading] = race([bench.gramlab, "--json", grammar], rounds=bench.samples(7))
    for work, seconds in times.items():
        yield slower(work, statistics.median(seconds), "loading", loading, 0.1)


def edits(bench: Bench) -> Iterator[Row]:
    repl, dice, times, peer = Repl(bench, bench.grammar), random.Random(1), [], []
    with repl.process:
        for count in range(bench.samples(600)):
            if count % 100 == 0:
                peer += race(bison(bench), rounds=1)
            times.append(repl.edit_at_random(dice)[1])
            repl.ask(":undo")
    run = statistics.median(peer)
    yield faster("One rule added or deleted, median", statistics.median(times), "Bison", run, 1000)
    yield faster("The same, 95th percentile", statistics.quantiles(times, n=20)[-1], "Bison", run, 150)


def change_label(repl: Repl, count: int) -> float:
    report, seconds = repl.edit(f'a_expr ::= sum{count}: a_expr "+" a_expr', f"sum{count}")
    assert report["states"]["added"] == report["states"]["removed"] == 0, report
    return seconds


def add_unreachable_rule(repl: Repl, count: int) -> float:
    report, seconds = repl.edit(f"lonely{count} ::= IDENT a_expr", f"lonely{count}")
    assert any(f"`lonely{count}` is not reached" in each["message"] for each in report["warnings"]), report
    repl.ask(":undo")
    return seconds


def small_edits(bench: Bench) -> Iterator[Row]:
    """Edits that leave the table alone, and so should cost the same in a grammar of any size."""
    large, small = postgresql(bench), Repl(bench, bench.write("ten.y", TEN_RULES))
    assert len(small.rules) == 10
    with large.process, small.process:
        for repl in (large, small):
            repl.edit('a_expr ::= sum: a_expr "+" a_expr', "sum")
        for work, edit in [
            ("A label changed", change_label),
            ("An unreachable rule added", add_unreachable_rule),
        ]:
            ours, other = [], []
            for count in range(bench.samples(200)):
                ours.append(edit(large, count))
                other.append(edit(small, count))
            yield slower(work, statistics.median(ours), "among 10 rules", statistics.median(other), 3)


def ranking(bench: Bench) -> Iterator[Row]:
    """Each priority and precedence makes a new, ambiguous operator group to the left."""
    repl = postgresql(bench)
    forms = {"A priority added": "priority {{left: {}}}", "A precedence added": "precedence {{left: {}}}"}
    times: dict[str, list[float]] = {work: [] for work in forms}
    with repl.process:
        for count in range(bench.samples(50)):
            operator, text = f'"op{count}"', f"SELECT IDENT op{count} IDENT op{count} IDENT"
            repl.edit(f"a_expr ::= a_expr {operator} a_expr", operator)
            for work, form in forms.items():
                assert repl.trees(text) == 2, work
                times[work].append(repl.edit(form.format(operator), operator)[1])
                assert repl.trees(text) == 1, work
                repl.ask(":undo")
            repl.ask(":undo")
    yield from against_loading(bench, bench.grammar, times)


def imported(bench: Bench) -> Iterator[Row]:
    repl, dice, times = postgresql(bench), random.Random(3), []
    dialects = [f"Dialect{number}" for number in range(20)]
    with repl.process:
        start = repl.ask(f":parse {STATEMENT}")[0]["symbol"]
        for name in dialects:
            for entry in (
                f"module {name}",
                f"import {repl.module}",
                f"start {start}",
                f'stmt ::= "{name}" a_expr',
            ):
                repl.edit(entry)
        repl.ask(f"module {repl.module}")
        for _ in range(bench.samples(50)):
            # An edit may drop the importers' tables, and the next must meet them all again.
            for name in dialects:
                assert repl.trees(f"--in {name} {name} ICONST") == 1
            report, seconds = repl.edit_at_random(dice)
            assert set(dialects) <= set(report["affected"]), report["affected"]
            times.append(seconds)
            repl.ask(":undo")
    yield from against_loading(bench, bench.grammar, {"An edit in a module that 20 others import": times})


def edit_and_parse(bench: Bench) -> Iterator[Row]:
    """Shows any work that an edit puts off until the next parse."""
    repl, dice = postgresql(bench), random.Random(4)
    both: list[float] = []
    alone = []
    with repl.process:
        assert repl.trees(STATEMENT) == 1
        while len(both) < bench.samples(200):
            editing = repl.edit_at_random(dice)[1]
            report, parsing = repl.ask(f":parse {STATEMENT}")
            # A few deletions take a rule that the statement needs.
            if report["accepted"]:
                both.append(editing + parsing)
                alone.append(editing)
            repl.ask(":undo")
    work = "An edit, then a parse of a short statement"
    yield slower(work, statistics.median(both), "the edit alone", statistics.median(alone))


def load(bench: Bench) -> Iterator[Row]:
    ours, theirs = race([bench.gramlab, "--json", bench.grammar], bison(bench), rounds=bench.samples(7))
    yield faster("Loading the grammar", ours, "Bison", theirs, 25)
    trace = subprocess.run(bison(bench, "--trace=time"), check=True, capture_output=True, text=True).stderr
    phases = {
        name: float(wall) for name, wall in re.findall(r"^ (\S.*?)  .* (\d+\.\d{6})", trace, re.MULTILINE)
    }
    tables = phases["LR(0)"] + phases["LALR(1)"]
    measured = f"LR(0) and LALR(1) {shown(tables)}"
    yield Row("Bison's own tables", measured, 100 * tables / phases["total time"], "% of its run")


def memory(bench: Bench) -> Iterator[Row]:
    for distinct, work in [(50, "the same 50 in turn"), (5000, "all different")]:
        repl, dice, sizes = Repl(bench, bench.grammar), random.Random(2), []
        entries = [repl.random_edit(dice) for _ in range(distinct)]
        with repl.process:
            for count in range(5000):
                repl.ask(entries[count % distinct])
                repl.ask(":undo")
                if count % 50 == 49:
                    sizes.append(repl.resident_bytes() / 1e6)
        # Garbage gathers and is collected, so single readings go up and down.
        late = statistics.median(sizes[-10:])
        measured = f"{late:.1f} MB in the last 1,000; {sizes[0]:.1f} MB after 100"
        yield Row(f"10,000 edits and undos, {work}", measured, late / sizes[0], "× the memory", at_most=1.1)
