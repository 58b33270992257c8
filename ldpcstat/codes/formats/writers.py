"""The text or bytes of a code in each form that can be written."""

import io
from collections.abc import Callable

import numpy as np
import yaml

from ldpcstat._support.errors import InputError
from ldpcstat.codes.columns import spelled
from ldpcstat.codes.ensemble import Code, Node, Prior
from ldpcstat.codes.formats.alist import alist_text
from ldpcstat.codes.parity_check import ParityCheck
from ldpcstat.codes.protograph import Protograph
from ldpcstat.codes.puncturing import without_share
from ldpcstat.codes.shifts import Shifts


def _market(matrix: ParityCheck) -> bytes:
    from scipy.io import mmwrite

    mmwrite(stream := io.BytesIO(), matrix.to_scipy(), field="integer", symmetry="general")
    return stream.getvalue()


def _npz(matrix: ParityCheck) -> bytes:
    from scipy.sparse import save_npz

    save_npz(stream := io.BytesIO(), matrix.to_scipy())
    return stream.getvalue()


def _mat(matrix: ParityCheck) -> bytes:
    from scipy.io import savemat

    # MATLAB's ldpcEncoderConfig and ldpcDecoderConfig take a sparse logical matrix.
    savemat(stream := io.BytesIO(), {"H": matrix.to_scipy().astype(bool)}, do_compression=True)
    return stream.getvalue()


MATRIX_WRITERS: dict[str, Callable[[ParityCheck], bytes]] = {
    ".alist": lambda matrix: alist_text(matrix).encode(),
    ".mtx": _market,
    ".npz": _npz,
    ".mat": _mat,
}


def shifts_text(shifts: Shifts, punctured: list[int]) -> str:
    """`columns rows Z`, the shifts, and if any column is punctured a row with 0 for those."""
    (table,) = shifts.tables
    rows = [
        ["&".join(str(shift) for shift in cell if shift >= 0) or "-1" for cell in row]
        for row in table.tolist()
    ]
    rows += [["0" if j in punctured else "1" for j in range(table.shape[1])]] * bool(punctured)
    width = max(len(cell) for row in rows for cell in row)
    lines = [" ".join(cell.rjust(width) for cell in row) for row in rows]
    return "\n".join([f"{table.shape[1]} {table.shape[0]} {shifts.lifting}", *lines, ""])


def has_ensemble_text(code: Code) -> bool:
    ensemble = code.ensemble()
    return not (ensemble.coupling or ensemble.message_variables)


def ensemble_text(code: Code) -> str:
    whole, share = without_share(code)
    ensemble, fields = whole.ensemble(), dict[str, object]()
    if not has_ensemble_text(whole):
        raise InputError(f"{code.name} has no form as a file: its name is all that it needs")
    if isinstance(whole, Protograph):
        fields["base"] = whole.base.tolist()
        fields |= {"punctured": spelled(whole.punctured)} if whole.punctured else {}
    elif len(ensemble.check_edges) == 1 and len(ensemble.judged) == len(ensemble.variables):
        (edges,) = ensemble.check_edges
        for key, nodes in ("lambda", ensemble.variables), ("rho", ensemble.checks):
            shares = np.bincount([n.degree for n in nodes], [n.share * n.degree for n in nodes])
            fields[key] = {d: share / edges for d, share in enumerate(shares.tolist()) if share}
    else:

        def node_type(node: Node) -> dict[str, object]:
            degrees = [dict(node.ports).get(edge, 0) for edge in range(len(ensemble.check_edges))]
            return {"fraction": node.share / ensemble.sent, "degrees": degrees}

        fields["variables"] = [
            node_type(node) | {"punctured": node.prior != Prior.CHANNEL}
            for node in ensemble.variables
        ]
        fields["checks"] = list(map(node_type, ensemble.checks))
    fields |= {"punctured_share": share} if share else {}
    return yaml.safe_dump(fields, default_flow_style=None, sort_keys=False, width=1000)
