"""The frame error rate against the noise, at one length: the waterfall and the floor together."""

import math
from typing import NamedTuple

from scipy.special import ndtri

from ldpcstat._support.arrays import Floats
from ldpcstat.finite_length.error_floor import Floor
from ldpcstat.finite_length.normal_approximation import crossing
from ldpcstat.finite_length.scaling_law import Waterfall


class ErrorCurve(NamedTuple):
    """What `predict` reads its answers from, for one length and limit on iterations."""

    waterfall: Waterfall
    floor: Floor
    length: int
    iterations: int | None

    def waterfall_fer(self, noise: float) -> float:
        return self.waterfall.fer(noise, self.length, self.iterations)

    def waterfall_noise(self, fer: float) -> float:
        return self.waterfall.noise(fer, self.length, self.iterations)

    def fer(self, noise: float) -> float:
        """The frame error rate, 1 − (1 − waterfall)(1 − floor): the two fail independently."""
        stuck = self.waterfall_fer(noise)
        return stuck + (1 - stuck) * self.floor.fer(noise)

    def noise(self, fer: float, start: float) -> float | None:
        """The level nearest to `start` that has this rate; None if the floor is always higher."""
        model = self.waterfall.model

        def margin(noise: float) -> float:
            return deviations(self.fer(noise)) - deviations(fer)

        return crossing(model, margin, start=model.clamp(model.channel.coordinate(start)))

    def with_cycles(self, counts: Floats) -> "ErrorCurve":
        """The same curve with other numbers of light codewords, and so another floor."""
        return self._replace(floor=self.floor._replace(counts=counts))


def deviations(fer: float) -> float:
    """How many standard deviations down a waterfall this rate lies: Q⁻¹(fer), kept finite.

    >>> round(deviations(0.01), 2)
    2.33
    """
    return -float(ndtri(min(max(fer, 1e-300), math.nextafter(1, 0))))
