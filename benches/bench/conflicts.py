"""`:conflicts` beside Bison's counterexamples."""

import json
import re
import subprocess
import time
from collections.abc import Iterator

from .measure import Bench, Command, Row, faster, output, race


def explain(bench: Bench) -> Iterator[Row]:
    command: Command = [bench.gramlab, "--json", bench.conflicting, "-e", ":conflicts --all"]
    [ours] = race(command)
    start = time.perf_counter()
    bison = ["bison", "-Wcounterexamples", "-o", str(bench.folder / "explained.c"), str(bench.conflicting)]
    messages = subprocess.run(bison, check=True, capture_output=True, text=True).stderr
    yield faster("Explaining every conflict of awk", ours, "Bison", time.perf_counter() - start, 50)

    groups = json.loads(output(command).splitlines()[-1])["conflicts"]
    cases = [case for group in groups for case in group["cases"]]
    proved = [(case["after"].split()[-1], case["token"]) for case in cases if case["ambiguous"]]
    # Bison gives one example, not two, only where it has found an ambiguity.
    theirs = re.findall(r"^  Example: .*?(\S+) [•.] (\S+)", messages, re.MULTILINE)
    shared = sum((before.strip("'"), token.strip("'")) in proved for before, token in theirs)
    measured = f"{len(proved)} of {len(cases)} conflicts; Bison proves {len(theirs)}"
    yield Row("Those proved ambiguous", measured, 100 * shared / len(theirs), "% of those too", at_least=100)
