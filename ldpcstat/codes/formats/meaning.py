"""From the numbers of a matrix to a code: are they shifts, edge counts, or the bits of H?"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ldpcstat._support.arrays import Integers
from ldpcstat._support.errors import InputError
from ldpcstat._support.notes import WARNING
from ldpcstat.codes.columns import spelled
from ldpcstat.codes.ensemble import DESIGN_RATE_NOTE, MAX_EDGE_TYPES, Code
from ldpcstat.codes.formats.generator import checks_of, may_be_generator, sign_of_generator
from ldpcstat.codes.formats.markers import with_marker_read
from ldpcstat.codes.formats.options import LAYOUT_OPTIONS
from ldpcstat.codes.formats.source import Source
from ldpcstat.codes.large_table import code_of_shifts
from ldpcstat.codes.matrix import Matrix
from ldpcstat.codes.parity_check import ParityCheck, check_size
from ldpcstat.codes.protograph import BaseMatrix, Protograph
from ldpcstat.codes.quasi_cyclic import about_degrees, as_shifts
from ldpcstat.codes.shifts import MAX_BLOCKS, Shifts

BLANK = -(2**31)
DASH = BLANK + 1
"""A blank cell and a dash both mean no edge, whatever the other entries are."""
_WIDEST_BASE = 68
"""The columns of 5G's base graph 1. A wider matrix of zeros and ones is taken for a finite code."""
_MAX_PARALLEL_EDGES = 3
"""The protographs that people design have no more than this in one entry."""
_MAX_ROWS_OF_SMALL_BASE = 7
"""Up to here, a protograph is too small to be told from a generator matrix."""
_SHAPES_5G = ((46, 68), (42, 52))
_ENTRIES_OF_H = (None, "bits", "generator", "indices", "pairs", "addresses")
_OPTIONS_OF_ANY_MATRIX = (*LAYOUT_OPTIONS, "punctured", "shortened")


def from_numbers(
    source: Source, cells: Integers, is_list: bool = False, lifting: int | None = None
) -> Code:
    """The code of a full matrix, whose `cells` are [row, column, term].

    In a list, as in [[3, 3]], edge counts are the rule.
    """
    if _has_checks_in_columns(source, cells.shape[:2], is_base=cells.max() > 1):
        cells = cells.transpose(1, 0, 2)
    if source.options.entries is None and _may_be_shifts(source, cells):
        cells = with_marker_read(source, cells, lifting)
    values = cells[..., 0]
    entries = source.use("entries") or _guess_entries(source, cells, is_list)
    is_absent = values <= DASH
    if is_absent.any():
        if (values == -1).any() and (values == BLANK).any():
            row, column = np.argwhere(values == BLANK)[0]
            raise InputError(f"row {row}, column {column} (from 0) is blank, though others hold -1")
        source.notes.append("A blank cell or a dash is read as no edge.")
    if entries == "shifts":
        return from_shifts(source, cells, lifting)
    if cells.shape[2] > 1 or entries in ("indices", "pairs", "addresses"):
        raise InputError(f"--entries {entries} does not fit this matrix")

    values = np.where(is_absent, 0, values)
    if entries == "counts":
        if values.max() == 1 and values.min() == 0 and len(values) > _MAX_ROWS_OF_SMALL_BASE:
            _warn_of_generator(source, ParityCheck(values.shape, *values.nonzero()))
        return from_base_matrix(source, values, "a matrix of edge counts")
    is_wrong = (values != 0) & (values != 1)
    if is_wrong.any():
        row, column = np.argwhere(is_wrong)[0]
        raise InputError(f"row {row}, column {column} (from 0) has {values[row, column]}, no bit")
    rows, columns = values.nonzero()
    return from_parity_check(source, ParityCheck(values.shape, rows, columns), "a matrix")


def _may_be_shifts(source: Source, cells: Integers) -> bool:
    """Whether to look for a marker of no edge. In [[3, 255]], the large number is a degree."""
    if source.options.no_edge or source.options.lifting:
        return True
    largest = cells.max()
    if len(cells) < 2 or largest <= _MAX_PARALLEL_EDGES:
        return False
    return len(np.unique(cells[(cells > _MAX_PARALLEL_EDGES) & (cells < largest)])) > 2


def _warn_of_generator(source: Source, matrix: ParityCheck) -> None:
    if sign := sign_of_generator(matrix):
        source.notes.append(may_be_generator(sign))


