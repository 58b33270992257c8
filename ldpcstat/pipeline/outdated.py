"""Results that an earlier version may have got wrong. They still open, with a warning."""

from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa

from ldpcstat._support.files.parquet import FORMAT_KEY, read_parquet
from ldpcstat._support.notes import KERNEL_FAULT

_FAULTY_FORMAT = b"2"
_FIXED_POINT = "bits=", "limit=", "gallager-"
_OF_DECODERS = (
    "They may be wrong for min-sum on erasures, for layers, for saturating posteriors, and where "
    "the last iteration is not the best."
)
_OF_PREDICTIONS = "They may be wrong for a structured matrix, and they leave out any error floor."
TABLES = ("simulations", "constructions", "decoders", "evolution", "predictions")


def doubts(name: str, table: pa.Table) -> str | None:
    """Why some rows of this stored table cannot be trusted."""
    if name not in TABLES or (table.schema.metadata or {}).get(FORMAT_KEY) != _FAULTY_FORMAT:
        return None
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
