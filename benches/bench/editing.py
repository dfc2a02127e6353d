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

from .measure import Bench, Command, Row, faster, race, shown


class Repl:
    """`gramlab --json` with the grammar loaded."""

    def __init__(self, bench: Bench) -> None:
        self.process = subprocess.Popen(
            [bench.gramlab, "--json"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self.ask(f":load {bench.grammar}")
        self.rules: list[tuple[str, list[str]]] = []
        head = ""
        for line in self.ask(":rules --all")[0]["modules"][-1]["lines"]:
            if rule := re.fullmatch(r"(?:(\S+) ::=| *\|) (.*?)(?: \{prec: .*\})?", line):
                head = rule[1] or head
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

    def random_edit(self, dice: random.Random) -> str:
        """Deletes one of the rules, or adds one whose head and symbols are drawn from theirs."""
        head, body = dice.choice(self.rules)
        if dice.random() < 0.5:
            return f":delete {head} ::= {' '.join(body)}"
        body = [dice.choice(dice.choice(self.rules)[1]) for _ in range(dice.randint(1, 4))]
        return f"{head} ::= {' '.join(body)}"

    def resident_bytes(self) -> int:
        return int(Path(f"/proc/{self.process.pid}/status").read_text().split("VmRSS:")[1].split()[0]) * 1024


def bison(bench: Bench, *options: str) -> Command:
    return ["bison", "-Wnone", *options, "-o", bench.folder / "large.c", bench.grammar]


def edits(bench: Bench) -> Iterator[Row]:
    repl, dice, times, peer = Repl(bench), random.Random(1), [], []
    with repl.process:
        for count in range(600):
            if count % 100 == 0:
                peer += race(bison(bench), rounds=1)
            report, seconds = repl.ask(repl.random_edit(dice))
            assert report["conflicts"] is not None
            times.append(seconds)
            repl.ask(":undo")
    run = statistics.median(peer)
    yield faster("One rule added or deleted, median", statistics.median(times), "Bison", run, 200)
    yield faster("The same, 95th percentile", statistics.quantiles(times, n=20)[-1], "Bison", run, 30)


def load(bench: Bench) -> Iterator[Row]:
    ours, theirs = race([bench.gramlab, "--json", bench.grammar], bison(bench), rounds=7)
    yield faster("Loading the grammar", ours, "Bison", theirs, 10)
    trace = subprocess.run(bison(bench, "--trace=time"), check=True, capture_output=True, text=True).stderr
    phases = {
        name: float(wall) for name, wall in re.findall(r"^ (\S.*?)  .* (\d+\.\d{6})", trace, re.MULTILINE)
    }
    tables = phases["LR(0)"] + phases["LALR(1)"]
    measured = f"LR(0) and LALR(1) {shown(tables)}"
    yield Row("Bison's own tables", measured, 100 * tables / phases["total time"], "% of its run")


def memory(bench: Bench) -> Iterator[Row]:
    for distinct, work in [(50, "the same 50 in turn"), (5000, "all different")]:
        repl, dice, sizes = Repl(bench), random.Random(2), []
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
