"""The peers from PyPI, each as a process: `python_peers.py NAME FILE`. Each imports only what it uses."""

import importlib
import sys
import time
from pathlib import Path


def tree_sitter_parse(file: Path) -> None:
    """Prints the seconds of the parse alone, so that Python's start does not count against C code."""
    import tree_sitter

    language = importlib.import_module(f"tree_sitter_{file.suffix[1:]}").language()
    parser = tree_sitter.Parser(tree_sitter.Language(language))
    text = file.read_bytes()
    start = time.perf_counter()
    tree = parser.parse(text)
    print(time.perf_counter() - start)
    assert not tree.root_node.has_error


def lark_sums(file: Path) -> None:
    """Builds the forest and does not count its trees."""
    import lark

    lark.Lark('e: e "+" e | "b"', start="e", parser="earley", lexer="basic", ambiguity="forest").parse(
        file.read_text()
    )


def parglare_sums(file: Path) -> None:
    import parglare

    print(
        parglare.GLRParser(parglare.Grammar.from_string('E: E "+" E | "b";'))
        .parse(file.read_text())
        .solutions
    )


if __name__ == "__main__":
    {"tree-sitter": tree_sitter_parse, "lark": lark_sums, "parglare": parglare_sums}[sys.argv[1]](
        Path(sys.argv[2])
    )
