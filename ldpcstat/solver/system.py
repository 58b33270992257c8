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


@by_reference
class System(NamedTuple):
    """What the kernels work on.

    A *point* is a flat array: the weights of each edge type, then the noise coordinate at `size`,
    then zeros up to a whole block. A tangent has the same layout.
    """

    nodes: int
    size: int
    update_length: int
    operations: Integers
    shares: Floats
    outputs: Integers
    entropy_terms: Floats
    watched: Flags
    """The edge types that become certain when decoding succeeds."""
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
    krylov: Floats
    hessenberg: Floats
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
    nodes, registers = basis.size, len(tape.entropy_terms) + 1
    size = len(tape.outputs) * nodes
    depth = min(size + 1, _MAX_KRYLOV)
    vectors = (depth + 1 + SCRATCH_ROWS) * (len(tape.outputs) + 1)
    memory = aligned_zeros(2 * registers + vectors + tape.matrices * nodes, nodes)
    values = memory[:registers]
    values[CERTAIN, 0] = values[USELESS, -1] = 1
    if bias:
        values[BIAS] = basis.rows(np.array(2 * bias))
    long_rows = memory[2 * registers : 2 * registers + vectors].reshape(-1, size + nodes)
    return System(
        nodes,
        size,
        tape.update_length,
        tape.operations,
        tape.shares,
        tape.outputs,
        tape.entropy_terms,
        watched,
        tensors(basis),
        basis.entropy,
        basis.variance,
        1e-9 if table.only_erases and not bias else 2 / nodes**4,
        corner,
        work,
        table.edges,
        table.weights(basis),
        values,
        memory[registers : 2 * registers],
        memory[2 * registers + vectors :],
        np.empty(tape.matrices, np.bool_),
        long_rows[SCRATCH_ROWS:],
        np.empty((depth + 3, depth + 1)),
        long_rows[:SCRATCH_ROWS],
    )
