"""From the numbers of a matrix to a code: are they shifts, edge counts, or the bits of H?"""

from collections.abc import Sequence

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat._support.notes import WARNING
from ldpcstat.codes.columns import spelled
from ldpcstat.codes.ensemble import MAX_EDGE_TYPES, Code
from ldpcstat.codes.formats.options import LAYOUT_OPTIONS
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.large_table import code_of_shifts
from ldpcstat.codes.matrix import Matrix
from ldpcstat.codes.parity_check import ParityCheck, check_size
from ldpcstat.codes.protograph import BaseMatrix, Protograph
from ldpcstat.codes.quasi_cyclic import about_degrees, as_shifts
from ldpcstat.codes.shifts import MAX_BLOCKS, Shifts

BLANK, DASH = -(2**31), 1 - 2**31
"""Two ways to write no edge, whatever the other entries are."""
_WIDEST_BASE = 68
"""The columns of 5G's base graph 1. A wider matrix of zeros and ones is taken for a finite code."""
_MOST_PARALLEL_EDGES = 3
"""In the protographs that people design."""
_LAYOUT = (*LAYOUT_OPTIONS, "punctured", "shortened")


def from_numbers(
    source: Source, cells: Integers, is_list: bool = False, lifting: int | None = None
) -> Code:
    """`cells` is [row, column, term]. In a list, as in [[3, 3]], edge counts are the rule."""
    if _has_checks_in_columns(source, cells.shape[:2], is_base=cells.max() > 1):
        cells = cells.transpose(1, 0, 2)
    values = cells[..., 0]
    entries = source.use("entries") or _guess(source, cells, is_list)
    if (values <= DASH).any():
        if (values == -1).any() and (values == BLANK).any():
            row, column = np.argwhere(values == BLANK)[0]
            raise InputError(f"row {row}, column {column} (from 0) is blank, though others hold -1")
        source.notes.append("A blank cell or a dash is read as no edge.")
    if entries == "shifts":
        return from_shifts(source, cells, lifting)
    if cells.shape[2] > 1 or entries == "addresses":
        raise InputError(f"--entries {entries} does not fit this matrix")
    values = np.where(values <= DASH, 0, values)
    if entries == "counts":
        return protograph(source, values, "a matrix of edge counts")
    if (wrong := (values != 0) & (values != 1)).any():
        row, column = np.argwhere(wrong)[0]
        raise InputError(f"row {row}, column {column} (from 0) has {values[row, column]}, no bit")
    return finite(source, ParityCheck(values.shape, *values.nonzero()), "a matrix")


def _guess(source: Source, cells: Integers, is_list: bool) -> str:
    values = cells[..., 0]
    written, is_wide = values[values > DASH], values.shape[1] > _WIDEST_BASE
    if not written.size:
        raise InputError("the matrix has no entries")
    if cells.shape[2] > 1 or written.min() < 0:
        return "shifts"
    if written.max() <= 1:
        if (values == 1).all() or (is_list and written.sum() <= MAX_EDGE_TYPES):
            source.notes += ["If it is H itself, say --entries bits."] * bool((values == 0).any())
            return "counts"
        if is_wide:
            source.notes += ["If it is a protograph, say --entries counts."] * bool(
                written.sum() <= MAX_EDGE_TYPES
            )
            return "bits"
        raise InputError(
            "this small matrix of zeros and ones could be a protograph, the parity-check matrix "
            "itself, or shifts. Say which, with --entries counts, --entries bits or --entries "
            "shifts (`entries:` in a config)"
        )
    large = np.unique(written[written > _MOST_PARALLEL_EDGES])
    like_shifts = len(values) > 1 and len(large) > 2 and written.mean() > _MOST_PARALLEL_EDGES
    has_marks = len(written) < values.size
    if (has_marks and like_shifts) or ((values == DASH).any() and written.min() == 0):
        return "shifts"
    if is_list and not (like_shifts or has_marks):
        return "counts"
    raise InputError(
        "this matrix could hold shifts (where 0 is an edge) or edge counts (where 0 is none). "
        "Say which, with --entries shifts or --entries counts (`entries:` in a config)"
    )


def _has_checks_in_columns(source: Source, shape: Sequence[int], is_base: bool = False) -> bool:
    if not source.options.checks and shape[0] > shape[1] and not source.options.rows:
        rows = "" if is_base else ", or has redundant checks (--checks rows)"
        raise InputError(
            f"the matrix has more rows than columns, {shape[0]} × {shape[1]}, which is impossible "
            f"unless it is transposed (--checks columns){rows}"
        )
    return source.use("checks") == "columns"


