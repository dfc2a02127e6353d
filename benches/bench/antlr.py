"""The Java grammar of antlr/grammars-v4 on 1,000 files of the JDK's own sources."""

import json
import os
import random
import shutil
import statistics
import subprocess
import zipfile
from collections.abc import Iterator
from pathlib import Path

from .editing import Repl
from .measure import Bench, Command, Row, faster, output, race, slower
from .parsing import PEERS
from .sources import Unavailable

FILES = 1000


def checkout(bench: Bench) -> Path:
    if not bench.given_grammars:
        raise Unavailable(
            "grammars-v4 is in no source package. Clone antlr/grammars-v4 from GitHub, check out commit\n"
            "aca577d9e30e, and name its folder with `--grammars-v4 DIR`."
        )
    return bench.given_grammars


def jar() -> str:
    if "ANTLR_JAR" not in os.environ or not shutil.which("javac"):
        raise Unavailable(
            "ANTLR's parser needs a JDK, and the path of antlr-4.13.2-complete.jar in ANTLR_JAR."
        )
    return os.environ["ANTLR_JAR"]


def grammar(bench: Bench) -> Path:
    return checkout(bench) / "java/java/JavaParser.g4"


def files(bench: Bench) -> list[Path]:
    """A seeded sample of the module java.base, among the files that the grammar has."""
    folder = bench.folder / "java-files"
    if folder.exists():
        return sorted(folder.iterdir())
    installed = [path for path in sorted(Path("/usr/lib/jvm").glob("*/lib/src.zip")) if path.exists()]
    archive = bench.given_jdk or next(iter(installed), None)
    if not archive:
        raise Unavailable(
            "No JDK has its sources here. Install openjdk-17-source, or name a src.zip with `--jdk FILE`."
        )
    folder.mkdir()
    with zipfile.ZipFile(archive) as members:
        names = sorted(
            name for name in members.namelist() if name.startswith("java.base/") and name.endswith(".java")
        )
        paths = []
        for name in random.Random(8).sample(names, FILES + FILES // 10):
            paths.append(folder / name.replace("/", "."))
            paths[-1].write_bytes(members.read(name))
    command: Command = [bench.gramlab, "parse", "--json", "--resolve", grammar(bench), *paths]
    reports = subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout.splitlines()
    kept = [path for path, report in zip(paths, reports, strict=True) if json.loads(report).get("accepted")][
        :FILES
    ]
    for path in set(paths) - set(kept):
        path.unlink()
    return sorted(kept)


def generated_parser(bench: Bench) -> Command:
    source, folder = grammar(bench).parent, bench.folder / "antlr"
    folder.mkdir(exist_ok=True)
    for name in ("JavaLexer.g4", "JavaParser.g4"):
        output(
            [
                "java",
                "-jar",
                jar(),
                "-no-listener",
                "-Xexact-output-dir",
                "-o",
                folder,
                "-lib",
                folder,
                source / name,
            ]
        )
    code = [*folder.glob("*.java"), *(source / "Java").glob("*.java"), PEERS / "ParseAll.java"]
    output(["javac", "-nowarn", "-cp", jar(), "-d", folder, *code])
    return ["java", "-cp", f"{jar()}{os.pathsep}{folder}", "ParseAll"]


def resolve(bench: Bench) -> Iterator[Row]:
    paths, peer = files(bench), generated_parser(bench)
    ours: Command = [bench.gramlab, "parse", "--json", "--resolve", grammar(bench), *paths]
    on_all, on_one, plain, tuned = race(
        ours, [*ours, "--jobs", "1"], [*peer, "plain", *paths], [*peer, "tuned", *paths], rounds=5
    )
    size = sum(path.stat().st_size for path in paths) / 1e6
    yield faster(
        f"{len(paths):,} Java files ({size:.0f} MB) with `--resolve`, whole process",
        on_all,
        "ANTLR",
        plain,
        3,
    )
    yield faster("The same on one core", on_one, "ANTLR", plain)
    yield faster("The same on all cores", on_all, "ANTLR on all cores, SLL first", tuned)


def random_edit(rules: list[tuple[str, str]], dice: random.Random) -> str:
    """Deletes an alternative, or adds a copy of one in which a symbol is dropped or replaced."""
    head, body = dice.choice(rules)
    if dice.random() < 0.5:
        return f":delete {head}: {body} ;"
    while True:
        words = body.partition(" # ")[0].removeprefix("<assoc=right> ").split()
        symbols = [
            at
            for at, word in enumerate(words)
            if word.isidentifier() or (word[0] == word[-1] == "'" and len(word) > 2)
        ]
        other = dice.choice(dice.choice(rules)[1].partition(" # ")[0].split() or ["|"])
        if symbols and other.isidentifier() and other != "EOF":
            words[dice.choice(symbols)] = dice.choice(["", other])
            if "".join(words):
                return f"{head}: {' '.join(words)} ;"
        head, body = dice.choice(rules)


def corpus(bench: Bench) -> Iterator[Row]:
    folder, repl, dice = files(bench)[0].parent, Repl(bench, grammar(bench)), random.Random(9)
    rules, head = [], ""
    with repl.process:
        for line in repl.ask(":rules --all")[0]["modules"][-1]["lines"]:
            opening, _, body = line.strip().removesuffix(";").partition(" ")
            head = opening.removesuffix(":") if opening.endswith(":") else head
            if opening == "|" or opening.endswith(":"):
                rules.append((head, body.strip()))
        whole = []
        for _ in range(3):
            repl.ask(":corpus --drop")
            whole.append(repl.ask(f":corpus {folder}")[1])
        times: dict[bool, list[float]] = {True: [], False: []}
        while len(times[True] + times[False]) < bench.samples(200):
            entry = random_edit(rules, dice)
            report, seconds = repl.ask(entry)
            if report["rules"] != {"added": 0, "removed": 0}:
                times[entry.startswith(":delete")].append(seconds)
            repl.ask(":undo")
    everything = statistics.median(whole)
    for work, seconds_of_all, goal in [
        (
            f"An edit of a random rule with {FILES:,} Java files pinned, median",
            times[True] + times[False],
            0.1,
        ),
        ("The same, deletions", times[True], None),
        ("The same, additions", times[False], None),
    ]:
        if seconds_of_all:
            yield slower(work, statistics.median(seconds_of_all), "parsing all", everything, goal)
    slow = statistics.quantiles(times[True] + times[False], n=10)[-1]
    yield slower("The same, 90th percentile", slow, "parsing all", everything)