def _guess_entries(source: Source, cells: Integers, is_list: bool) -> str:
    """Whether the cells are shifts, counts or bits. A real doubt is an error."""
    values = cells[..., 0]
    written = values[values > DASH]
    if not written.size:
        raise InputError("the matrix has no entries")
    if cells.shape[2] > 1 or written.min() < 0:
        return "shifts"
    if written.max() <= 1:
        return _guess_zeros_and_ones(source, values, ones=int(written.sum()), is_list=is_list)

    large = np.unique(written[written > _MAX_PARALLEL_EDGES])
    like_shifts = len(values) > 1 and len(large) > 2 and written.mean() > _MAX_PARALLEL_EDGES
    has_absent_cells = len(written) < values.size
    has_dashes_and_zeros = (values == DASH).any() and written.min() == 0
    if (has_absent_cells and like_shifts) or has_dashes_and_zeros:
        return "shifts"
    if is_list and not (like_shifts or has_absent_cells):
        return "counts"
    raise InputError(
        "this matrix could hold shifts (where 0 is an edge) or edge counts (where 0 is none). "
        "Say which, with --entries shifts or --entries counts (`entries:` in a config)"
        + _hint_of_indices(values)
    )


def _hint_of_indices(values: Integers) -> str:
    """One more remedy, for a table that holds every number up to its largest, as lists of H do."""
    used = np.unique(values[values > 0])
    if len(used) > _MAX_PARALLEL_EDGES and len(used) == used[-1]:
        return ". If they say where H has its ones, say --entries indices"
    return ""


def _guess_zeros_and_ones(source: Source, values: Integers, ones: int, is_list: bool) -> str:
    fits_a_protograph = ones <= MAX_EDGE_TYPES
    if (values == 1).all() or (is_list and fits_a_protograph):
        if (values == 0).any():
            source.notes.append("If it is H itself, say --entries bits.")
        return "counts"
    if values.shape[1] > _WIDEST_BASE:
        if fits_a_protograph:
            source.notes.append("If it is a protograph, say --entries counts.")
        return "bits"
    if sign := sign_of_generator(ParityCheck(values.shape, *(values == 1).nonzero())):
        raise InputError(
            f"{sign}, so this may be a generator matrix. If it is, say --entries generator. "
            "Otherwise say --entries bits for the parity-check matrix itself, or --entries counts "
            "for a protograph (`entries:` in a config)"
        )
    raise InputError(
        "this small matrix of zeros and ones could be a protograph, the parity-check matrix "
        "itself, or shifts. Say which, with --entries counts, --entries bits or --entries "
        "shifts (`entries:` in a config)"
    )


def _has_checks_in_columns(source: Source, shape: Sequence[int], is_base: bool = False) -> bool:
    if not source.options.checks and shape[0] > shape[1] and not source.options.rows:
        other_cause = "" if is_base else ", or has redundant checks (--checks rows)"
        raise InputError(
            f"the matrix has more rows than columns, {shape[0]} × {shape[1]}, which is impossible "
            f"unless it is transposed (--checks columns){other_cause}"
        )
    return source.use("checks") == "columns"


def from_sparse(source: Source, stored: ParityCheck, values: Integers, form: str) -> Code:
    """The code of a matrix with these values at the stored positions, and zeros elsewhere."""
    if source.use("entries") in (None, "bits", "generator") and np.isin(values, (0, 1)).all():
        is_one = values == 1
        matrix = ParityCheck(stored.shape, stored.rows[is_one], stored.columns[is_one])
        if _has_checks_in_columns(source, matrix.shape):
            matrix = matrix.transposed()
        return from_parity_check(source, matrix, form)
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
    """The code of a table of shifts, whose `cells` are [row, column, term]."""
    cells = with_marker_read(source, cells, lifting)
    is_wrong = (cells < -1) & (cells > DASH)
    if is_wrong.any():
        row, column, term = np.argwhere(is_wrong)[0]
        raise InputError(
            f"row {row}, column {column} (from 0): {cells[row, column, term]} is no shift; use -1 "
            f"for no edge, or say --no-edge {cells[row, column, term]}"
        )
    if lifting is not None and lifting < 1:
        raise InputError("the lifting size must be at least 1")
    form = "a matrix of shifts"
    if lifting:
        form += f" with lifting size {lifting}"
    if cells.shape[2] > 1:
        source.notes.append("A cell with several shifts is the sum of their circulants.")
    shifts = Shifts(tables=cells.clip(min=-1)[None], lifting=lifting)
    return from_base_matrix(source, shifts.base, form, punctured=punctured, shifts=shifts)


