"""The saddle-point equations in one basis, with all the memory that solving them needs."""

from typing import NamedTuple

import numpy as np

from ldpcstat._support.arrays import Flags, Floats, Integers, aligned_zeros
from ldpcstat._support.kernels.references import by_reference
from ldpcstat.solver.basis import Basis, tensors
from ldpcstat.solver.channel_table import ChannelTable
from ldpcstat.solver.tape import BIAS, CERTAIN, USELESS, Tape

_MAX_KRYLOV = 200
RESIDUAL, STEP, NORMAL, SCRATCH_ROWS = range(4)
"""The rows of `System.scratch`, and their number."""


@by_reference
class System(NamedTuple):
    """What the kernels work on.

    A *point* is a flat array: the weights of each edge type, then the noise coordinate at `size`,
    then zeros up to a whole block. A tangent has the same layout.
    """

    nodes: int
    """The number of weights in one density."""
    size: int
    """The number of weights in the densities of all edge types."""
    # The next five fields are those of the `Tape`.
    update_length: int
    operations: Integers
    shares: Floats
    outputs: Integers
    entropy_terms: Floats
    watched: Flags
    """The edge types that become certain when decoding succeeds."""
    # The next three come from the `Basis`.
    tensors: Floats
    entropy: Floats
    variance: Floats
    slack: float
    """How far, as a share of the largest entropy, the basis can put a density out of bounds."""
    corner: float
    """The coordinate of the bifurcation that a faint bias has rounded off, or −inf."""
    work: Integers
    """One counter, of multiplications roughly. All systems of a solve share it."""
    panel_edges: Floats
    channel_series: Floats
    values: Floats
    """The registers; the last row holds the channel's derivative."""
    changes: Floats
    """The derivative of each register along one direction."""
    matrices: Floats
    """Rows of "combine with this register" matrices."""
    ready: Flags
    """Which of those matrices are up to date."""
    krylov: Floats
    """The orthonormal vectors of GMRES."""
    hessenberg: Floats
    """Its matrix, a column in each row; then its cosines, its sines and its right-hand side."""
    scratch: Floats


def build_system(
    tape: Tape,
    table: ChannelTable,
    basis: Basis,
    bias: float,
    watched: Flags,
    corner: float,
    work: Integers,
) -> System:
    """Lay out the memory for running this tape in this basis."""
    nodes = basis.size
    registers = len(tape.entropy_terms) + 1
    size = len(tape.outputs) * nodes
    depth = min(size + 1, _MAX_KRYLOV)
    vectors = (depth + 1 + SCRATCH_ROWS) * (len(tape.outputs) + 1)
    memory = aligned_zeros(2 * registers + vectors + tape.matrices * nodes, nodes)
    values = memory[:registers]
    values[CERTAIN, 0] = values[USELESS, -1] = 1
    if bias:
        values[BIAS] = basis.rows(np.array(2 * bias))
    long_rows = memory[2 * registers : 2 * registers + vectors].reshape(-1, size + nodes)
    is_exact = table.only_erases and not bias
    return System(
        nodes=nodes,
        size=size,
        update_length=tape.update_length,
        operations=tape.operations,
        shares=tape.shares,
        outputs=tape.outputs,
        entropy_terms=tape.entropy_terms,
        watched=watched,
        tensors=tensors(basis),
        entropy=basis.entropy,
        variance=basis.variance,
        slack=1e-9 if is_exact else 2 / nodes**4,
        corner=corner,
        work=work,
        panel_edges=table.edges,
        channel_series=table.weights(basis),
        values=values,
        changes=memory[registers : 2 * registers],
        matrices=memory[2 * registers + vectors :],
        ready=np.empty(tape.matrices, np.bool_),
        krylov=long_rows[SCRATCH_ROWS:],
        hessenberg=np.empty((depth + 3, depth + 1)),
        scratch=long_rows[:SCRATCH_ROWS],
    )
