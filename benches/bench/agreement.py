"""Whether `--resolve` gives ANTLR's verdicts and trees, on the examples of antlr/grammars-v4."""

import hashlib
import json
import re
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from .antlr import checkout, jar
from .measure import Bench, Command, Row
from .parsing import PEERS

STRING_OR_COMMENT = re.compile(r"'(?:\\.|[^'\\\n])*'|\[(?:\\.|[^]\\\n])*]|//[^\n]*|/\*.*?\*/", re.DOTALL)
NOT_TEXTS = {".errors", ".tree", ".trq"}


def code_of(grammar: Path) -> str:
    return STRING_OR_COMMENT.sub(" ", grammar.read_text(errors="replace"))


@dataclass
class Project:
    """A folder with a `desc.xml`, which says how its grammar is tested."""

    work: Path
    parser: Path
    lexer: Path
    imports: Path
    start: str
    texts: list[Path]

    def has(self, pattern: str) -> bool:
        return any(re.search(pattern, code_of(grammar)) for grammar in self.parser.parent.glob("*.g4"))


def main_grammar(folder: Path, description: ElementTree.Element) -> Path:
    listed = description.findtext("grammar-files")
    grammars = [folder / name for name in listed.split(";")] if listed else sorted(folder.glob("*.g4"))
    parsers = [grammar for grammar in grammars if not re.search(r"\blexer\s+grammar\b", code_of(grammar))]
    name = description.findtext(".//grammar-name", "")
    named = [grammar for grammar in parsers if grammar.stem in (name, name + "Parser")]
    imported = " ".join(
        line for grammar in parsers for line in re.findall(r"\bimport\s[^;]*", code_of(grammar))
    )
    tops = [grammar for grammar in parsers if grammar.stem not in re.findall(r"\w+", imported)]
    return (named or sorted(tops, key=lambda grammar: "EOF" not in code_of(grammar)))[0]


def start_rule(parser: Path, description: ElementTree.Element) -> str:
    rules = re.findall(
        r"(?:^|[;}])\s*([a-z]\w*)\s*(?:(?:returns|locals)\s*)*(?:@\w+\s*{[^}]*}\s*)*:([^;]*)", code_of(parser)
    )
    ending = [name for name, body in rules if "EOF" in body]
    return description.findtext(".//entry-point") or (ending or [name for name, _ in rules] or [""])[0]


def copied_texts(folder: Path, description: ElementTree.Element, target: Path) -> list[Path]:
    """Both parsers get the examples as UTF-8 without a mark."""
    found: set[Path] = set()
    for pattern in [inputs.text or "" for inputs in description.iter("inputs")] or ["examples"]:
        found.update(folder.glob(pattern if "." in Path(pattern).name else pattern + "/**/*"))
    copies: list[Path] = []
    target.mkdir(parents=True, exist_ok=True)
    for path in sorted(path for path in found if path.is_file() and path.suffix not in NOT_TEXTS):
        try:
            text = path.read_bytes().decode("utf-8-sig")
        except UnicodeDecodeError:
            text = path.read_bytes().decode("windows-1252", errors="replace")
        copies.append(target / f"{len(copies)}-{path.name}")
        copies[-1].write_bytes(text.encode())
    return copies


def project(bench: Bench, folder: Path) -> Project:
    description = ElementTree.parse(folder / "desc.xml").getroot()
    work = bench.folder / "agreement" / "-".join(folder.relative_to(checkout(bench)).parts)
    parser = main_grammar(folder, description)
    vocabulary = re.search(r"tokenVocab\s*=\s*(\w+)", code_of(parser))
    return Project(
        work=work,
        parser=parser,
        lexer=folder / f"{vocabulary[1]}.g4" if vocabulary else parser,
        imports=folder / description.findtext("imports", "."),
        start=start_rule(parser, description),
        texts=copied_texts(folder, description, work / "texts"),
    )


def ask_antlr(projects: list[Project]) -> None:
    """Answers stay in the folder of `--keep`, since they take long."""
    unanswered = [each for each in projects if not (each.work / "answers").exists()]
    for each in unanswered:
        for code in each.parser.parent.glob("Java/*.java"):
            shutil.copy(code, each.work)
        lines = [each.imports, each.lexer, each.parser, each.start, *each.texts]
        (each.work / "task").write_text("".join(f"{line}\n" for line in lines))
    command: Command = ["java", "-cp", jar(), PEERS / "Trees.java", *(each.work for each in unanswered)]
    subprocess.run(command, check=True, capture_output=True)


def our_answers(bench: Bench, each: Project) -> list[str]:
    command: Command = [bench.gramlab, "parse", "--json", "--resolve", "--format", "sexp", "--as", each.start]
    done = subprocess.run(
        [*command, "--path", each.imports, each.parser, *each.texts], capture_output=True, check=False
    )
    reports = [json.loads(line) for line in done.stdout.splitlines()]
    answers = []
    for report in reports[-len(each.texts) :]:
        if report.get("accepted"):
            answers.append(hashlib.sha256(report["output"].removesuffix("\n").encode()).hexdigest())
        else:
            answers.append("rejected" if "accepted" in report else "failed")
    return answers + ["failed"] * (len(each.texts) - len(answers))


def share(work: str, part: int, whole: int, at_least: float | None = None) -> Row:
    return Row(work, f"{part:,} of {whole:,}", 100 * part / max(whole, 1), "%", at_least=at_least)


def compared(bench: Bench, projects: list[Project], kind: str, at_least: float | None = None) -> Row:
    """Each text on which the two differ is listed in the file `differences` beside ANTLR's answers."""
    same = finished = grammars = 0
    for each in projects:
        answers = each.work / "answers"
        theirs = answers.read_text().split() if answers.exists() else []
        if theirs:
            triples = [
                own
                for own in zip(each.texts, our_answers(bench, each), theirs, strict=True)
                if own[2] != "unfinished"
            ]
            differences = [
                f"{text}: {ours}, ANTLR {other}\n" for text, ours, other in triples if ours != other
            ]
            (each.work / "differences").write_text("".join(differences))
            same, finished, grammars = (
                same + len(triples) - len(differences),
                finished + len(triples),
                grammars + 1,
            )
    return share(
        f"Examples with ANTLR's verdict and tree, in {grammars} grammars {kind}", same, finished, at_least
    )


def loads(bench: Bench, each: Project) -> bool:
    command: Command = [bench.gramlab, "--path", each.imports, each.parser, "-e", ":modules"]
    return subprocess.run(command, capture_output=True, check=False).returncode == 0


def agreement(bench: Bench) -> Iterator[Row]:
    projects = [
        project(bench, description.parent) for description in sorted(checkout(bench).rglob("desc.xml"))
    ]
    plain = [each for each in projects if each.texts and not each.has(r"}\s*\?")]
    ask_antlr(plain)
    yield share(
        "Grammars of grammars-v4 that load", sum(loads(bench, each) for each in projects), len(projects), 100
    )
    with_class = [each for each in plain if each.has(r"\bsuperClass\b")]
    yield compared(
        bench, [each for each in plain if each not in with_class], "without predicates or a `superClass`", 99
    )
    yield compared(bench, with_class, "with a `superClass` and no predicates")
