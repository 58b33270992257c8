"""Write a code in another form, and say what that form cannot hold."""

from pathlib import Path

import numpy as np

from ldpcstat._support.errors import InputError, unknown
from ldpcstat._support.files.writing import write_bytes, write_text
from ldpcstat._support.notes import warned
from ldpcstat._support.options import operation
from ldpcstat.codes import Code, CodeLike, Protograph, parse_finite
from ldpcstat.codes.columns import are_whole_blocks, spelled
from ldpcstat.codes.finite import FiniteCode, own_length, own_matrix, shifts_in
from ldpcstat.codes.formats.writers import (
    GENERATOR_WRITERS,
    MATRIX_WRITERS,
    commented,
    ensemble_text,
    has_ensemble_text,
    shifts_text,
)
from ldpcstat.codes.options import ConvertOptions
from ldpcstat.codes.puncturing import without_share
from ldpcstat.codes.quasi_cyclic import whole_blocks
from ldpcstat.codes.shifts import circulant_size, shifts_of

MATRIX_FORMS = (*MATRIX_WRITERS, ".qc")
ENSEMBLE_FORMS = (".yaml", ".yml")
_MAX_RUNS = 6
"""A note spells out at most this many runs of punctured columns."""


def form_of(output: str | Path, allowed: tuple[str, ...] = MATRIX_FORMS + ENSEMBLE_FORMS) -> str:
    """The file's ending in lower case, which must be one of those allowed."""
    form = Path(output).suffix.lower()
    if form not in allowed:
        raise InputError(f"{output} has an {unknown('ending', form, allowed)}")
    return form


@operation(ConvertOptions)
def convert(options: ConvertOptions) -> tuple[str, ...]:
    """Write a code in the format that the file's ending names.

    A .yaml file holds an ensemble. The other formats hold one particular matrix, which `sample`
    draws from an ensemble.

    Returns
    -------
    tuple of str
        Notes on what the format cannot hold, such as the punctured columns.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "regular.yaml")
    ...     notes = convert("gallager:3,6", path)
    ...     print(path.read_text(), end="")
    lambda: {3: 1.0}
    rho: {6: 1.0}
    """
    output, comment = options.output, " ".join(options.comment.splitlines())
    if options.generator:
        return _write_generator(options.code, output, comment)
    if isinstance(options.code, FiniteCode):
        return write_matrix(options.code, output, form_of(output, MATRIX_FORMS), comment)
    code = parse_finite(options.code)
    whole, share = without_share(code)
    form = form_of(output)
    if form in ENSEMBLE_FORMS:
        write_text(output, commented(ensemble_text(code), comment))
        return _lost_in_yaml(whole)

    shifts = shifts_in(whole)
    if own_length(whole) is None:
        remedy = "Give --lifting" if shifts else "Draw one with `ldpcstat sample`"
        if has_ensemble_text(whole):
            remedy += ", or write .yaml"
        raise InputError(f"{code.name} is an ensemble, not one matrix. {remedy}")
    notes: tuple[str, ...] = ()
    if shifts and shifts.lifting:
        shifts, notes = shifts.fitted(shifts.lifting)
    notes += write_matrix(own_matrix(whole, shifts), output, form, comment)
    if share:
        notes += (f"The file cannot hold the punctured share: add --punctured-share {share:g}.",)
    return notes


def _write_generator(code: CodeLike, output: str | Path, comment: str) -> tuple[str, ...]:
    # These import numba, which a command's start and a sweep's plan do without.
    from ldpcstat.codes.given import given_code
    from ldpcstat.codes.message import message_columns
    from ldpcstat.codes.systematic import generator_matrix

    form = form_of(output, tuple(GENERATOR_WRITERS))
    finite = given_code(code)
    message = message_columns(finite)
    generator = generator_matrix(finite, message)
    write_bytes(output, GENERATOR_WRITERS[form](generator, comment))
    height, width = generator.shape
    notes = [
        f"The file holds the generator matrix G of {height:,} × {width:,}: a message m has the "
        "codeword m G modulo 2.",
        *message.notes,
    ]
    if unsent := finite.punctured:
        notes.append(f"Its columns {spelled(unsent, _MAX_RUNS)} (from 0) are not sent.")
    return tuple(notes)


def _lost_in_yaml(code: Code) -> tuple[str, ...]:
    if isinstance(code, Protograph) and code.shifts:
        return ("The file holds the protograph, but not its shifts or its lifting size.",)
    if shifts_in(code) or own_length(code):
        return ("The file holds the degrees, but not the matrix.",)
    return ()


def write_matrix(
    code: FiniteCode, output: str | Path, form: str, comment: str = ""
) -> tuple[str, ...]:
    """Write the matrix in one of the `MATRIX_FORMS`, and return notes on what the file lacks."""
    if form == ".qc":
        notes = _write_shifts(code, output, comment)
    else:
        notes = _write_ones(code, output, form, comment)
    if code.copies.max() > 1 or (np.diff(code.sent_columns) < 0).any():
        notes.append("The file cannot say in which order the bits are sent, or how often.")
    if code.bias:
        notes.append("The file cannot hold the bias of the message bits.")
    return tuple(notes)


def _write_shifts(code: FiniteCode, output: str | Path, comment: str) -> list[str]:
    size = code.shifts.lifting if code.shifts else circulant_size(code.matrix)
    if not size:
        raise InputError(
            "the matrix is not made of circulants, so it has no .qc form. Write .alist"
        )
    shifts = code.shifts or shifts_of(code.matrix, size)
    punctured = whole_blocks(code.punctured, size, remedy="A .qc file needs that: write .alist")
    write_text(output, commented(shifts_text(shifts, punctured), comment))
    if sums := int((shifts.base > 1).sum()):
        text = (
            f"{sums} cell(s) of the file are sums of circulants, written as in 0&7. AFF3CT reads "
            "only the first shift of such a cell, and so another code, without a word. For other "
            "tools, write .alist."
        )
        return [warned(text)]
    return []


def _write_ones(code: FiniteCode, output: str | Path, form: str, comment: str) -> list[str]:
    write_bytes(output, MATRIX_WRITERS[form](code.matrix, comment))
    notes = []
    if comment and form == ".alist":
        notes.append(f"Other tools read no comment in an alist, so it lacks this one: {comment}")
    size = code.shifts.lifting if code.shifts else None
    if size and are_whole_blocks(code.punctured, size):
        notes.append(f"The file holds no shifts; --lifting {size} finds them.")
    if runs := code.unsent_runs:
        spans = ", ".join(f"{run[0]} to {run[-1]}" for run in runs[:_MAX_RUNS])
        if len(runs) > _MAX_RUNS:
            notes.append(f"The file cannot say that columns {spans}, … (from 0) are not sent.")
        else:
            notes.append(
                f"The file cannot say that columns {spans} (from 0) are not sent: add "
                f"--punctured {spelled(code.punctured)}."
            )
    return notes
