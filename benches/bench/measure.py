"""How processes are timed, and how a result is shown."""

import statistics
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from . import sources

Command = Sequence[str | Path]
ROOT = Path(__file__).parents[2]


@dataclass
class Bench:
    binaries: Path
    folder: Path
    given_grammar: Path | None
    given_conflicting: Path | None
    given_java: Path | None
    given_sql: Path | None
    given_grammars: Path | None
    given_tree_sitter: Path | None
    given_jdk: Path | None
    most_samples: int | None

    @cached_property
    def grammar(self) -> Path:
        return self.given_grammar or sources.POSTGRESQL.file()

    @cached_property
    def conflicting(self) -> Path:
        return self.given_conflicting or sources.AWK.file()

    @cached_property
    def java(self) -> Path:
        return self.given_java or sources.java_front()

    @cached_property
    def sql(self) -> Path:
        return self.given_sql or sources.sql_parser()

    def samples(self, usual: int) -> int:
        return min(usual, self.most_samples or usual)

    @property
    def gramlab(self) -> Path:
        return self.binaries / "gramlab"

    def write(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text)
        return self.folder / name


@dataclass
class Row:
    work: str
    measured: str
    ratio: float
    meaning: str
    at_least: float | None = None
    at_most: float | None = None

    def __str__(self) -> str:
        goal = ""
        if self.at_least is not None:
            goal = f"≥ {self.at_least:g}" + (", **missed**" if self.ratio < self.at_least else "")
        if self.at_most is not None:
            goal = f"≤ {self.at_most:g}" + (", **missed**" if self.ratio > self.at_most else "")
        ratio = f"{self.ratio:.3g}" if self.ratio < 999.5 else f"{self.ratio:,.0f}"
        return f"| {self.work} | {self.measured} | {ratio}{self.meaning} | {goal} |"


def shown(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def faster(work: str, ours: float, peer: str, theirs: float, at_least: float | None = None) -> Row:
    return Row(work, f"{shown(ours)}; {peer} {shown(theirs)}", theirs / ours, "× as fast", at_least=at_least)


def slower(work: str, ours: float, other: str, theirs: float, at_most: float | None = None) -> Row:
    return Row(work, f"{shown(ours)}; {other} {shown(theirs)}", ours / theirs, "× the time", at_most=at_most)


def output(command: Command) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def race(*commands: Command, rounds: int = 9) -> list[float]:
    """The median seconds of each whole process. They take turns, so that a busy spell slows all alike."""
    times: list[list[float]] = [[] for _ in commands]
    for _ in range(rounds):
        for command, seconds in zip(commands, times, strict=True):
            start = time.perf_counter()
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            seconds.append(time.perf_counter() - start)
    return [statistics.median(seconds) for seconds in times]


def peak_bytes(command: Command) -> int:
    """Measured by GNU time, since a child of this process would start with its size."""
    done = subprocess.run(["/usr/bin/time", "-f", "%M", *command], check=True, capture_output=True, text=True)
    return int(done.stderr.split()[-1]) * 1024
