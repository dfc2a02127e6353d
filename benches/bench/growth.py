"""Texts with one tree, in grammars whose conflicts or tokens could make them quadratic."""

import statistics
from collections.abc import Callable, Iterator

from .beyond import name
from .editing import Repl
from .measure import Bench, Row, peak_bytes, race, slower
from .parsing import GRAMMARS, parse

LIST = "S -> [ L O ]\nL -> x | x , L\nO -> , | ε"
CONDITIONS = "S -> if c S {prefer} | if c S else S | x"
OPERATORS = "E -> E + E {left} | E * E {left} | n"
COMMENTS = 'S ::= ("/" | "*" | "a")+\nlayout = /(?s)\\/\\*.*?\\*\\//'


def declarations(count: int) -> str:
    return "".join(f"var v{name(number, 'abcdefghij')}: int;\n" for number in range(count))


CASES: list[tuple[str, str | None, int, Callable[[int], str]]] = [
    ("items before a trailing comma", LIST, 200_000, lambda count: f"[{'x,' * count}]"),
    ("times `else if`", CONDITIONS, 100_000, lambda count: f"{'if c x else ' * count}x"),
    ("operators that are not ranked", OPERATORS, 200_000, lambda count: f"{'n+' * count}n"),
    ("comments that never close", COMMENTS, 300_000, lambda count: "/*a" * count),
    ("declared names", None, 10_000, declarations),
]


def growth(bench: Bench) -> Iterator[Row]:
    for what, rules, count, text in CASES:
        grammar = bench.write("growth.gram", rules) if rules else GRAMMARS / "typed.eag"
        short, long = (
            parse(bench, grammar, bench.write(f"growth-{size}.txt", text(size)))
            for size in (count, 10 * count)
        )
        tenth, whole = race(short, long, rounds=5)
        yield slower(f"{10 * count:,} {what}", whole, "a tenth of them", tenth, 13)
        least, most = peak_bytes(short), peak_bytes(long)
        yield Row(
            "Its peak memory",
            f"{most / 1e6:.0f} MB; {least / 1e6:.0f} MB",
            most / least,
            "× the memory",
            at_most=13,
        )


def fixes(bench: Bench) -> Iterator[Row]:
    repl = Repl(bench, bench.write("fixes.gram", "E -> E + E | n"))
    times: dict[str, list[float]] = {"n + n + n": [], "n + n": []}
    with repl.process:
        for _ in range(200):
            for text, seconds in times.items():
                report, taken = repl.ask(f":parse {text}")
                assert ("fixes" in report) == (report["trees"] != "1"), report
                seconds.append(taken)
    ambiguous, plain = (statistics.median(seconds) for seconds in times.values())
    yield slower("`:parse n + n + n` with its fixes", ambiguous, "`:parse n + n`", plain, 20)
