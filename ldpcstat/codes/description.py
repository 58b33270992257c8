"""All that `describe` says: an ensemble's degrees, and the facts of a particular matrix."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ldpcstat.codes import Code, CodeLike, parse_finite
from ldpcstat.codes.columns import spelled
from ldpcstat.codes.finite import FiniteCode, own_length, own_matrix, shifts_in
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.codes.puncturing import left_to_send, without_share
from ldpcstat.codes.shifts import circulant_size
from ldpcstat.codes.summary import Summary, summarise

_DENSE = ((0.02, 10), (0.2, 6))
"""Shares of ones, each with a mean column degree, beyond which a matrix is hardly sparse."""


@dataclass(frozen=True)
class Description(Summary):
    """These fields are None for an ensemble, and where `notes` say that they were left out."""

    length: int | None = None
    """The bits that are sent."""
    rows: int | None = None
    columns: int | None = None
    edges: int | None = None
    circulant_size: int | None = None
    rank: int | None = None
    dimension: int | None = None
    true_rate: float | None = None
    girth: int | None = None
    four_cycles: int | None = None
    six_cycles: int | None = None
    warnings: tuple[str, ...] = ()


def describe(code: CodeLike) -> Description:
    """The rate and degrees of a code; and for a particular matrix, its rank and cycles."""
    parsed = parse_finite(code)
    found = Description(**vars(summarise(parsed)))
    if finite := matrix_of(parsed):
        return _with_facts(found, finite, without_share(parsed)[1])
    hint = ("With --lifting, the rank and the cycles of its matrix are given too.",)
    return replace(found, notes=found.notes + hint * bool(shifts_in(without_share(parsed)[0])))


def matrix_of(code: Code) -> FiniteCode | None:
    whole, _ = without_share(code)
    return own_matrix(whole) if own_length(whole) else None


def _with_facts(found: Description, code: FiniteCode, share: float) -> Description:
    from ldpcstat.codes import cycles, rank

    matrix, length = code.matrix, left_to_send(code.length, share)
    size = code.shifts.lifting if code.shifts else circulant_size(matrix)
    independent, (four, six) = rank.rank(matrix), cycles.short_cycles(matrix)
    at_least = 4 if four is None else 6 if six is None else 8
    girth = 4 if four else 6 if six else cycles.girth(matrix, size or 1, at_least)
    facts = {"rank": independent, "girth": girth, "4-cycles": four, "6-cycles": six}
    notes = ["Its graph has no cycle."] * (girth == cycles.NO_CYCLE)
    if missing := [name for name, value in facts.items() if value is None]:
        notes.append(f"Left out, since the matrix is too large or dense: {', '.join(missing)}.")
    dimension = None if independent is None else matrix.shape[1] - independent
    return replace(
        found,
        length=length,
        rows=matrix.shape[0],
        columns=matrix.shape[1],
        edges=len(matrix.rows),
        circulant_size=size,
        rank=independent,
        dimension=dimension,
        true_rate=None if dimension is None else dimension / length,
        girth=girth or None,
        four_cycles=four,
        six_cycles=six,
        notes=(*found.notes, *notes),
        warnings=tuple(_warnings(matrix)),
    )


def _warnings(matrix: ParityCheck) -> Iterator[str]:
    for kind, side in ("row", matrix), ("column", matrix.transposed()):
        is_empty = side.row_degrees == 0
        for fault, rows in ("empty", is_empty), ("repeated", _repeats(side) & ~is_empty):
            if rows.any():
                listed = spelled(np.flatnonzero(rows).tolist(), most=6)
                yield f"It has {rows.sum()} {fault} {kind}(s), from 0: {listed}."
    degree = len(matrix.rows) / matrix.shape[1]
    if any(degree / matrix.shape[0] > share and degree > least for share, least in _DENSE):
        yield (
            f"It is dense, with {degree / matrix.shape[0]:.0%} ones: it may be a generator "
            "matrix, and not a parity-check matrix."
        )


def _repeats(matrix: ParityCheck) -> np.ndarray:
    """The rows that equal an earlier one, by a random hash of 64 bits."""
    keys = np.random.default_rng(0).integers(2**64, size=matrix.shape[1], dtype=np.uint64)
    hashes, is_repeat = np.zeros(matrix.shape[0], np.uint64), np.ones(matrix.shape[0], bool)
    np.add.at(hashes, matrix.rows, keys[matrix.columns])
    is_repeat[np.unique(hashes, return_index=True)[1]] = False
    return is_repeat
