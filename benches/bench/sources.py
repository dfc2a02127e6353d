"""Other people's grammars, fetched from Debian's source packages into the cache.

Their C code is taken out, or Bison would be timed on work that gramlab does not do.
"""

import os
import re
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "gramlab/grammars"
RELEASE = "bookworm"

TOKEN = re.compile(
    r"""/\*.*?\*/ | //[^\n]* | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*' | %[%{}] | %?[\w.-]+ | \S""",
    re.DOTALL | re.VERBOSE,
)
KEPT_DECLARATIONS = {"%token", "%left", "%right", "%nonassoc", "%precedence", "%start"}


class Unavailable(Exception):
    """An input is missing. The message says how to get it."""


@dataclass
class Source:
    name: str
    package: str
    member: str
    option: str
    failure: Unavailable | None = None

    def file(self) -> Path:
        cached = CACHE / f"{RELEASE}-{self.package}" / self.name
        if cached.exists():
            return cached
        if self.failure:
            raise self.failure
        print(f"Fetching {self.member} from Debian's {self.package}", file=sys.stderr)
        try:
            text = self.download()
        except (OSError, tarfile.TarError, Unavailable) as error:
            self.failure = Unavailable(
                f"Could not fetch the source package {self.package} of Debian {RELEASE}: {error}\n"
                f"Take {self.member} from that package or from the project's own sources, "
                f"and name it with `{self.option} FILE`.\n"
                "Such a file is timed as it is, and its C code slows Bison."
            )
            raise self.failure from error
        cached.parent.mkdir(parents=True, exist_ok=True)
        partial = cached.with_suffix(".partial")
        partial.write_text(text)
        return partial.replace(cached)

    def download(self) -> str:
        """Uses the machine's Debian mirror with lists of its own, so it needs no root and changes nothing."""
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            mirrors = apt(folder, "indextargets", "--no-release-info", "--format", "$(REPO_URI)").split()
            mirror = next((each for each in mirrors if each.endswith("/debian/")), None)
            if mirror is None:
                raise Unavailable("apt knows no Debian mirror")
            (folder / "sources.list").write_text(f"deb-src {mirror} {RELEASE} main\n")
            (folder / "lists/partial").mkdir(parents=True)
            options = [
                f"-oDir::Etc::SourceList={folder / 'sources.list'}",
                "-oDir::Etc::SourceParts=-",
                f"-oDir::State::Lists={folder / 'lists'}",
                f"-oDir::Cache={folder}",
            ]
            apt(folder, *options, "update", "--error-on=any")
            apt(folder, *options, "source", "--download-only", self.package)
            for archive in folder.glob("*.orig.tar.*[z2]"):
                with tarfile.open(archive) as members:
                    for member in members:
                        if member.name.endswith(f"/{self.member}") and (file := members.extractfile(member)):
                            return f"/* From {archive.name}. */\n{without_code(file.read().decode())}"
        raise Unavailable(f"it holds no {self.member}")


POSTGRESQL = Source("postgresql.y", "postgresql-15", "src/backend/parser/gram.y", "--grammar")
AWK = Source("awk.y", "original-awk", "awkgram.y", "--conflicting")


def java_front() -> Path:
    raise Unavailable(
        "java-front is in no source package. Clone metaborg/java-front from GitHub, check out commit\n"
        "364ef6e0c5d6 of its branch `legacy`, and name its syntax/src/Java-15.sdf with `--java FILE`."
    )


def sql_parser() -> Path:
    raise Unavailable(
        "sql-parser is in no source package. Clone hyrise/sql-parser from GitHub, check out commit\n"
        "ccd3f68b50bb, and name its folder with `--sql DIR`. Those rows also need g++."
    )


def apt(folder: Path, *arguments: str) -> str:
    done = subprocess.run(["apt-get", *arguments], cwd=folder, capture_output=True, text=True)
    if done.returncode != 0:
        raise Unavailable(done.stderr.strip())
    return done.stdout


def words(grammar: str) -> Iterator[str]:
    """The tokens of a Bison file without its comments, and `{}` for each block of code."""
    depth = 0
    for match in TOKEN.finditer(re.sub(r"(?ms)^%\{.*?^%\}", "", grammar)):
        word = match[0]
        if word == "{":
            depth += 1
        elif word == "}":
            depth -= 1
            if depth == 0:
                yield "{}"
        elif depth == 0 and not word.startswith(("/*", "//")):
            yield word


def without_code(grammar: str) -> str:
    """The tokens, precedences and rules. An action inside a rule stays as `{}`, since it shapes the table."""
    declarations, rules, *_ = " ".join(words(grammar)).split("%%")
    lines = []
    for declaration in re.split(r" (?=%\w)", declarations):
        if declaration.partition(" ")[0] in KEPT_DECLARATIONS:
            lines.append(re.sub(r"< \w+ > ", "", declaration))
    rules = re.sub(r" \{\}(?= [|;]| \S+ : | $)", "", rules)
    return "\n".join([*lines, "%%", re.sub(r" (?=\| |\S+ : )", "\n", rules), ""])
