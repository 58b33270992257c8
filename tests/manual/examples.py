"""Run the examples of a page of the manual, and compare their output with what the page shows.

A page's blocks run in order, in one scratch folder that starts with a copy of `config/`.

| Block                                 | What is done with it                                  |
|---------------------------------------|-------------------------------------------------------|
| `console`                             | Each `$` command is run, and its output is compared   |
| `pycon`                               | The same for each `>>>` statement                     |
| `python`                              | It is run                                             |
| any, after a line `<!-- file: X -->`  | It is written to X; `<!-- append: X -->` adds it to X |
| any, after a line `<!-- slow -->`     | It is left to `make test-manual`                      |
| any, after `<!-- optimised -->`       | Its decimals need agree only to four digits           |

One line of an output may be `...`, which stands for any number of lines.
"""

import io
import math
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import textwrap
from collections.abc import Iterator
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from support import PROJECT

from ldpcstat.cli import main

PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]
ELISION = "..."
_WIDTH = 92
_ROUNDING_ERROR = 1e-14
_USUAL_TOLERANCE = 1e-11
_OPTIMISED_TOLERANCE = 1e-4
"""Near an optimum, a processor's rounding can move the coefficients far more than the result."""
_BLOCK = re.compile(
    r"^(?:<!-- (?P<marker>slow|optimised|file|append)(?:: (?P<path>\S+))? -->\n)?"
    r"```(?P<language>\w*)\n(?P<body>.*?)^```$",
    re.MULTILINE | re.DOTALL,
)
_PROMPTS = {
    "console": re.compile(r"^(\$ (?:.*\\\n)*.*\n)", re.MULTILINE),
    "pycon": re.compile(r"^(>>> .*\n(?:\.\.\. .*\n)*)", re.MULTILINE),
}
_DECIMAL = re.compile(r"(-?\d+(?:\.\d+)?e[-+]?\d+|-?\d+\.\d+)")


@dataclass(frozen=True)
class Example:
    source: str
    """As the page has it, with its prompt."""
    shown: list[str]
    real: list[str]
    """With the lines left out that `shown` leaves out."""
    start: int
    end: int
    """Where `shown` stands in the page, in characters."""
    tolerance: float

    @property
    def holds(self) -> bool:
        return agree("\n".join(self.shown), "\n".join(self.real), self.tolerance)

    def __str__(self) -> str:
        return "\n".join([self.source, "Shown:", *self.shown, "", "Real:", *self.real, ""])


def agree(shown: str, real: str, tolerance: float = _USUAL_TOLERANCE) -> bool:
    """Spacing is free, and a decimal's last digit may be off by one, as between processors."""
    shown_parts = _DECIMAL.split(" ".join(shown.split()))
    real_parts = _DECIMAL.split(" ".join(real.split()))
    if shown_parts[::2] != real_parts[::2]:
        return False
    decimals = zip(shown_parts[1::2], real_parts[1::2], strict=True)
    return all(_agree_but_for_rounding(first, second, tolerance) for first, second in decimals)


def _agree_but_for_rounding(shown: str, real: str, tolerance: float) -> bool:
    last_digit = Decimal(1).scaleb(Decimal(shown).as_tuple().exponent)
    if abs(Decimal(shown) - Decimal(real)) <= last_digit:
        return True
    return math.isclose(float(shown), float(real), rel_tol=tolerance, abs_tol=_ROUNDING_ERROR)


def as_shown(output: str, shown: list[str]) -> list[str]:
    """Wrap long sentences, and keep as many lines around an elision as `shown` has."""
    lines = []
    for line in output.rstrip().splitlines():
        if line.startswith("Fetching "):  # only the first use of a table says so
            continue
        is_in_a_table = "  " in line or line.startswith("|")
        if len(line) <= _WIDTH or is_in_a_table:
            lines.append(line.rstrip())
        else:
            lines += textwrap.wrap(line, _WIDTH, break_long_words=False, break_on_hyphens=False)
    if ELISION not in shown:
        return lines
    before = shown.index(ELISION)
    after = len(shown) - before - 1
    return [*lines[:before], ELISION, *lines[max(before, len(lines) - after) :]]


def run_page(page: Path, *, slow: bool) -> list[Example]:
    text = page.read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        shutil.copytree(PROJECT / "config", "config")
        namespace: dict[str, object] = {}
        examples = []
        for block in _BLOCK.finditer(text):
            if slow or block["marker"] != "slow":
                examples += _run_block(block, namespace)
    return examples


def update_page(page: Path, examples: list[Example]) -> None:
    """Put the real output in place of each one that does not hold."""
    text = page.read_text(encoding="utf-8")
    for example in reversed(examples):
        if not example.holds:
            output = "".join(f"{line}\n" for line in example.real)
            text = text[: example.start] + output + text[example.end :]
    page.write_text(text, encoding="utf-8")


def _run_block(block: re.Match[str], namespace: dict[str, object]) -> Iterator[Example]:
    if block["path"]:
        with open(block["path"], "a" if block["marker"] == "append" else "w") as file:
            file.write(block["body"])
    elif block["language"] == "python":
        exec(block["body"], namespace)
    elif block["language"] in _PROMPTS:
        stray, *parts = _PROMPTS[block["language"]].split(block["body"])
        if stray:
            raise ValueError(f"a block must start with a prompt, and not with {stray!r}")
        tolerance = _OPTIMISED_TOLERANCE if block["marker"] == "optimised" else _USUAL_TOLERANCE
        position = block.start("body")
        for source, output in zip(parts[::2], parts[1::2], strict=True):
            if block["language"] == "console":
                real = _run_command(source)
            else:
                real = _run_statement(source, namespace)
            shown = output.splitlines()
            start = position + len(source)
            position = start + len(output)
            yield Example(
                source=source,
                shown=shown,
                real=as_shown(real, shown),
                start=start,
                end=position,
                tolerance=tolerance,
            )


def _run_command(source: str) -> str:
    line = source.removeprefix("$ ").replace("\\\n", " ")
    program, *arguments = shlex.split(line, comments=True)
    if program == "cd":
        os.chdir(*arguments)
        return ""
    if program == "ldpcstat":
        status, output = _run_ldpcstat(arguments)
    else:
        status, output = _run_in_a_shell(line)
    if status:
        raise RuntimeError(f"{source}exited with {status}:\n{output}")
    return output


def _run_ldpcstat(arguments: list[str]) -> tuple[int | str | None, str]:
    """In this process, which saves a second for each command."""
    status = None
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(printed):
        try:
            main(arguments)
        except SystemExit as stop:
            status = stop.code
    return status, printed.getvalue()


def _run_in_a_shell(line: str) -> tuple[int, str]:
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        line,
        shell=True,
        env=os.environ | {"PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    return done.returncode, done.stdout


def _run_statement(source: str, namespace: dict[str, object]) -> str:
    statement = re.sub(r"(?m)^(>>>|\.\.\.) ", "", source)
    with redirect_stdout(io.StringIO()) as printed:
        exec(compile(statement, "<manual>", "single"), namespace)
    return printed.getvalue()
