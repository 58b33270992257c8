"""Which of this package's modules a module depends on, read from their import lines.

A kernel's cache and a stage's results are named after that source, so an edit never leaves a stale
one in use. Nothing is imported here, and imports inside functions count too.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

from ldpcstat._support.digest import PACKAGE

# Parsing would take a tenth of a second in every command. A test holds these against the parser.
_IMPORT = re.compile(r"from (ldpcstat[\w.]*) import (\([^)]*\)|.*)")
_PUBLIC_NAME = re.compile(r"ldpcstat\.(\w+)")


def file_of(module: str) -> Path:
    path = PACKAGE.joinpath(*module.split(".")[1:])
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


@cache
def _source(module: str) -> bytes:
    return file_of(module).read_bytes()


@cache
def public_names() -> dict[str, str]:
    """The module behind each `ldpcstat.name`."""
    stub = (PACKAGE / "__init__.pyi").read_text()
    return {name: module for module, name in re.findall(r"from (\S+) import (\w+) as", stub)}


@cache
def direct_imports(module: str) -> frozenset[str]:
    text = _source(module).decode()
    found = {module.rpartition(".")[0] or module}
    for imported, names in _IMPORT.findall(text):
        found.add(imported)
        if file_of(imported).name == "__init__.py":
            members = (f"{imported}.{name}" for name in re.findall(r"\w+", names))
            found.update(member for member in members if file_of(member).exists())
    if re.search(r"(?m)^ *import ldpcstat$", text):
        used = set(_PUBLIC_NAME.findall(text)) & set(public_names())
        found.update(public_names()[name] for name in used)
    return frozenset(found)


@cache
def dependencies(*modules: str) -> frozenset[str]:
    """These modules, and all that they import, however indirectly."""
    found, waiting = set(modules), list(modules)
    while waiting:
        new = direct_imports(waiting.pop()) - found
        found |= new
        waiting += new
    return frozenset(found)


@cache
def dependency_digest(*modules: str) -> str:
    """A hash of the source of their `dependencies`."""
    total = hashlib.sha256()
    for module in sorted(dependencies(*modules)):
        total.update(_module_digest(module))
    return total.hexdigest()[:16]


@cache
def _module_digest(module: str) -> bytes:
    return hashlib.sha256(_source(module)).digest()