def from_sparse(source: Source, stored: ParityCheck, values: Integers, form: str) -> Code:
    """Entries that are not stored are zeros."""
    if source.use("entries") in (None, "bits") and np.isin(values, (0, 1)).all():
        matrix = ParityCheck(stored.shape, stored.rows[values == 1], stored.columns[values == 1])
        is_transposed = _has_checks_in_columns(source, matrix.shape)
        return finite(source, matrix.transposed() if is_transposed else matrix, form)
    if stored.shape[0] * stored.shape[1] > MAX_BLOCKS:
        raise InputError("a matrix of this size must hold zeros and ones, as --entries bits")
    cells = np.zeros((*stored.shape, 1), np.int64)
    cells[stored.rows, stored.columns, 0] = values
    if source.options.entries == "shifts" and cells.min() == 0 and len(values) < cells.size:
        raise InputError(
            "a sparse matrix does not say whether what it leaves out is the shift 0 or no edge. "
            "Save the shifts as a full matrix, with -1 for no edge"
        )
    return from_numbers(source, cells)


def from_shifts(
    source: Source, cells: Integers, lifting: int | None, punctured: Sequence[int] = ()
) -> BaseMatrix:
    if (wrong := (cells < -1) & (cells > DASH)).any():
        place = np.argwhere(wrong)[0]
        raise InputError(
            f"row {place[0]}, column {place[1]} (from 0): {cells[*place]} is no shift; use -1 for "
            "no edge"
        )
    if lifting is not None and lifting < 1:
        raise InputError("the lifting size must be at least 1")
    form = "a matrix of shifts" + (f" with lifting size {lifting}" if lifting else "")
    source.notes += ["A cell with several shifts is the sum of their circulants."] * (
        cells.shape[2] > 1
    )
    shifts = Shifts(cells.clip(min=-1)[None], lifting)
    return protograph(source, shifts.base, form, punctured, shifts)


def protograph(
    source: Source,
    base: Integers,
    form: str,
    punctured: Sequence[int] = (),
    shifts: Shifts | None = None,
    shortened: Sequence[int] = (),
) -> BaseMatrix:
    """The options win over what the file says."""
    options = source.options
    if options.entries not in (None, "shifts" if shifts else "counts"):
        raise InputError(f"--entries {options.entries} does not fit {form}")
    options.refuse(form, but=(*_LAYOUT, "rows", *(("lifting", "lifting_rule") if shifts else ())))
    if shifts:
        shifts = Shifts(shifts.tables, shifts.lifting, options.lifting_rule)
        if options.lifting is not None:
            shifts, notes = shifts.fitted(options.lifting)
            source.notes += notes
    unsent = punctured if options.punctured is None else options.punctured
    known = shortened if options.shortened is None else options.shortened
    name = f"{source.path} {options.flags(with_ranges=False)}".strip()
    if shifts:
        code = code_of_shifts(shifts, name, unsent, known, options.rows)
    else:
        code = Protograph(base, unsent, options.rows, name, shortened=known)
    size = f"{len(code.base)} rows and {len(code.columns)} columns"
    reading = f"{form}, of {size}" if shifts else f"a protograph of {size}, from {form}"
    columns = spelled(code.columns[list(code.punctured)].tolist(), max_items=12) or "none"
    code.notes = (
        f"Read as {reading}. Punctured columns, from 0: {columns}.",
        *_about_shortened(known),
        *code.notes,
    )
    if shifts and shifts.rule:  # a simulation may yet fit them, and then leaves this note out
        code.add_ensemble_note(
            f"{WARNING}--lifting-rule {shifts.rule} has no effect here, since the shifts are not "
            "fitted to another lifting size."
        )
    if base.shape in ((46, 68), (42, 52)) and not unsent:
        code.notes += ("5G NR does not send its first two columns: add --punctured 0,1.",)
    return code


def finite(source: Source, matrix: ParityCheck, form: str) -> Code:
    options = source.options
    check_size(*matrix.shape, len(matrix.rows))
    if options.entries not in (None, "bits", "addresses"):
        raise InputError(f"--entries {options.entries} does not fit {form}, which is H itself")
    options.refuse(form, but=(*_LAYOUT, "lifting"))
    unsent, known = options.punctured or (), options.shortened or ()
    reading = f"Read as {form} with {matrix.shape[1]} columns and {matrix.shape[0]} rows"
    notes = []
    code: Code
    if options.lifting is None:
        code = Matrix(matrix, unsent, known, source.name)
        code.ensemble_notes = (about_degrees(matrix, unsent, known), *code.ensemble_notes)
    else:
        code = as_shifts(matrix, options.lifting, source.name, unsent, known)
        reading += f", in circulants of size {options.lifting}"
    if unsent:
        notes.append(f"Punctured columns, from 0: {spelled(unsent, max_items=12)}.")
    notes += _about_shortened(known)
    if empty := int((matrix.row_degrees == 0).sum()):
        notes.append(f"The design rate leaves out {empty} empty row(s).")
    code.notes = (
        f"{reading}. The rate is the design rate; dependent rows would raise it.",
        *notes,
        *code.ensemble_notes,
    )
    return code


def _about_shortened(columns: Sequence[int]) -> list[str]:
    listed = spelled(columns, max_items=12)
    return [f"Shortened columns, which are known and so left out: {listed}."] * bool(listed)
