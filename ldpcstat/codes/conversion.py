"""Write a code in another form, and say what that form cannot hold."""

from pathlib import Path

from ldpcstat.base.errors import InputError, unknown
from ldpcstat.codes import Code, CodeLike, parse_finite
from ldpcstat.codes.columns import spelled
from ldpcstat.codes.finite import FiniteCode, own_length, own_matrix, shifts_in
from ldpcstat.codes.formats.meaning import whole_blocks
from ldpcstat.codes.formats.writers import MATRIX_WRITERS, ensemble_text, shifts_text
from ldpcstat.codes.puncturing import without_share
from ldpcstat.codes.shifts import circulant_size, shifts_of
from ldpcstat.files.writing import write_bytes, write_text

MATRIX_FORMS = (*MATRIX_WRITERS, ".qc")
ENSEMBLE_FORMS = (".yaml", ".yml")


def form_of(output: str | Path, allowed: tuple[str, ...] = MATRIX_FORMS + ENSEMBLE_FORMS) -> str:
    if (form := Path(output).suffix.lower()) not in allowed:
        raise InputError(f"{output} has an {unknown('ending', form, allowed)}")
    return form


def convert(code: CodeLike, output: str | Path) -> tuple[str, ...]:
    """Write the form that the file's ending names. Returns notes on what the file lacks."""
    if isinstance(code, FiniteCode):
        return write_matrix(code, output, form_of(output, MATRIX_FORMS))
    parsed = parse_finite(code)
    whole, share = without_share(parsed)
    if form_of(output) in ENSEMBLE_FORMS:
        write_text(output, ensemble_text(parsed))
        return _lost_in_yaml(whole)
    if own_length(whole) is None:
        remedy = "Give --lifting" if shifts_in(whole) else "Draw one with `ldpcstat sample`"
        raise InputError(f"{parsed.name} is an ensemble, not one matrix. {remedy}, or write .yaml")
    lost = (f"The file cannot hold the punctured share: add --punctured-share {share:g}.",)
    return write_matrix(own_matrix(whole), output, form_of(output)) + lost * bool(share)


def _lost_in_yaml(code: Code) -> tuple[str, ...]:
    if shifts_in(code):
        return ("The file holds the protograph, but not its shifts or its lifting size.",)
    return ("The file holds the degrees, but not the matrix.",) * bool(own_length(code))


def write_matrix(code: FiniteCode, output: str | Path, form: str) -> tuple[str, ...]:
    notes = []
    if form == ".qc":
        size = code.shifts.lifting if code.shifts else circulant_size(code.matrix)
        if not size:
            raise InputError("the matrix is not made of circulants, so it has no .qc form")
        shifts = code.shifts or shifts_of(code.matrix, size)
        write_text(output, shifts_text(shifts, whole_blocks(code.punctured, size)))
    else:
        write_bytes(output, MATRIX_WRITERS[form](code.matrix))
        if code.shifts:
            notes.append(f"The file holds no shifts; --lifting {code.shifts.lifting} finds them.")
        if runs := code.unsent_runs:
            spans = ", ".join(f"{run[0]} to {run[-1]}" for run in runs[:6]) + ", …" * (
                len(runs) > 6
            )
            notes.append(
                f"The file cannot say that columns {spans} (from 0) are not sent"
                + (f": add --punctured {spelled(code.punctured)}." if len(runs) <= 6 else ".")
            )
    return (*notes, *["The file cannot hold the bias of the message bits."] * bool(code.bias))
