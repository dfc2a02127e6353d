"""SQL, by the Bison grammar and the Flex file of hyrise/sql-parser."""

import random
import re
from collections.abc import Iterator
from pathlib import Path

from .measure import Bench, Row, faster, output, race
from .parsing import PEERS, parse
from .sources import without_code

MAIN = """
extern FILE *yyin;
int yyparse(void);
void yyerror(const char *message) { fprintf(stderr, "%s\\n", message); }
int main(int count, char **arguments) {
    return count != 2 || !(yyin = fopen(arguments[1], "r")) || yyparse();
}
"""


def queries(project: Path, size: int) -> str:
    """The project's own test queries, TPC-H among them, in a seeded order until they fill `size` bytes."""
    folder, dice, chosen = project / "test/queries", random.Random(7), []
    lines = (folder / "queries-good.sql").read_text().splitlines()
    known = [line for line in lines if line.strip() and not line.startswith("#")]
    known += [file.read_text() for file in sorted(folder.glob("tpc-h-*.sql"))]
    while size > 0:
        chosen.append(dice.choice(known).rstrip().removesuffix(";") + ";\n")
        size -= len(chosen[-1])
    return "".join(chosen)


def own_parser(bench: Bench) -> Path:
    """The project's library, with the generated files that it ships."""
    sources, binary = sorted((bench.sql / "src").rglob("*.cpp")), bench.folder / "hyrise"
    output(["g++", "-std=c++17", "-O2", f"-I{bench.sql / 'src'}", "-o", binary, PEERS / "sql.cpp", *sources])
    return binary


def bare_lexer(lexer: str) -> str:
    """The same rules. Of their actions, only the changes of start condition and the last `return` stay."""

    def bare(action: re.Match[str]) -> str:
        kept = re.findall(r"BEGIN\b[^;]*;", action[0]) + re.findall(r"return [^;]*;", action[0])[-1:]
        return "{ " + " ".join(kept) + " }"

    definitions, rules, _ = re.split(r"(?m)^%%$", lexer)
    rules = re.sub(r"(?<=\s)\{(?:\n(?s:.*?)\n\}| .*\}.*)", bare, rules).replace("SQL_", "")
    head = [
        "%option case-insensitive never-interactive batch noyywrap nounput noinput",
        '%{\n#include "sql.h"\n#define TOKEN(name) { return name; }\n%}',
        *re.findall(r"(?m)^%[xs] .*", definitions),
    ]
    return "\n".join([*head, "%%", rules, "%%", MAIN])


def bare_parser(bench: Bench, grammar: Path, lexer: Path) -> Path:
    """The same two files without their actions. It builds no tree."""
    folder = bench.folder
    # Some tokens have the names of C's own macros and types.
    prologue = "%define api.token.prefix {T_}\n%code { int yylex(void); void yyerror(const char *); }\n"
    rules = bare_lexer(lexer.read_text()).replace("return name", "return T_##name")
    rules = re.sub(r"return ([A-Z_]+);", r"return T_\1;", rules)
    bare = bench.write("sql.y", prologue + without_code(grammar.read_text()))
    output(["bison", f"--header={folder / 'sql.h'}", "-o", folder / "sql.c", bare])
    output(["flex", "-o", folder / "sql-scanner.c", bench.write("sql.l", rules)])
    output(["gcc", "-O2", "-flto", "-o", folder / "bison-sql", folder / "sql.c", folder / "sql-scanner.c"])
    return folder / "bison-sql"


def sql(bench: Bench) -> Iterator[Row]:
    grammar, lexer = (bench.sql / "src/parser" / name for name in ("bison_parser.y", "flex_lexer.l"))
    text = bench.write("queries.sql", queries(bench.sql, 25_000_000))
    ours, bare = race(
        parse(bench, grammar, text, "--lexer", str(lexer)),
        [bare_parser(bench, grammar, lexer), text],
        rounds=15,
    )
    [own] = race([own_parser(bench), text], rounds=3)
    yield faster("25 MB of SQL to a tree, with loading", ours, "the project's parser", own, 1)
    yield faster("The same", ours, "Bison with Flex, no actions and no tree", bare, 1)
