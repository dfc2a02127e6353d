"""Runs the chosen benchmarks, and prints each result as a row of a Markdown table."""

import argparse
import tempfile
from pathlib import Path

from . import beyond, conflicts, editing, fragments, parsing, sdf
from .measure import Bench

BENCHMARKS = {
    "edit": editing.edits,
    "load": editing.load,
    "json": parsing.json,
    "operators": parsing.operators,
    "forest": parsing.forest,
    "restricted": parsing.restricted,
    "contextual": parsing.contextual,
    "memory": editing.memory,
    "cores": parsing.cores,
    "conflicts": conflicts.explain,
    "java": sdf.java,
    "beyond": beyond.beyond,
    "fragments": fragments.fragments,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/compare", description="Runs gramlab beside its peers.")
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"run only these of: {', '.join(BENCHMARKS)}"
    )
    parser.add_argument("--binaries", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument(
        "--grammar",
        type=Path,
        default=Path("../shared/corpus/yacc/postgresql.y"),
        help="PostgreSQL's Bison grammar, or another large one (default: %(default)s)",
    )
    parser.add_argument(
        "--conflicting",
        type=Path,
        metavar="FILE",
        help="awk's Bison grammar (default: awk.y beside the other)",
    )
    parser.add_argument(
        "--java",
        type=Path,
        metavar="FILE",
        help="java-front's Java-15.sdf (default: ../sdf2/java-front/Java-15.sdf from the other's folder)",
    )
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="write the generated inputs here, and keep them"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as scratch:
        grammar = arguments.grammar.resolve()
        conflicting = arguments.conflicting or grammar.with_name("awk.y")
        java = arguments.java or grammar.parents[1] / "sdf2/java-front/Java-15.sdf"
        bench = Bench(
            arguments.binaries.resolve(), grammar, conflicting, java, arguments.keep or Path(scratch)
        )
        bench.folder.mkdir(parents=True, exist_ok=True)
        print("| work | measured | ratio | goal |\n| --- | --- | --- | --- |", flush=True)
        for name in arguments.names or BENCHMARKS:
            needed = {editing.__name__: grammar, conflicts.__name__: conflicting, sdf.__name__: java}.get(
                BENCHMARKS[name].__module__
            )
            if needed and not needed.exists():
                print(f"| {name} | skipped: {needed.name} is missing, see --help | | |")
                continue
            for row in BENCHMARKS[name](bench):
                print(row, flush=True)


main()
