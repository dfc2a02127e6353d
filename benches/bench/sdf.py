"""Java, by its grammar in SDF2."""

import random
import re
import statistics
from collections.abc import Iterator

from . import texts
from .editing import Repl, bison
from .measure import Bench, Row, faster, output, race, slower
from .parsing import parse, python_peer


def java(bench: Bench) -> Iterator[Row]:
    first, short, long = (
        parse(
            bench, bench.java, bench.write(f"code-{size}.java", texts.java(size)), "--as", "CompilationUnit"
        )
        for size in (1, 1_000_000, 4_000_000)
    )
    loading, whole, fourfold, theirs = race(first, short, long, bison(bench), rounds=5)
    yield faster("Loading java-front and parsing one class", loading, "Bison on the large grammar", theirs, 1)
    peer = statistics.median(
        float(output(python_peer("tree-sitter", bench.folder / "code-1000000.java"))) for _ in range(5)
    )
    yield slower("1 MB of Java, whole process", whole, "tree-sitter", peer, 3)
    yield slower("The same, less that loading", whole - loading, "tree-sitter", peer, 1)
    yield slower("4 MB of Java, less that loading", fourfold - loading, "1 MB", whole - loading, 5)


def functions(repl: Repl) -> list[tuple[str, str]]:
    """Each context-free function without its attributes, after its module. Other entries have a heading."""
    found = []
    for module in repl.ask(":rules --all")[0]["modules"]:
        for line in module["lines"]:
            if function := re.fullmatch(r'([A-Z"{(].* -> \w+)(?: \{.*\})?', line):
                found.append((module["name"], function[1]))
    return found


def edits(bench: Bench) -> Iterator[Row]:
    """Each edit of a rule ends with a report on the whole language, not only on the edited module."""
    repl, dice, deleting, adding = Repl(bench, bench.java), random.Random(5), [], []
    with repl.process:
        for module, function in dice.sample(functions(repl), bench.samples(100)):
            assert repl.trees("--as CompilationUnit class A {}") == 1
            report, seconds = repl.edit(f":delete --in {module} {function}")
            assert report["module"] == repl.module and report["rules"]["removed"] == 1, (function, report)
            deleting.append(seconds)
            repl.ask(":undo")

            # A declaration goes into the current module, so the way back counts too.
            repl.ask(f"module {module}")
            report, seconds = repl.edit(f'"novel" {function}', '"novel"')
            assert repl.module in report["affected"] and report["rules"]["added"] == 1, (function, report)
            report, returning = repl.ask(f"module {repl.module}")
            assert report["states"]["complete"] and report["conflicts"] is not None, report
            adding.append(seconds + returning)
            repl.edit(f':delete --in {module} "novel" {function}', '"novel"')
        ranking = rank_operators(bench, repl)
    [loading] = race([bench.gramlab, "--json", bench.java], rounds=bench.samples(7))
    for work, seconds in [
        ("An edit in java-front: a rule deleted", statistics.median(deleting)),
        ("The same, 90th percentile", statistics.quantiles(deleting, n=10)[-1]),
        ("The same: a rule added, and back to the top module", statistics.median(adding)),
        ("The same: a priority added", statistics.median(ranking)),
    ]:
        yield slower(work, seconds, "loading", loading, 0.1)


def rank_operators(bench: Bench, repl: Repl) -> list[float]:
    """Each priority puts a new operator above `*`, in the module of the binary operators."""
    times = []
    repl.ask("module languages/java-15/expressions/BinaryOperators")
    for count in range(bench.samples(20)):
        operator, text = f'Expr "#{count}" Expr -> Expr', f"--in {repl.module} --as Expr a #{count} b * c"
        repl.edit(operator, f"#{count}")
        assert repl.trees(text) == 2
        times.append(repl.edit(f'context-free priorities {operator} > Expr "*" Expr -> Expr', f"#{count}")[1])
        assert repl.trees(text) == 1
        repl.ask(":undo")
        repl.ask(":undo")
    return times
