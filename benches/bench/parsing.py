"""Whole runs of `gramlab parse`."""

import math
import os
import statistics
import sys
from collections.abc import Iterator
from json import loads
from pathlib import Path

from . import texts
from .measure import ROOT, Bench, Command, Row, faster, output, peak_bytes, race, slower

PEERS = ROOT / "benches/peers"
GRAMMARS = ROOT / "core/grammars"


def parse(bench: Bench, grammar: Path, text: Path, *options: str, trees: int | None = 1) -> Command:
    """The command, after a first run has shown that its answer is right."""
    command: Command = [bench.gramlab, "parse", "--json", *options, grammar, text]
    report = loads(output(command))
    assert report["accepted"] and trees in (None, int(report["trees"])), report["trees"]
    return command


def python_peer(name: str, text: Path) -> Command:
    return [sys.executable, PEERS / "python_peers.py", name, text]


def json(bench: Bench) -> Iterator[Row]:
    text, folder = bench.write("records.json", texts.records(25_000_000)), bench.folder
    output(["bison", f"--header={folder / 'json.h'}", "-o", folder / "json.c", PEERS / "json.y"])
    output(["flex", "-o", folder / "scanner.c", PEERS / "json.l"])
    output(["gcc", "-O2", "-flto", "-o", folder / "bison-json", folder / "json.c", folder / "scanner.c"])
    command = parse(bench, GRAMMARS / "json.gram", text)
    ours, bison = race(command, [folder / "bison-json", text], rounds=15)
    [pest] = race([bench.binaries / "examples/pest-json", text], rounds=5)
    yield faster("25 MB of JSON to a tree", ours, "Bison with Flex", bison, 1.5)
    yield faster("The same", ours, "tree-sitter", float(output(python_peer("tree-sitter", text))), 8)
    yield faster("The same", ours, "pest", pest, 1)
    peak = peak_bytes(command)
    yield Row("Its peak memory", f"{peak / 1e6:.0f} MB", peak / text.stat().st_size, "× the text", at_most=12)


def operators(bench: Bench) -> Iterator[Row]:
    ranked = bench.write(
        "ranked.gram", 'E -> E + E | E * E | E ^ E | b\npriority {right: "^"} > {left: "*"} > {left: "+"}'
    )
    layered = bench.write("layered.gram", "E -> E + T | T\nT -> T * F | F\nF -> b ^ F | b")
    short, long = (
        bench.write(f"operators-{count}", texts.expression(count)) for count in (200_000, 2_000_000)
    )
    ours, other, tenth = race(
        parse(bench, ranked, long), parse(bench, layered, long), parse(bench, ranked, short)
    )
    yield slower("Two million operators, with priorities", ours, "the layered grammar", other, 1.5)
    yield slower("The same", ours, "a tenth of the text", tenth, 13)


def forest(bench: Bench) -> Iterator[Row]:
    sums = bench.write("sums.gram", "E -> E + E | b")
    text = bench.write("sums", "b" + "+b" * 100)
    command = parse(bench, sums, text, trees=math.comb(200, 100) // 101)
    *own, lark, parglare = race(
        *[command] * 5, python_peer("lark", text), python_peer("parglare", text), rounds=3
    )
    ours = statistics.median(own)
    yield faster("Forest and count, 100 operators", ours, "Lark", lark, 150)
    yield faster("The same", ours, "parglare", parglare)
    triples = bench.write("triples.gram", "S -> S S S | S S | b")
    for grammar, name, unit in [
        (sums, "`E -> E + E \\| b`", "+b"),
        (triples, "`S -> S S S \\| S S \\| b`", "b"),
    ]:
        short, long = (bench.write(f"ambiguous-{count}", "b" + unit * count) for count in (100, 200))
        half, whole = race(parse(bench, grammar, short, trees=None), parse(bench, grammar, long, trees=None))
        yield slower(f"{name}, 200 against 100", whole, "half the text", half, 9)


def restricted(bench: Bench) -> Iterator[Row]:
    pascal = (GRAMMARS / "pascal.gram").read_text()
    alone = bench.write("alone.gram", pascal.split("module Types")[0])
    # These rules reshape the very states that the restricted parser runs through.
    dialect = """
        module Dialect
        import Pascal
        Expression ::= Expression "in" "[" {Expression ","}* "]" | Variable "^"
        Statement ::= Variable "+=" Expression | Name ":" Statement
    """
    larger = bench.write("larger.gram", pascal + dialect)
    text = bench.write("statements.pas", texts.statements(100_000))
    ours, other = race(parse(bench, larger, text, "--in", "Statements"), parse(bench, alone, text), rounds=15)
    yield slower(
        f"{text.stat().st_size / 1e6:.0f} MB of Pascal, restricted parser",
        ours,
        "the module alone",
        other,
        1.05,
    )


def contextual(bench: Bench) -> Iterator[Row]:
    cases = [
        ("Pascal", "pascal.gram", texts.statements(100_000), "Statements"),
        ("JSON", "json.gram", texts.records(25_000_000), "Json"),
    ]
    for language, name, content, module in cases:
        text = bench.write("contextual.txt", content)
        grammar = f"{(GRAMMARS / name).read_text()}\nmodule {module}\n"
        ours, other = race(
            *(
                parse(bench, bench.write(f"{kind}.gram", f"{grammar}scanner {kind}"), text)
                for kind in ("contextual", "longest")
            ),
            rounds=15,
        )
        yield slower(
            f"{len(content) / 1e6:.0f} MB of {language}, `scanner contextual`", ours, "`longest`", other, 1.2
        )


def cores(bench: Bench) -> Iterator[Row]:
    text = texts.records(1_000_000)
    files = [bench.write(f"part-{number}.json", text) for number in range(100)]
    command: Command = [bench.gramlab, "parse", GRAMMARS / "json.gram", *files]
    every, one = race(command, [*command, "--jobs", "1"], rounds=5)
    yield faster(f"100 files of 1 MB on {len(os.sched_getaffinity(0))} cores", every, "one core", one)
