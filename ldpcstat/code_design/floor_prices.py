"""What a base matrix's likely error floor is worth, in the logarithm of the noise.

The prices only decide which matrices get lifted. The decoder then judges those.
"""

import math
from typing import NamedTuple

from ldpcstat._support.arrays import Integers
from ldpcstat.code_design.base_matrices import BaseShape
from ldpcstat.error_floor.permanents import protograph_bound

_DISTANCE_PRICE = 0.012
"""Of the logarithm of the distance: 0.04 dB for twice it."""
_CORE_PRICE, _SAFE_CORE = 0.02, 0.65
"""A core with a smaller share of the rows has a floor that is e times higher for each tenth."""
_WIDTH_CREDIT = 0.006
_RING_FACTOR = 2.0
"""A set with one unsatisfied check does the harm of a codeword of so many times its bits."""
_USEFUL_DISTANCES = 20, 45
"""Within these, a lift hardly reaches a distance above the root of its length."""
_BOUNDED_COLUMNS = 22
_USUAL_FER, _MAX_WEIGHT = 1e-3, 6


class FloorPrices(NamedTuple):
    length: int
    fer: float
    """The lower it is, the more of the waterfall a floor is worth."""

    def of_base(self, shape: BaseShape, base: Integers) -> float:
        """By the lighter of two things that no shifts remove: the bound's word, and the ring."""
        bound = protograph_bound(base, range(shape.unsent_columns), _BOUNDED_COLUMNS) or math.inf
        return self._price(shape, distance=min(bound, _ring_distance(shape, base)))

    def early(self, shape: BaseShape, base: Integers) -> float:
        """After a short search, from which a wider matrix has more left to gain."""
        price = self._price(shape, distance=_ring_distance(shape, base))
        return price - _WIDTH_CREDIT * math.log(shape.sent_columns)

    def _price(self, shape: BaseShape, distance: float) -> float:
        lowest, highest = _USEFUL_DISTANCES
        useful = min(max(math.sqrt(self.length), lowest), highest)
        of_distance = _DISTANCE_PRICE * math.log(useful / min(distance, useful))
        of_core = _CORE_PRICE * max(_SAFE_CORE - shape.core_rows / shape.rows, 0)
        weight = min(max(math.log10(_USUAL_FER / self.fer), 1), _MAX_WEIGHT)
        return weight * (of_distance + of_core)


def _ring_distance(shape: BaseShape, base: Integers) -> float:
    """The core's parity bits form a ring with one unsatisfied check, whatever the other shifts."""
    core = shape.core_rows
    return _RING_FACTOR * float(core + base[core:, shape.message_columns :][:, :core].sum())
