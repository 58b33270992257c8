"""What a run says at its start and at its end."""

import shlex
from pathlib import Path

from ldpcstat.pipeline.ledger import stale_products
from ldpcstat.pipeline.placeholders import placeholders

_LISTED = 5
_WIDTH = 250


def first_few(lines: list[str], count: int, where: str) -> list[str]:
    shown = [line if len(line) <= _WIDTH else line[: _WIDTH - 1] + "…" for line in lines[:_LISTED]]
    if count > _LISTED:
        shown.append(f"  … and {count - _LISTED:,} more, {where}.")
    return shown


def failure_lines(path: Path) -> list[str]:
    from ldpcstat._support.files.parquet import read_parquet  # planning is quicker without pyarrow

    if not path.exists():
        return []
    failures = read_parquet(path)
    lines = [f"  {row['stage']}: {row['reason']}" for row in failures[:_LISTED].to_pylist()]
    heading = f"WARNING: {len(failures):,} point(s) FAILED and have no result. See {path}."
    return [heading, *first_few(lines, len(failures), f"in {path}")] if lines else []


def placeholder_lines(results: Path) -> list[str]:
    if not (found := placeholders(results)):
        return []
    logs = results / "logs"
    heading = (
        f"WARNING: {len(found):,} table(s) or figure(s) FAILED, and their files only say so. "
        f"The tracebacks are in {logs}."
    )
    lines = [f"  {results / it.stem}: {it.reason}" for it in found]
    return [heading, *first_few(lines, len(lines), f"in {logs}")]


def stale_lines(results: Path, wanted: list[Path]) -> list[str]:
    stale = stale_products(results, set(wanted))
    command = f"ldpcstat prune {shlex.quote(str(results))}"
    endings: dict[Path, list[str]] = {}
    for path in stale:
        endings.setdefault(path.with_suffix(""), []).append(path.suffix)
    lines = [f"  {stem}{', '.join(suffixes)}" for stem, suffixes in endings.items()]
    heading = (
        f"{len(stale):,} file(s) of earlier runs are no longer wanted. `{command}` deletes them:"
    )
    return [heading, *first_few(lines, len(lines), "which its --dry-run lists")] if stale else []


def closing_line(results: Path, has_figures: bool) -> str:
    figures = f" and the figures in {results / 'figures'}" if has_figures else ""
    return f"The tables are in {results / 'tables'}{figures}."
