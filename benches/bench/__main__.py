"""Runs the chosen benchmarks, and prints each result as a row of a Markdown table."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from . import (
    agreement,
    antlr,
    beyond,
    browser,
    conflicts,
    editing,
    fragments,
    growth,
    keystrokes,
    parsing,
    sdf,
    sql,
    tree_sitter,
)
from .measure import Bench
from .sources import Unavailable

EDITS = {
    "edit": editing.edits,
    "small-edit": editing.small_edits,
    "priority": editing.ranking,
    "imported": editing.imported,
    "edit-parse": editing.edit_and_parse,
    "java-edit": sdf.edits,
    "corpus": antlr.corpus,
    "keystroke": keystrokes.keystrokes,
    "load": editing.load,
}
PARSES = {
    "json": parsing.json,
    "sql": sql.sql,
    "growth": growth.growth,
    "fixes": growth.fixes,
    "operators": parsing.operators,
    "forest": parsing.forest,
    "restricted": parsing.restricted,
    "contextual": parsing.contextual,
    "cores": parsing.cores,
    "java": sdf.java,
    "resolve": antlr.resolve,
    "beyond": beyond.beyond,
    "fragments": fragments.fragments,
}
BENCHMARKS = {
    **EDITS,
    **PARSES,
    "memory": editing.memory,
    "conflicts": conflicts.explain,
    "tree-sitter": tree_sitter.c,
    "tree-sitter-ada": tree_sitter.ada,
    "browser": browser.browser,
    "agreement": agreement.agreement,
}
GROUPS = {"edits": list(EDITS), "parses": list(PARSES)}


def existing(name: str) -> Path:
    if not Path(name).exists():
        raise argparse.ArgumentTypeError(f"{name} does not exist")
    return Path(name).resolve()


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="benches/compare", description="Runs gramlab beside its peers.")
    groups = "; ".join(f"`{group}` stands for {', '.join(names)}" for group, names in GROUPS.items())
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"run only these of: {', '.join(BENCHMARKS)}. {groups}"
    )
    parser.add_argument(
        "--binaries",
        type=existing,
        default=os.environ.get("CARGO_TARGET_DIR", "target") + "/release",
        metavar="DIR",
        help="take gramlab and its examples from here, and do not build them (default: a release build)",
    )
    parser.add_argument(
        "--grammar",
        type=existing,
        metavar="FILE",
        help="PostgreSQL's Bison grammar, or another large one (default: fetched from Debian's sources)",
    )
    parser.add_argument(
        "--conflicting",
        type=existing,
        metavar="FILE",
        help="awk's Bison grammar (default: fetched from Debian's sources)",
    )
    parser.add_argument(
        "--java",
        type=existing,
        metavar="FILE",
        help="syntax/src/Java-15.sdf of metaborg/java-front, branch `legacy` (default: skip those rows)",
    )
    parser.add_argument(
        "--sql",
        type=existing,
        metavar="DIR",
        help="a checkout of hyrise/sql-parser (default: skip those rows)",
    )
    parser.add_argument(
        "--grammars-v4",
        type=existing,
        metavar="DIR",
        help="a checkout of antlr/grammars-v4 (default: skip those rows)",
    )
    parser.add_argument(
        "--tree-sitter",
        type=existing,
        metavar="DIR",
        help="a folder with checkouts of tree-sitter-c and tree-sitter-ada (default: skip those rows)",
    )
    parser.add_argument(
        "--jdk", type=existing, metavar="FILE", help="the src.zip of a JDK (default: one under /usr/lib/jvm)"
    )
    parser.add_argument(
        "--samples", type=int, metavar="N", help="time each of `edits` at most N times, for a quick trial"
    )
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="write the generated inputs here, and keep them"
    )
    arguments = parser.parse_args()
    arguments.names = [each for name in arguments.names for each in GROUPS.get(name, [name])]
    if unknown := set(arguments.names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {', '.join(sorted(unknown))}")
    if arguments.samples is not None and arguments.samples < 2:
        parser.error("--samples must be at least 2")
    return arguments


def main() -> None:
    arguments = options()
    reasons: list[str] = []
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(
            binaries=arguments.binaries,
            folder=arguments.keep or Path(scratch),
            given_grammar=arguments.grammar,
            given_conflicting=arguments.conflicting,
            given_java=arguments.java,
            given_sql=arguments.sql,
            given_grammars=arguments.grammars_v4,
            given_tree_sitter=arguments.tree_sitter,
            given_jdk=arguments.jdk,
            most_samples=arguments.samples,
        )
        bench.folder.mkdir(parents=True, exist_ok=True)
        print("| work | measured | ratio | goal |\n| --- | --- | --- | --- |", flush=True)
        for name in arguments.names or BENCHMARKS:
            try:
                for row in BENCHMARKS[name](bench):
                    print(row, flush=True)
            except Unavailable as reason:
                print(f"| {name} | skipped: an input is missing, see below | | |", flush=True)
                if str(reason) not in reasons:
                    reasons.append(str(reason))
    for message in reasons:
        print(f"\n{message}", file=sys.stderr)


main()
