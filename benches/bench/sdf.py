"""Java, by its grammar in SDF2."""

import statistics
from collections.abc import Iterator

from . import texts
from .editing import bison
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
    yield slower("The same, less that loading", whole - loading, "tree-sitter", peer, 3)
    yield slower("4 MB of Java, less that loading", fourfold - loading, "1 MB", whole - loading, 5)
