"""The standards' tables belong to others. They are obtained once, and kept in the user's cache."""

import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ldpcstat._support.errors import FileError, InputError
from ldpcstat._support.files.text import decoded
from ldpcstat._support.files.writing import write_bytes
from ldpcstat.codes.standards.downloads import MAX_TABLE_BYTES, Home, NotFetched, routes
from ldpcstat.codes.standards.hashes import SHA256

FOLDER_VARIABLE = "LDPCSTAT_TABLES"


class Table(NamedTuple):
    home: Home
    name: str

    @property
    def sha256(self) -> str:
        return SHA256[self.name]


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return user_cache_path("ldpcstat") / "tables"


def table_content(table: Table) -> bytes:
    """From the user's folder, the cache, the wheel or the repository, in that order."""
    return stored_content(table) or _fetched(table)


def stored_content(table: Table) -> bytes | None:
    """It uses no network. A wrong file in the user's folder is an error, and not passed over."""
    for path in _in_users_folder(table):
        if content := _verified(path, table):
            return content
        raise InputError(
            f"{path} is not the table that ldpcstat knows, whose SHA-256 is {table.sha256}. "
            f"Replace it with {table.home.place_of(table.name)}, or remove it"
        )
    return _verified(cache_folder() / table.name, table)


def _in_users_folder(table: Table) -> Iterator[Path]:
    """The folder may also be a clone of the table's repository, or hold one."""
    if name := os.environ.get(FOLDER_VARIABLE):
        folder = Path(name).expanduser()
        for place in table.name, f"{table.home.folder}/{table.name}":
            paths = folder / place, *sorted(folder.glob(f"*/{place}"))
            yield from filter(os.path.isfile, paths)


def _verified(path: Path, table: Table) -> bytes | None:
    """An editor or a checkout may have changed the encoding and the line ends, and nothing else."""
    with suppress(OSError, InputError), path.open("rb") as file:
        content = file.read(MAX_TABLE_BYTES)
        if _is_pinned(content, table):
            return content
        text = "\n".join(decoded(content).splitlines()).rstrip("\n")
        for ending in "\n", "", "\n\n":
            if _is_pinned(plain := (text + ending).encode(), table):
                return plain
    return None


def _is_pinned(content: bytes, table: Table) -> bool:
    return hashlib.sha256(content).hexdigest() == table.sha256


def _fetched(table: Table) -> bytes:
    failures = []
    for source, download in routes(table.home, table.name):
        print(f"Fetching {table.name} from {source}.", file=sys.stderr, flush=True)
        try:
            content = download()
        except NotFetched as reason:
            failures.append(f"From {source}: {reason}.")
            continue
        if not _is_pinned(content, table):
            failures.append(f"From {source}: it came cut off or altered, with another SHA-256.")
            continue
        try:
            write_bytes(cache_folder() / table.name, content)
        except FileError as error:
            print(f"It is not kept for the next time: {error}.", file=sys.stderr)
        return content
    raise FileError(_how_to_get(table, failures))


def _how_to_get(table: Table, failures: list[str]) -> str:
    cache = cache_folder()
    if not failures:
        failures = ["It is in no wheel, and LDPCSTAT_MIRROR turns its repository off."]
    if (cache / table.name).exists():
        failures.append("The copy in the cache is damaged.")
    folder = f"a folder that {FOLDER_VARIABLE} names"
    if name := os.environ.get(FOLDER_VARIABLE):
        folder = f"{name}, which {FOLDER_VARIABLE} names"
    return (
        f"the table {table.name} is needed, and could not be fetched. {' '.join(failures)} It is "
        f"{table.home.place_of(table.name)}. Put it in {cache}, or in {folder}"
    )
