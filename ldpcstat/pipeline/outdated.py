"""Results that an earlier version may have got wrong. They still open, with a warning."""

from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa

from ldpcstat._support.files.parquet import FORMAT_KEY, read_parquet
from ldpcstat._support.notes import KERNEL_FAULT
from ldpcstat.codes import FAMILIES

_FAULTY_FORMAT = b"2"
_FIXED_POINT = "bits=", "limit=", "gallager-"
_OF_DECODERS = (
    "They may be wrong for min-sum on erasures, for layers, for saturating posteriors, and where "
    "the last iteration is not the best."
)
_OF_PREDICTIONS = "They may be wrong for a structured matrix, and they leave out any error floor."
_AT_DESIGN_RATE = (
    "Where the code is a given matrix with dependent rows, their Eb/N0 is at its design rate and "
    "not at its true rate."
)
TABLES = ("simulations", "constructions", "decoders", "evolution", "predictions")


def doubts(name: str, table: pa.Table) -> str | None:
    """Why some rows of this stored table cannot be trusted."""
    if name not in TABLES or (table.schema.metadata or {}).get(FORMAT_KEY) != _FAULTY_FORMAT:
        return None
    found = [_faults(name, table)]
    if name in ("simulations", "predictions"):
        found.append(_at_design_rate(table))
    return " It also has ".join(filter(None, found)) or None


def _at_design_rate(table: pa.Table) -> str | None:
    """A row does not say whether its code was a given matrix, but a named family never is."""
    rows = zip(table["code"].to_pylist(), table["ebn0"].to_pylist(), strict=True)
    count = sum(ebn0 is not None and code.partition(":")[0] not in FAMILIES for code, ebn0 in rows)
    if not count:
        return None
    return f"{count:,} row(s) in dB from version 0.1.0. {_AT_DESIGN_RATE}"


def _faults(name: str, table: pa.Table) -> str | None:
    if name == "predictions":
        what, count, cause = "predictions", len(table), _OF_PREDICTIONS
    elif name in ("simulations", "constructions"):
        decoders = table["decoder"].to_pylist()
        count = sum(any(word in (it or "") for word in _FIXED_POINT) for it in decoders)
        what, cause = "fixed-point simulations", KERNEL_FAULT
    else:
        rows = zip(table["decoder"].to_pylist(), table["schedule"].to_pylist(), strict=True)
        count = sum(name == "decoders" or row != ("sum-product", "flooding") for row in rows)
        what, cause = "decoders' density evolution", _OF_DECODERS
    if not count:
        return None
    return f"{count:,} row(s) of {what} from version 0.1.0. {cause}"


def outdated_lines(results: Path, work: Path) -> Iterator[str]:
    """What a run is about to compute again, and why."""
    for name in TABLES:
        path = results / f"{name}.parquet"
        try:
            doubt = doubts(name, read_parquet(path)) if path.exists() else None
        except (OSError, KeyError, pa.ArrowException):  # it is written anew in any case
            continue
        if doubt:
            yield f"{path} has {doubt} They are computed again."
    # A checkpoint of that version is a bare list, and its folder is named after other source.
    checkpoints = work.glob("simulate-*/checkpoints/*/[0-9]*.json")
    if any(path.read_bytes().startswith(b"[") for path in checkpoints):
        yield (
            f"{work} has checkpoints from version 0.1.0, which are not used. {KERNEL_FAULT} "
            "`ldpcstat prune` deletes them."
        )