def from_base_matrix(
    source: Source,
    base: Integers,
    form: str,
    punctured: Sequence[int] = (),
    shifts: Shifts | None = None,
    shortened: Sequence[int] = (),
) -> BaseMatrix:
    """The code of a base matrix, with or without shifts. The options win over the file."""
    options = source.options
    own_entries = "shifts" if shifts else "counts"
    if options.entries not in (None, own_entries):
        raise InputError(f"--entries {options.entries} does not fit {form}")
    allowed = [*_OPTIONS_OF_ANY_MATRIX, "rows"]
    if shifts:
        allowed += ["lifting", "lifting_rule"]
    options.refuse(form, allowed=allowed)
    if options.punctured is not None:
        punctured = options.punctured
    if options.shortened is not None:
        shortened = options.shortened

    name = f"{source.path} {options.flags(with_ranges=False)}".strip()
    if shifts:
        shifts = replace(shifts, rule=options.lifting_rule)
        if options.lifting is not None:
            shifts, notes = shifts.fitted(options.lifting)
            source.notes += notes
        code = code_of_shifts(shifts, name, punctured, shortened, rows=options.rows)
    else:
        code = Protograph(base, punctured, rows=options.rows, name=name, shortened=shortened)

    size = f"{len(code.base)} rows and {len(code.columns)} columns"
    reading = f"{form}, of {size}" if shifts else f"a protograph of {size}, from {form}"
    columns = spelled(code.columns[list(code.punctured)].tolist(), max_items=12) or "none"
    code.notes = (
        f"Read as {reading}. Punctured columns, from 0: {columns}.",
        *_about_shortened(shortened),
        *code.notes,
    )
    if shifts and shifts.rule:  # a simulation may yet fit them, and then leaves this note out
        code.add_ensemble_note(
            f"{WARNING}--lifting-rule {shifts.rule} has no effect here, since the shifts are not "
            "fitted to another lifting size."
        )
    if base.shape in _SHAPES_5G and not punctured:
        code.notes += ("5G NR does not send its first two columns: add --punctured 0,1.",)
    return code


def from_parity_check(
    source: Source, matrix: ParityCheck, form: str, information: Sequence[int] | None = None
) -> Code:
    """The code of a matrix of bits: H itself, or G if the options say so.

    `information` has the columns that carry the message, if the file lists them.
    """
    options = source.options
    check_size(*matrix.shape, entries=len(matrix.rows))
    if options.entries not in _ENTRIES_OF_H:
        raise InputError(f"--entries {options.entries} does not fit {form}, which is H itself")
    options.refuse(form, allowed=[*_OPTIONS_OF_ANY_MATRIX, "lifting"])
    if options.entries == "generator":
        source.use("entries")
        source.notes.append(
            f"H is derived from the generator of {matrix.shape[0]} × {matrix.shape[1]}. It checks "
            "the same code, but a sparser H of that code has other thresholds and decodes better."
        )
        matrix, identity = checks_of(matrix)
        information = information or identity
        form = "a generator matrix, whose H is one"
    elif information and len(information) == matrix.shape[0] != matrix.shape[1] / 2:
        source.notes.append(may_be_generator("it has a row for each information bit"))
    else:
        _warn_of_generator(source, matrix)
    height, width = matrix.shape
    punctured = options.punctured or ()
    shortened = options.shortened or ()

    reading = f"Read as {form} with {width} columns and {height} rows"
    code: Code
    if options.lifting is None:
        code = Matrix(
            matrix, punctured, shortened, name=source.name, information_columns=information
        )
        code.ensemble_notes = (about_degrees(matrix, punctured, shortened), *code.ensemble_notes)
    else:
        code = as_shifts(matrix, options.lifting, source.name, punctured, shortened)
        if information:
            source.notes.append("With --lifting, the list of information bits is left out.")
        reading += f", in circulants of size {options.lifting}"

    notes = [f"{reading}."]
    if punctured:
        notes.append(f"Punctured columns, from 0: {spelled(punctured, max_items=12)}.")
    notes += _about_shortened(shortened)
    empty_rows = int((matrix.row_degrees == 0).sum())
    if empty_rows:
        notes.append(f"The design rate leaves out {empty_rows} empty row(s).")
    code.ensemble_notes = (DESIGN_RATE_NOTE, *code.ensemble_notes)
    code.notes = (*notes, *code.ensemble_notes)
    return code


def _about_shortened(columns: Sequence[int]) -> list[str]:
    if not columns:
        return []
    listed = spelled(columns, max_items=12)
    return [f"Shortened columns, which are known and so left out: {listed}."]
