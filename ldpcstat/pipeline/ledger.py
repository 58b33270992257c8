"""What the runs in a folder have written, and what of that the latest one no longer wants."""

import re
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ldpcstat._support.digest import content_hash
from ldpcstat._support.errors import FileError, InputError
from ldpcstat._support.files.writing import write_text
from ldpcstat.pipeline.records import dumps, loads

WORK = ".work"
_HASH = "[0-9a-f]{16}"
_OWN = re.compile(
    rf"\.work/(\w+-{_HASH}/({_HASH}\.\w+|(checkpoints|frames)/{_HASH}/"
    rf"((\d+-)?\d+\.json|{_HASH}|claims-{_HASH}/\d+))"
    rf"|(jobs|captions|compiled)/(\w+-)?{_HASH}(\.json|\.rst)?|stamps/\w+)"
    rf"|logs/\w+/(\w+-)?{_HASH}(\.share\d+)?\.log"
)
"""The names of work files and of their logs, in any release."""
_PARTIAL = re.compile(r"\.[0-9a-f]{8}\.partial\.\w+")
_ABANDONED_SECONDS = 24 * 3600
Hashes = dict[str, str]


class Wanted(NamedTuple):
    """Relative to the results."""

    products: list[Path]
    work: list[Path]


def note_written(results: Path, job: str, files: Iterable[Path]) -> None:
    ledger = results / WORK / "written" / f"{job}.json"
    hashes = {name: value for name, value in _read(ledger).items() if (results / name).exists()}
    hashes |= {path.relative_to(results).as_posix(): content_hash(str(path)) for path in files}
    write_text(ledger, dumps(Hashes, hashes))


def _read(ledger: Path) -> Hashes:
    try:
        return loads(Hashes, ledger.read_bytes())
    except (FileNotFoundError, ValueError):
        return {}


def stale_products(results: Path, wanted: Collection[Path]) -> list[Path]:
    """A file that has changed since it was written is the user's own."""
    stale = set()
    for ledger in (results / WORK / "written").glob("[!.]*.json"):
        for name, written in _read(ledger).items():
            path = results / name
            is_ours = re.fullmatch(r"\w+/[^/]+", name) and path.is_file() and not path.is_symlink()
            if path not in wanted and is_ours and content_hash(str(path)) == written:
                stale.add(path)
    return sorted(stale)


def _stale_work(results: Path, wanted: Collection[Path]) -> Iterator[Path]:
    """A batch's output and its log go with its manifest."""
    kept = {path.with_suffix("") for path in wanted}
    names = {path.name for path in kept}
    for path in [*(results / WORK).rglob("*"), *results.glob("logs/*/*")]:
        relative = path.relative_to(results)
        if _PARTIAL.fullmatch(path.name):
            is_stale = path.stat().st_mtime < time.time() - _ABANDONED_SECONDS
        elif relative.parts[0] == WORK:
            is_stale = kept.isdisjoint([relative.with_suffix(""), relative.parent])
        else:
            is_stale = path.name.partition(".")[0] not in names
        is_ours = _OWN.fullmatch(relative.as_posix()) or _PARTIAL.fullmatch(path.name)
        if is_stale and is_ours and path.is_file():
            yield path


def prune(results: str | Path, dry_run: bool = False) -> tuple[list[Path], list[Path]]:
    """Delete the tables and figures, and the work, that the latest run there no longer wants."""
    folder = Path(results)
    try:
        (latest,) = (folder / WORK / "jobs").glob("wanted-*.json")
        wanted = loads(Wanted, latest.read_bytes())
    except ValueError:
        raise InputError(
            f"{folder} does not say what its latest run wants: run the pipeline into it first"
        ) from None
    products = stale_products(folder, {folder / path for path in wanted.products})
    work = sorted(_stale_work(folder, wanted.work))
    if dry_run:
        return products, work
    for path in products + work:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise FileError(f"{path} cannot be deleted: {error.strerror}") from None
        for parent in path.relative_to(folder).parents[:-1]:
            with suppress(OSError):  # unless it is empty
                (folder / parent).rmdir()
    return products, work
