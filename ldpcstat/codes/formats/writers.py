"""The text or bytes of a code in each form that can be written."""

import io
from collections.abc import Callable
from functools import partial
from zipfile import ZipFile

import numpy as np
import yaml

from ldpcstat._support.arrays import Bits
from ldpcstat._support.errors import InputError
from ldpcstat.codes.columns import spelled
from ldpcstat.codes.ensemble import Code, Ensemble, Node, Prior
from ldpcstat.codes.formats.alist import alist_text
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.codes.protograph import Protograph
from ldpcstat.codes.puncturing import without_share
from ldpcstat.codes.shifts import Shifts

_MAX_DENSE_ENTRIES = 250_000_000
_MAX_ZIP_COMMENT = 65_535


def commented(text: str, comment: str) -> str:
    return f"# {comment}\n{text}" if comment else text


def _market(matrix: ParityCheck, comment: str) -> bytes:
    from scipy.io import mmwrite

    stream = io.BytesIO()
    mmwrite(stream, matrix.to_scipy(), comment=comment, field="integer", symmetry="general")
    return stream.getvalue()


def _npz(matrix: ParityCheck, comment: str) -> bytes:
    from scipy.sparse import save_npz

    stream = io.BytesIO()
    save_npz(stream, matrix.to_scipy())
    if comment:
        with ZipFile(stream, "a") as archive:
            archive.comment = comment.encode()[:_MAX_ZIP_COMMENT]
    return stream.getvalue()


def _mat(matrix: ParityCheck, comment: str, name: str = "H") -> bytes:
    from scipy.io import savemat

    stream = io.BytesIO()
    # MATLAB's ldpcEncoderConfig and ldpcDecoderConfig take a sparse logical matrix.
    variables = {name: matrix.to_scipy().astype(bool)} | ({"comment": comment} if comment else {})
    savemat(stream, variables, do_compression=True)
    return stream.getvalue()


MATRIX_WRITERS: dict[str, Callable[[ParityCheck, str], bytes]] = {
    ".alist": lambda matrix, _: alist_text(matrix).encode(),
    ".mtx": _market,
    ".npz": _npz,
    ".mat": _mat,
}
"""Each takes a comment, which an alist leaves out."""


def _dense(matrix: ParityCheck) -> Bits:
    height, width = matrix.shape
    if height * width > _MAX_DENSE_ENTRIES:
        raise InputError(
            f"a full table of {height:,} × {width:,} is past the limit of {_MAX_DENSE_ENTRIES:,} "
            "entries. Write .npz or .mat, which are sparse"
        )
    bits = np.zeros(matrix.shape, np.uint8)
    bits[matrix.rows, matrix.columns] = 1
    return bits


def _npy(matrix: ParityCheck) -> bytes:
    stream = io.BytesIO()
    np.save(stream, _dense(matrix))
    return stream.getvalue()


def bits_text(bits: Bits, separator: str) -> bytes:
    """A line for each row."""
    characters = np.full((len(bits), 2 * bits.shape[1]), ord(separator), np.uint8)
    characters[:, ::2] = bits + ord("0")
    characters[:, -1] = ord("\n")
    return characters.tobytes()


GENERATOR_WRITERS: dict[str, Callable[[ParityCheck, str], bytes]] = {
    **MATRIX_WRITERS,
    ".mat": partial(_mat, name="G"),
    ".npy": lambda matrix, _: _npy(matrix),
    ".txt": lambda matrix, _: bits_text(_dense(matrix), " "),
    ".csv": lambda matrix, _: bits_text(_dense(matrix), ","),
}
"""A generator matrix is mostly dense, so it also has the forms of a full table."""


def shifts_text(shifts: Shifts, punctured: list[int]) -> str:
    """`columns rows Z`, the shifts, and if any column is punctured a row with 0 for those."""
    (table,) = shifts.tables
    height, width, _ = table.shape
    rows = [[_cell_text(cell) for cell in row] for row in table.tolist()]
    if punctured:
        rows.append(["0" if column in punctured else "1" for column in range(width)])
    cell_width = max(len(cell) for row in rows for cell in row)
    lines = [" ".join(cell.rjust(cell_width) for cell in row) for row in rows]
    return "\n".join([f"{width} {height} {shifts.lifting}", *lines, ""])


def _cell_text(terms: list[int]) -> str:
    shifts = [str(shift) for shift in terms if shift >= 0]
    return "&".join(shifts) if shifts else "-1"


def has_ensemble_text(code: Code) -> bool:
    """Whether YAML can hold the code. It cannot hold a randomly coupled chain or an MN code."""
    ensemble = code.ensemble()
    return not (ensemble.coupling or ensemble.message_variables or ensemble.repeats)


def ensemble_text(code: Code) -> str:
    """The code's ensemble as YAML, in the simplest form that holds it."""
    whole, share = without_share(code)
    if not has_ensemble_text(whole):
        raise InputError(f"{code.name} has no form as a file: its name is all that it needs")
    ensemble = whole.ensemble()
    fields: dict[str, object] = {}
    if isinstance(whole, Protograph):
        fields["base"] = whole.base.tolist()
        if whole.punctured:
            fields["punctured"] = spelled(whole.punctured)
    elif len(ensemble.check_edges) == 1 and len(ensemble.judged) == len(ensemble.variables):
        (edges,) = ensemble.check_edges
        fields["lambda"] = _degree_distribution(ensemble.variables, edges)
        fields["rho"] = _degree_distribution(ensemble.checks, edges)
    else:
        fields["variables"] = [
            _node_type(node, ensemble) | {"punctured": node.prior != Prior.CHANNEL}
            for node in ensemble.variables
        ]
        fields["checks"] = [_node_type(node, ensemble) for node in ensemble.checks]
    if share:
        fields["punctured_share"] = share
    return yaml.safe_dump(fields, default_flow_style=None, sort_keys=False, width=1000)


def _degree_distribution(nodes: tuple[Node, ...], edges: float) -> dict[int, float]:
    """The share of the edges that meet a node of each degree."""
    sockets = np.bincount(
        [node.degree for node in nodes], weights=[node.share * node.degree for node in nodes]
    )
    return {degree: count / edges for degree, count in enumerate(sockets.tolist()) if count}


def _node_type(node: Node, ensemble: Ensemble) -> dict[str, object]:
    ports = dict(node.ports)
    degrees = [ports.get(edge_type, 0) for edge_type in range(len(ensemble.check_edges))]
    return {"fraction": node.share / ensemble.sent, "degrees": degrees}
