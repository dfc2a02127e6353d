"""Substrings, recovery from errors, and edits of a document, in the Pascal subset."""

import random
import statistics
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from . import texts
from .measure import Bench, Row, faster, slower

END = b"pictures"
PER_MEGABYTE = 10_000


class Ask(Protocol):
    def __call__(self, command: str) -> tuple[float, str]: ...


@contextmanager
def session(bench: Bench, *setup: str) -> Iterator[Ask]:
    """Gives a function that sends one command, and returns the seconds until its answer and that answer."""
    with subprocess.Popen(
        [bench.gramlab], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as process:

        def ask(command: str) -> tuple[float, str]:
            assert process.stdin and process.stdout
            start, lines = time.perf_counter(), [b""]
            # The answer to `:set` shows where the one before it ends.
            process.stdin.write(f"{command}\n:set pictures off\n".encode())
            process.stdin.flush()
            while not lines[-1].lstrip().startswith(END):
                lines.append(process.stdout.readline() or END)
            return time.perf_counter() - start, b"".join(lines).decode()

        for command in setup:
            ask(command)
        yield ask


def median(ask: Ask, commands: list[str], claim: str) -> float:
    answers = [ask(command) for command in commands]
    assert all(claim in answer for _, answer in answers), answers[0]
    return statistics.median(seconds for seconds, _ in answers)


def fragments(bench: Bench) -> Iterator[Row]:
    text = texts.statements(PER_MEGABYTE)
    file, lines, dice = bench.write("document.pas", text), text.splitlines(), random.Random(8)
    with session(bench, ":load --example pascal", "module Statements", f":open --file {file}") as ask:
        whole = median(ask, [f":parse --file {file}"] * 9, "1 tree")
        edits = []
        for number in dice.sample(
            [at for at, line in enumerate(lines) if line.rpartition(":= ")[2][:1].isdigit()], 200
        ):
            ask(f":focus {number + 1}:{lines[number].rindex(':= ') + 4}")
            edits.append(median(ask, [":replace p + q"], "1 tree"))
        work = f"One replacement in {len(text) / 1e6:.1f} MB of Pascal"
        yield faster(work, statistics.median(edits), "a full parse", whole, 50)

        words = [
            "while",
            "a",
            "[",
            "i",
            "]",
            "<",
            "n",
            "do",
            "if",
            "f",
            "(",
            "x",
            ")",
            "then",
            "s",
            ":=",
            "s",
            "+",
            "1",
            ";",
        ] * 7
        pieces = [" ".join(words[start : start + 100]) for start in range(20)] * 10
        sentence = " ".join(["begin", *words[:97], "end"])
        substring = median(ask, [f":substring {piece}" for piece in pieces], "can occur")
        ordinary = median(ask, [f":parse --format ast {sentence}"] * 200, "while")
        yield slower("A substring of 100 tokens, with completions", substring, "a parse of 99", ordinary, 5)

        short, long = (
            bench.write(f"wrong-{count}.pas", "begin x := * ;" + texts.statements(count) + " ; y y end")
            for count in (PER_MEGABYTE // 10, PER_MEGABYTE)
        )
        tenth, full = (
            median(ask, [f":parse --file {path}"] * 9, 'unexpected Name "y"') for path in (short, long)
        )
        yield slower("Errors at both ends of that megabyte", full, "a tenth of the text", tenth, 13)
