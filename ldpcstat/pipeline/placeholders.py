"""Which tables and figures could not be made, and so have a placeholder.

The record outlasts its job, so that every later run repeats the warning.
"""

from pathlib import Path
from typing import NamedTuple

from ldpcstat._support.files.writing import write_text
from ldpcstat.pipeline.ledger import WORK
from ldpcstat.pipeline.records import dumps, loads

_FOLDER = Path(WORK, "placeholders")


class Placeholder(NamedTuple):
    stem: Path
    """Of its files, relative to the results."""
    reason: str


class _Record(NamedTuple):
    spec: str
    """The name of the job's instructions, which are deleted once the config has moved on."""
    placeholders: list[Placeholder]


def note_placeholders(results: Path, job: str, spec: Path, found: list[Placeholder]) -> None:
    path = results / _FOLDER / f"{job}.json"
    if found:
        record = _Record(spec=spec.name, placeholders=found)
        write_text(path, dumps(_Record, record))
    else:
        path.unlink(missing_ok=True)


def placeholders(results: Path) -> list[Placeholder]:
    paths = sorted((results / _FOLDER).glob("[!.]*.json"))
    records = [loads(_Record, path.read_bytes()) for path in paths]
    current = [record for record in records if (results / WORK / "jobs" / record.spec).exists()]
    return [it for record in current for it in record.placeholders]
