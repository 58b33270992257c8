"""A limit on the work of one solve. It counts arithmetic, so no answer depends on the clock."""

import numpy as np

SECOND = 25 * 10**9
"""About the work that one core does in a second."""
STEP_OVERHEAD = SECOND // 10_000
"""What a step in Python costs, around the kernels."""
_BASE = 20 * SECOND
_PER_SWEEP = 10**6
"""A chain's wave passes every position, so its work grows as operations times edge types."""


class Budget:
    """The work that a solve has done so far, and the most that it may do."""

    def __init__(self, operations: int, edge_types: int) -> None:
        self.spent = np.zeros(1, np.int64)
        """A count of multiplications. It is an array so that the kernels can add to it."""
        self.limit = _BASE + _PER_SWEEP * operations * edge_types

    @property
    def is_spent(self) -> bool:
        return self.spent.item() > self.limit

    def renew(self) -> None:
        self.spent[0] = 0
